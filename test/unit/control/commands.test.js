const assert = require('node:assert/strict');
const { MODELS } = require('../../../dist/lib/actuator/model-table');
const { assertNear } = require('../../support/assert-near');
const { Bench, forEachSetup, assertLimp, assertNothingDrives, SETUPS, DEGREE, RPM } = require('./bench');

const [SERVO, MIT, V3_SERVO, V3_FORCE] = SETUPS;
const NEUTRAL = '001#7FFF7FF0000007FF';
const ENTER = '001#FFFFFFFFFFFFFFFC';
const texts = (frames) => frames.map(({ text }) => text);

forEachSetup('a command', (build, { firmware }) => {
  it('is the only thing that moves the shaft: starting, resetting and stopping do not', () => {
    const bench = build();
    bench.reset();
    bench.stop();
    bench.run(3000);
    assertNothingDrives(bench.frames);
    assert.equal(bench.drive.shaftPosition, 0);
    assert.equal(bench.state, 'idle');
  });

  it('is repeated at the rate, so that a 5 s move on a drive with a 1 s timeout completes', () => {
    const bench = build({}, { drive: { timeout: 1000 } });
    const move = bench.command({ position: 700 }, { complete: 'reached' });
    const second = bench.command({ position: 710 }, { complete: 'reached' });
    bench.run(500);
    assert.equal(bench.run(1000).length, 100);
    bench.run(4000);
    assert.deepEqual([move.outcome, second.outcome], ['superseded', 'done']);
    assertNear(bench.degrees, 710, 2);
  });

  it('goes to 90° gently with default settings, and is reached only once it is there', () => {
    const bench = build();
    const move = bench.command(90, { complete: 'reached' });
    bench.run(2000, () => {
      assert.ok(bench.drive.velocity < 36 * RPM, `${bench.drive.velocity / RPM} rpm`);
      if (move.outcome) assertNear(bench.degrees, 90, 2);
    });
    assert.deepEqual([move.outcome, move.calls, bench.state], ['done', 1, 'active']);
  });

  it('fails with AK_TIMEOUT when an obstacle keeps it from being reached, and goes on trying', () => {
    const bench = build({ maxCurrent: 28, ratedCurrent: 28 });
    bench.drive.impose({ obstacle: 70 * DEGREE });
    const move = bench.command(90, { complete: 'reached' });
    bench.run(5000);
    assert.equal(move.outcome, 'AK_TIMEOUT');
    assert.match(move.message, /did not reach 90°: it is at (70|69\.9)/);
    assert.equal(bench.state, 'active');
  });

  it('reaches a speed', () => {
    const bench = build();
    const spin = bench.command({ velocity: 100 }, { complete: 'reached' });
    assert.equal(spin.outcome, undefined);
    bench.run(500);
    assert.equal(spin.outcome, 'done');
    assertNear(bench.drive.velocity / RPM, 100, 6);
  });

  it('is refused beyond a limit, which sends nothing and leaves the last one running', () => {
    const bench = build({ maxVelocity: 100, maxPosition: 3000, minPosition: -10, maxTorque: 5 }).spin(50);
    const running = bench.frames.at(-1).text;
    for (const payload of [{ velocity: 101 }, { velocity: -101 }, { torque: 5.1 }, { position: -11 }]) {
      assert.equal(bench.command(payload).outcome, 'AK_LIMIT');
    }
    assert.deepEqual([...new Set(texts(bench.run(100)))], [running]);
  });

  it('is clamped instead if the user chose that, and the sample names the limit', () => {
    const bench = build({ maxPosition: 45, onLimit: 'clamp' });
    bench.command(90);
    bench.run(1500);
    assertNear(bench.degrees, 45, 2);
    assert.equal(bench.sample.limit, 'max-position');
  });

  it('waits a moment for a first reading, but is never kept for later', () => {
    const bench = build({}, { warmUp: 0 });
    const early = bench.command({ velocity: 30 });
    bench.run(100);
    assert.equal(early.outcome, 'done');

    const silent = build({}, { warmUp: 0, conditions: { silent: true } });
    const late = silent.command({ velocity: 30 });
    silent.run(1500);
    assert.deepEqual([late.outcome, late.message], ['AK_OFFLINE', 'no feedback. Nothing is heard.']);
    silent.drive.impose({ silent: false });
    silent.run(1000);
    assertNothingDrives(silent.frames);
    assert.equal(silent.state, 'idle');
  });

  it('fails now and then in a stream to a silent drive, though each is replaced before its own wait is over', () => {
    const bench = build({}, { warmUp: 0, conditions: { silent: true } });
    const stream = Array.from({ length: 6 }, () => {
      const answer = bench.command({ velocity: 30 });
      bench.run(1000);
      return answer;
    });
    assert.deepEqual(
      stream.map(({ outcome }) => outcome),
      ['superseded', 'AK_OFFLINE', 'superseded', 'AK_OFFLINE', 'superseded', undefined],
    );
    assertNothingDrives(bench.frames);
  });

  it('is refused if it was issued long before it arrived', () => {
    const bench = build({}, { warmUp: 3000 });
    assert.equal(bench.command(90, { issuedAt: 1000 }).outcome, 'AK_OFFLINE');
    assert.equal(bench.command(90, { issuedAt: 2900, ttl: 50 }).outcome, 'AK_TIMEOUT');
    assertNothingDrives(bench.frames);
  });

  it('is turned around by invert, in commands, samples and limits', () => {
    const bench = build({ invert: true, minPosition: -10, maxPosition: 100 });
    bench.command(60);
    bench.run(1500);
    assertNear(bench.degrees, -60, 2);
    assertNear(bench.sample.position, 60, 2);
    bench.command({ torque: 2 });
    bench.run(20);
    const { velocity, torque, current } = bench.sample;
    assert.ok(bench.drive.torque < 0 && velocity > 0 && (torque ?? current) > 0);
    bench.run(2000);
    assertNear(bench.degrees, -100, 2);
    assert.deepEqual([bench.state, bench.sample.limit], ['active', 'max-position']);
  });

  it('costs few frames in a flood, of which the newest wins and each is answered once', () => {
    const bench = build();
    const answers = [];
    const frames = bench.run(200, () => answers.push(bench.command({ velocity: 10 + (answers.length % 7) })), 0.02);
    bench.command({ velocity: -40 });
    bench.run(300);
    assert.ok(frames.length <= 115, `${frames.length} frames`);
    assert.ok(answers.every(({ calls }) => calls === 1));
    assertNear(bench.drive.velocity / RPM, -40, 5);
  });

  it('keeps only the newest setpoint while the port refuses frames', () => {
    const bench = build().spin(20);
    bench.accepting = false;
    const answers = [30, 40, -50].map((velocity) => bench.command({ velocity }));
    bench.run(50);
    bench.accepting = true;
    assert.equal(new Set(texts(bench.run(200))).size, 1);
    assert.deepEqual(
      answers.map(({ outcome }) => outcome),
      ['superseded', 'superseded', 'done'],
    );
    assertNear(bench.drive.velocity / RPM, -50, 5);
  });

  for (const [title, settings, options] of [
    ['its ttl', {}, { ttl: 300 }],
    ['commandTimeout', { commandTimeout: 300 }, { ttl: 5000 }],
  ]) {
    it(`is stopped, with no trip, when ${title} runs out before another follows`, () => {
      const bench = build(settings);
      for (let renewals = 0; renewals < 5; renewals++) {
        bench.command({ velocity: 60 }, options);
        bench.run(299);
        assert.equal(bench.state, 'active');
      }
      assert.equal(bench.run(1).at(-1).kind, 'brake');
      bench.run(500);
      assertLimp(bench);
      assert.equal(bench.state, 'idle');
    });
  }

  it('follows a path to its end, and holds that', () => {
    const bench = build();
    const start = bench.now;
    const at = (time) => ({
      position: Math.min(1, (time - start) / 1000),
      velocity: 0,
      finished: time >= start + 1000,
    });
    const gains = firmware === 'servo' ? undefined : { kp: 40, kd: 1 };
    const path = bench.request((settle) => bench.supervisor.follow({ at, gains }, start, settle));
    bench.run(1500);
    assert.deepEqual([path.outcome, path.at, bench.state], ['done', start + 1000, 'active']);
    assertNear(bench.drive.position, 1, 0.02);
  });
});

