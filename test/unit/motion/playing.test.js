const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const fc = require('fast-check');
const { assertNear: near } = require('../../support/assert-near');
const { DEGREE, csv } = require('../../support/motion');
const { motionRig } = require('../../support/motion-rig');
const { samplePath } = require('../../support/samples');

/** The default pace, in °/s and °/s². */
const VELOCITY = 180;
const ACCELERATION = 720;

const targetAt = (joint, time) => joint.setpoints().findLast(({ at }) => at <= time).degrees;
const isSilent = (joint) => joint.setpoints().length === 0;

/** The greatest velocity and acceleration that a servo drive's setpoints imply, in degrees. */
function peaks(joint) {
  const slopes = (points) =>
    points.slice(1).map(([time, value], index) => {
      const [before, was] = points[index];
      return [(time + before) / 2, (value - was) / (time - before)];
    });
  const ticks = joint.setpoints().filter(({ at }, index, all) => at % 10 === 0 && at !== all[index - 1]?.at);
  const velocities = slopes(ticks.map(({ at, degrees }) => [at / 1000, degrees]));
  const peak = (points) => Math.max(...points.map(([, value]) => Math.abs(value)));
  return { velocity: peak(velocities), acceleration: peak(slopes(velocities)) };
}

function assertGentle(joint, acceleration = ACCELERATION) {
  const found = peaks(joint);
  assert.ok(found.velocity <= VELOCITY * 1.01 && found.acceleration <= acceleration * 1.01, JSON.stringify(found));
}