describe('a move with default settings', () => {
  for (const model of Object.keys(MODELS)) {
    it(`is reached by an ${model} with each firmware that it has`, () => {
      const { classic, v3 } = MODELS[model];
      for (const setup of [SERVO, classic?.ranges && MIT, v3?.ranges && V3_FORCE].filter(Boolean)) {
        const bench = new Bench(setup, { model });
        const move = bench.command(90, { complete: 'reached' });
        bench.run(2500);
        assert.equal(move.outcome, 'done', `${setup.title}: ${move.message}`);
      }
    });
  }
});

describe('a command well inside the limits', () => {
  for (const [setup, payload, text] of [
    [SERVO, { position: 90, direct: true }, '00000401#000DBBA0'],
    [SERVO, { position: 90 }, '00000601#000DBBA0023708DC'],
    [SERVO, { velocity: '1 rad/s' }, '00000301#0000070D'],
    [SERVO, { current: 5 }, '00000101#00001388'],
    [SERVO, { current: -10 }, '00000101#FFFFD8F0'],
    [SERVO, { duty: 0.5 }, '00000001#0000C350'],
    [SERVO, { brake: 3 }, '00000201#00000BB8'],
    [V3_SERVO, { current: 5 }, '00000101#00001388'],
    [MIT, { torque: 9, kd: 0 }, '001#7FFF7FF000000BFF'],
    [MIT, { position: '1 rad', kp: 10, kd: 0.5, direct: true }, '001#8A3C7FF0511997FF'],
    [V3_FORCE, { torque: -4.5, kd: 0 }, '00000801#0000007FFF7FF5FF'],
  ]) {
    it(`goes to ${setup.title} as given, from its first frame: ${JSON.stringify(payload)}`, () => {
      const bench = new Bench(setup);
      assert.equal(bench.command(payload).frames().at(-1).text, text);
      assert.equal(bench.sample.limit, undefined);
    });
  }
});

describe('a MIT drive', () => {
  it('is polled with the neutral command while idle, and with nothing else', () => {
    const frames = new Bench(MIT).run(2000);
    assert.deepEqual(texts(frames), Array(25).fill(NEUTRAL));
  });

  it('is enabled between neutral commands, once', () => {
    const bench = new Bench(MIT);
    assert.deepEqual(texts(bench.command({ velocity: 30 }).frames()).slice(0, 3), [NEUTRAL, ENTER, NEUTRAL]);
    bench.command(45);
    bench.supervisor.setDemand(Infinity);
    assert.equal(bench.command('enable').outcome, 'done');
    assert.ok(bench.run(1000).every(({ kind }) => kind === 'drive'));
    assertNear(bench.degrees, 45, 2);
  });

  it('makes no torque when it has held 2 rad, and is disabled, turned and enabled', () => {
    const bench = new Bench(MIT);
    bench.command({ position: '2 rad', kp: 50, kd: 1 });
    bench.run(2000);
    bench.stop('release');
    bench.run(100);
    bench.drive.impose({ position: 0.5 });
    const gains = [];
    bench.onFrame = () => gains.push(bench.drive.output?.kp ?? 0);
    bench.command('enable');
    bench.run(500);
    assert.equal(Math.max(...gains), 0);
    assert.deepEqual([bench.drive.enabled, bench.drive.position], [true, 0.5]);
  });

  it('never gets seven leading FF bytes from a command with every field at its maximum', () => {
    const limits = { maxVelocity: '50 rad/s', maxTorque: 1000, peakCurrent: 2000, torqueConstant: 1 };
    const bench = new Bench(MIT, limits, { drive: { position: 12.4 } });
    const payload = { position: '12.5 rad', velocity: '50 rad/s', kp: 500, kd: 5, torque: 18, direct: true };
    assert.equal(bench.command(payload).frames().at(-1).text, '001#FFFFFFFFFFFFEFFF');
  });

  it('starts a stiff move gently from where a soft spring has left the shaft', () => {
    const bench = new Bench(MIT);
    bench.command({ position: 180, kp: 0.05, direct: true });
    bench.run(200);
    bench.command({ position: 90, kp: 50, kd: 1 });
    bench.run(1500, () => assert.ok(Math.abs(bench.drive.velocity) < 40 * RPM));
    assertNear(bench.degrees, 90, 1);
  });
});