describe('a motion in the link', () => {
  for (const firmware of ['servo', 'mit', 'v3']) {
    it(`moves a ${firmware} drive at its rate, and holds it there`, async () => {
      const { clock, send, joint } = await motionRig({ joint: { firmware, rate: 1000, invert: true } });
      const move = send(90);
      await clock.run(1500);
      assert.equal(move.outcome, 'done');
      near(move.endedAt, 100 + 20 + 850, 3);
      near(joint.setpoints().length, 1500, 2);
      near(targetAt(joint, 120 + 425), -45, 0.2);
      near(joint.position(), 90, 2);
      assert.equal(joint.status.state, 'active');
    });

    it(`stops a ${firmware} drive and its partner on another connection when one trips`, async () => {
      const { clock, send, a, b, c } = await motionRig({
        a: { firmware },
        b: { firmware },
        c: { firmware, bus: 'other' },
      });
      const move = send({ a: 360, b: 360, c: 360 });
      await clock.run(500);
      await a.impose({ temperature: 95 });
      await clock.run(2000);
      assert.equal(move.error.code, 'AK_TRIPPED');
      assert.match(move.error.message, /^a: tripped/);
      assert.deepEqual(
        [a, b, c].map(({ status }) => status.state),
        ['tripped', 'idle', 'idle'],
      );
      for (const joint of [b, c]) near(joint.setpoints().at(-1).at, a.setpoints().at(-1).at, 10);
      assert.equal(move.reports.at(-1).state, 'stopped');
    });
  }

  it('keeps axes of different firmware, rate and connection in step', async () => {
    const rig = await motionRig({
      a: {},
      b: { firmware: 'mit', rate: 500, bus: 'other' },
      c: { firmware: 'v3', units: 'rad' },
    });
    rig.lines.other.delay = 7;
    const move = rig.send({ a: 180, b: -18, c: '90°' });
    await rig.clock.run(1600);
    assert.equal(move.outcome, 'done');
    for (let time = 200; time < 1700; time += 100) {
      near(targetAt(rig.b, time), -targetAt(rig.a, time) / 10, 0.05);
      near(targetAt(rig.c, time), targetAt(rig.a, time) / 2, 0.05);
    }
  });

  it('sends gains, velocity and feed-forward in the MIT fields', async () => {
    const { clock, send, joint } = await motionRig({ joint: { firmware: 'mit' } }, { kp: 40 });
    send('time,position,torque\n0,0,0\n2,120,2', { kd: 2 });
    await clock.run(1100);
    const { kp, kd, velocity, torque } = joint.setpoints().find(({ degrees }) => degrees >= 60);
    [kp - 40, kd - 2, velocity - 90 * DEGREE, torque - 1].forEach((error) => near(error, 0, 0.13));
  });

  it('moves nothing unless every axis can', async () => {
    const { clock, send, a, b } = await motionRig({ a: {}, b: { firmware: 'mit', bus: 'other' } });
    const beyond = send({ a: 10, b: '13 rad' });
    await clock.run(5);
    assert.match(beyond.error.message, /^b: .*the drive's range \(716\.2°\)/);
    await b.impose({ silent: true });
    await clock.run(1500);
    const offline = send({ a: 10, b: 10 });
    await clock.run(1600);
    assert.equal(offline.error.code, 'AK_OFFLINE');
    assert.match(offline.error.message, /^b: /);
    assert.ok(isSilent(a) && isSilent(b));
  });

  it('starts no axis of a connection if one trips between the check and the start', async () => {
    const { clock, send, lines, a, b } = await motionRig({ a: {}, b: {} });
    lines.a.delay = 5;
    const move = send({ a: 10, b: 10 });
    await clock.run(7);
    b.supervisor.emergencyStop();
    await clock.run(50);
    assert.equal(move.error.code, 'AK_TRIPPED');
    assert.ok(isSilent(a));
  });

  it('drops a message that was queued during a freeze, even if reading it outlasts the freeze', async () => {
    const { clock, send, lines, joint } = await motionRig({ other: {}, joint: {} });
    lines.a.stale = true;
    const motion = send(csv('time,joint', 3000, 0.01, Math.sin));
    lines.a.stale = false;
    await clock.run(1000);
    assert.equal(motion.error.code, 'AK_TIMEOUT');
    assert.match(motion.error.message, /^joint: Node-RED froze/);
    assert.ok(isSilent(joint));
  });

  it('leaves the motion under way running when the next is refused', async () => {
    const { clock, send } = await motionRig({ joint: { maxPosition: 100 } });
    const move = send(90);
    await clock.run(300);
    const refused = send('time,position\n0,0\n5,101');
    await clock.run(700);
    assert.deepEqual([move.outcome, refused.error.code], ['done', 'AK_LIMIT']);
  });

  it('blends any stream of targets, pauses and resumes without a jump in velocity', async () => {
    const payloads = fc.oneof(fc.integer({ min: -200, max: 200 }), fc.constantFrom('pause', 'resume'));
    const steps = fc.array(fc.tuple(payloads, fc.integer({ min: 1, max: 400 })), { minLength: 3, maxLength: 8 });
    const property = fc.asyncProperty(steps, async (messages) => {
      const { clock, send, joint } = await motionRig({ joint: {} });
      const results = [];
      for (const [payload, wait] of [[100, 200], ...messages, [7, 3200]]) {
        results.push(send(payload));
        await clock.run(wait);
      }
      assert.ok(results.every(({ error }) => !error));
      assert.equal(results.at(-1).outcome, 'done');
      near(targetAt(joint, Infinity), 7, 1e-3);
      // A pause adds its own deceleration to that of the path.
      assertGentle(joint, messages.some(([payload]) => payload === 'pause') ? 2 * ACCELERATION : ACCELERATION);
    });
    await fc.assert(property, { seed: 6, numRuns: Number(process.env.RIG_RUNS ?? 12) });
  });

  for (const [what, msg, wait, farthest] of [
    ['at a tenth of the speed', { speed: 0.1 }, 600, 108],
    ['at half the speed', { speed: 0.5 }, 200, 100.1],
    ['with less acceleration', { acceleration: 20 }, 200, 100.1],
    ['with less jerk', { jerk: 100 }, 200, 250],
  ]) {
    it(`neither speeds up nor runs away when a new target comes ${what}`, async () => {
      const { clock, send, joint } = await motionRig({ joint: {} });
      send(180);
      await clock.run(wait);
      const move = send(100, msg);
      await clock.run(8000);
      assert.equal(move.outcome, 'done');
      const reached = Math.max(...joint.setpoints().map(({ degrees }) => degrees));
      assert.ok(reached <= farthest, `it reached ${reached}°`);
      assertGentle(joint);
    });
  }

  it('stops as gently as ever when a slow blend is sped up', async () => {
    const { clock, send, joint } = await motionRig({ joint: {} });
    send(180);
    await clock.run(600);
    const move = send(300, { speed: 0.1 });
    await clock.run(1000);
    send({ speed: 1 });
    await clock.run(2000);
    assert.equal(move.outcome, 'done');
    assertGentle(joint);
  });

  it('speeds up and pauses at the set acceleration, however slowly it started', async () => {
    const { clock, send, joint } = await motionRig({ joint: {} });
    send('time,position\n0,0\n0.1,18\n5,900', { speed: 0.1 });
    await clock.run(1500);
    send({ speed: 1 });
    await clock.run(1000);
    assert.ok(targetAt(joint, 2600) - targetAt(joint, 2500) > 18);
    send('pause');
    await clock.run(1000);
    assert.equal(targetAt(joint, 3200), targetAt(joint, 3600));
  });

  it('ends a replaced move quietly', async () => {
    const { clock, send } = await motionRig({ joint: {} });
    const first = send(360);
    await clock.run(300);
    send(0);
    await clock.run(50);
    assert.deepEqual([first.outcome, first.reports.at(-1).state], ['superseded', 'moving']);
  });

  it('makes up smoothly for a plan that reaches the link late', async () => {
    const { clock, send, lines, joint } = await motionRig({ joint: {} });
    send(720);
    await clock.run(500);
    lines.a.delay = 120;
    const late = send(0);
    await clock.run(2500);
    assert.equal(late.outcome, 'done');
    assertGentle(joint, 2 * ACCELERATION);
  });

  it('takes over from a velocity command at the speed that it finds', async () => {
    const { clock, send, joint } = await motionRig({ joint: {} });
    const command = { setpoint: { mode: 'velocity', velocity: 120 * DEGREE }, complete: 'sent' };
    joint.supervisor.command(command, clock.now(), () => undefined);
    await clock.run(500);
    send(0);
    await clock.run(1500);
    const [, second, third] = joint.setpoints();
    near(((third.degrees - second.degrees) * 1000) / (third.at - second.at), 120, 10);
    assertGentle(joint, 2 * ACCELERATION);
  });

  it('plays the newest of a flood of targets', async () => {
    const { clock, send, lines, joint } = await motionRig({ joint: {} });
    lines.a.delay = 2;
    const moves = Array.from({ length: 100 }, (_, index) => send((index + 1) / 10));
    await clock.run(600);
    assert.deepEqual(
      moves.map(({ outcome }) => outcome),
      [...Array(99).fill('superseded'), 'done'],
    );
    near(targetAt(joint, Infinity), 10, 1e-3);
  });

  it('runs the motions of different actuators side by side', async () => {
    const { clock, send } = await motionRig({ a: {}, b: {} });
    const moves = [send({ a: 10 }), send({ b: 20 })];
    await clock.run(600);
    assert.deepEqual(
      moves.map(({ outcome }) => outcome),
      ['done', 'done'],
    );
  });

  for (const [what, takeOver] of Object.entries({
    'is stopped': ({ a }) => a.stop('stop'),
    'gets another command': ({ a, clock }) =>
      a.supervisor.command(
        { setpoint: { mode: 'velocity', velocity: 0 }, complete: 'sent' },
        clock.now(),
        () => undefined,
      ),
    'joins another motion': ({ send }) => send({ a: 0 }),
  })) {
    it(`stops the other axes when one ${what}`, async () => {
      const rig = await motionRig({ a: {}, b: {}, c: { bus: 'other' } });
      const move = rig.send({ a: 360, b: 360, c: 360 });
      await rig.clock.run(500);
      takeOver(rig);
      await rig.clock.run(1000);
      assert.equal(move.outcome, 'superseded');
      assert.deepEqual([rig.b.status.state, rig.c.status.state], ['idle', 'idle']);
      for (const joint of [rig.b, rig.c]) assert.ok(joint.setpoints().at(-1).at <= 601);
    });
  }

  it('pauses on the common path, holds, and resumes to the same end', async () => {
    const { clock, send, a, b } = await motionRig({ a: {}, b: { bus: 'other' } });
    const circle = csv('time,a,b', 301, 0.01, (time) => [30 * Math.sin(2 * time), 30 * (1 - Math.cos(2 * time))]);
    const motion = send(circle);
    await clock.run(1000);
    send('pause');
    await clock.run(1000);
    assert.equal(targetAt(a, 1500), targetAt(a, 2100));
    assert.deepEqual(
      motion.reports.map(({ state }) => state).filter((state) => state === 'paused'),
      ['paused'],
    );
    send('resume');
    await clock.run(2500);
    assert.equal(motion.outcome, 'done');
    for (let time = 200; time < 4600; time += 10) near(Math.hypot(targetAt(a, time), targetAt(b, time) - 30), 30, 0.01);
    assertGentle(a, ACCELERATION + 120);
  });

  it('does not start when a pause comes on its heels', async () => {
    const { clock, send, joint } = await motionRig({ joint: {} });
    const move = send(90);
    send('pause');
    await clock.run(500);
    assert.equal(targetAt(joint, Infinity), 0);
    send('resume');
    await clock.run(1000);
    assert.equal(move.outcome, 'done');
  });

  it('changes speed while it plays, but not past a limit', async () => {
    const { clock, send, joint } = await motionRig({ joint: { maxVelocity: 40 } });
    send(3000);
    await clock.run(500);
    const [tooFast] = [send({ speed: 2 }), send({ speed: 0.5 })];
    await clock.run(1000);
    assert.match(tooFast.error.message, /^joint: at speed 2 it would reach velocity 60 rpm/);
    near(targetAt(joint, 1600) - targetAt(joint, 1100), VELOCITY / 4, 0.01);
    assertGentle(joint);
  });

  it('reports its approach, its progress and its laps', async () => {
    const { clock, send } = await motionRig({ joint: {} });
    const { reports } = send('time,position\n0,90\n0.5,100\n1,90', { loop: true });
    await clock.run(3500);
    assert.deepEqual(reports[5], {
      state: 'approaching',
      progress: 0,
      time: 0,
      duration: 1,
      lap: 1,
      actuators: ['joint'],
    });
    assert.deepEqual([reports[12].state, reports[12].lap, reports[32].lap], ['moving', 1, 3]);
    near(reports[32].progress, 3.2 - 0.87 - 2, 0.003);
  });

  it('stops on "stop", whether it is loading, playing or holding its end', async () => {
    const { clock, send, lines, joint } = await motionRig({ joint: {} });
    lines.a.delay = 10;
    for (const stopNow of [() => send('stop'), () => joint.stop('stop')]) {
      const loading = send(csv('time,position', 10_000, 0.01, Math.sin));
      await clock.run(25);
      stopNow();
      await clock.run(500);
      assert.equal(loading.outcome, 'superseded');
      assert.ok(isSilent(joint));
    }
    for (const [wait, outcome] of [
      [200, 'superseded'],
      [1500, 'done'],
    ]) {
      const move = send(90);
      await clock.run(wait);
      send('stop');
      await clock.run(1000);
      assert.deepEqual([move.outcome, joint.status.state], [outcome, 'idle']);
    }
  });

  it('stops when its ttl runs out, unless a resume renews it', async () => {
    const { clock, send } = await motionRig({ joint: {} });
    const move = send(3000, { ttl: 300 });
    await clock.run(200);
    send('resume');
    await clock.run(1000);
    assert.equal(move.error.code, 'AK_TIMEOUT');
    near(move.endedAt, 600, 2);
  });

  it('plays every waypoint of a list that crosses in several parts', async () => {
    const { clock, send, joint } = await motionRig({ joint: {} }, { acceleration: 3000 });
    const motion = send(Array.from({ length: 20 }, (_, index) => (index % 2) * 5 + index / 10));
    await clock.run(3000);
    assert.equal(motion.outcome, 'done');
    const moves = joint
      .setpoints()
      .map(({ degrees }, index, all) => Math.sign(degrees - all[index - 1]?.degrees))
      .filter(Boolean);
    assert.equal(moves.filter((sign, index) => sign !== moves[index - 1]).length, 19);
  });

  for (const firmware of ['servo', 'mit']) {
    for (const [units, msg, end] of [
      ['rad', {}, 180],
      ['deg', { units: 'rad' }, 180],
      ['deg', {}, Math.PI],
    ]) {
      it(`plays a real swing-up on an AK80-6 (${firmware}, ${units}, ${JSON.stringify(msg)}) in 3.9 s`, async function () {
        const file = readFileSync(samplePath(this, 'ak80-6_pendulum_trajectory_desired.csv'));
        const { clock, send, joint } = await motionRig({ joint: { model: 'AK80-6', firmware, units } });
        const motion = send(file, msg);
        await clock.run(4600);
        assert.equal(motion.outcome, 'done', motion.error?.message);
        near(motion.endedAt - joint.setpoints()[0].at, 3900 + 20, 60);
        near(targetAt(joint, Infinity), end, 0.03);
        near(joint.position() / (units === 'rad' ? DEGREE : 1), end, 3);
        assert.equal(motion.warnings.length, end === 180 ? 0 : 1);
      });
    }
  }
});