describe('a V3 drive', () => {
  it('starts force control gently from the middle of a direct servo move', () => {
    const bench = new Bench(V3_SERVO);
    bench.command({ position: 600, direct: true });
    bench.run(40);
    const [first] = bench.command(0, { dialect: 'mit' }).frames();
    assertNear(first.position / DEGREE, bench.degrees, 3);
  });
});

describe('open loop', () => {
  const options = { drive: { statusRate: 0 } };

  it('is needed to command a drive whose status upload is off', () => {
    const bench = new Bench(SERVO, {}, options);
    const spin = bench.command({ velocity: 30 });
    bench.run(2000);
    assert.deepEqual([spin.outcome, bench.frames], ['AK_OFFLINE', []]);
  });

  it('commands it, brakes it for 2 s and releases it, and invents no readings', () => {
    const bench = new Bench(SERVO, { openLoop: true }, options).spin(30);
    bench.run(5000);
    assertNear(bench.drive.velocity / RPM, 30, 1);
    assert.deepEqual([bench.state, 'position' in bench.sample], ['active', false]);
    const stop = bench.stop();
    bench.run(2100);
    assert.equal(stop.outcome, 'done');
    assertLimp(bench);
  });

  it('trips a MIT position, whose torque it can no longer cap, when the feedback that it began with ends', () => {
    const bench = new Bench(V3_SERVO, { openLoop: true, maxTorque: 2 }, { conditions: { obstacle: 0.1 } });
    bench.command({ position: 90, kp: 50 }, { dialect: 'mit' });
    bench.run(1500);
    bench.hear = () => {};
    bench.run(1000, () => assert.ok(bench.drive.torque <= 2.05, `${bench.drive.torque} N·m`));
    assert.equal(bench.fault, 'no-feedback');
    assertLimp(bench);
  });

  it('refuses what cannot be done without feedback', () => {
    const bench = new Bench(V3_SERVO, { openLoop: true }, options);
    assert.equal(bench.command(90, { complete: 'reached' }).outcome, 'AK_OFFLINE');
    assert.equal(bench.command(90, { dialect: 'mit' }).outcome, 'AK_OFFLINE');
    assert.deepEqual(bench.frames, []);
  });
});

forEachSetup(
  'a move near the end of the MIT range',
  (build) => {
    it('takes over from a turning shaft without running out of the field', () => {
      const bench = build({}, { drive: { position: 680 * DEGREE } });
      bench.command({ velocity: 40 });
      bench.run(140);
      const move = bench.command(700, { complete: 'reached' });
      bench.run(2000);
      assert.deepEqual([move.outcome, bench.fault], ['done', undefined]);
    });
  },
  SETUPS.filter(({ dialect }) => dialect === 'mit'),
);
