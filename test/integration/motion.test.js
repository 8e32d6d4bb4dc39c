const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { assertNear } = require('../support/assert-near');
const { csv } = require('../support/motion');
const { startNodeRed } = require('../support/node-red');
const { samplePath } = require('../support/samples');
const { PATIENT } = require('../support/scene');
const { until } = require('../support/until');

const joint = (name, settings) => ({
  id: `${name}-id`,
  type: 'ak-actuator',
  name,
  model: 'AK80-9',
  bus: 'left',
  // A busy machine must not pass for a silent drive.
  feedbackTimeout: 5000,
  ...settings,
});
const motion = (id, settings) => ({ id, type: 'ak-motion', wires: [['done'], ['progress']], ...settings });
const FLOW = [
  { id: 'left', type: 'ak-can-bus', ...PATIENT.connection },
  { id: 'right', type: 'ak-can-bus', ...PATIENT.connection },
  // Keeps the default freezeTimeout, to notice a long load that holds up Node-RED or the link.
  { id: 'default', type: 'ak-can-bus' },
  joint('bystander', { canId: 1, bus: 'default' }),
  joint('player', { canId: 2, bus: 'default', firmware: 'v3' }),
  joint('shoulder', { canId: 1, maxPosition: 1000 }),
  joint('elbow', { canId: 1, bus: 'right', firmware: 'mit', units: 'rad' }),
  joint('wrist', { canId: 2, firmware: 'v3' }),
  joint('pendulum', { canId: 3, model: 'AK80-6', units: 'rad' }),
  { id: 'rlink', type: 'ak-rlink', ...PATIENT.connection },
  joint('bench', { via: 'rlink', rlink: 'rlink', bus: '' }),
  { id: 'record', type: 'ak-record', wires: [['recorded']] },
  { id: 'file', type: 'file in', filename: 'filename', filenameType: 'msg', format: '', wires: [['arm']] },
  motion('arm'),
  motion('own', { actuator: 'wrist-id', velocity: '60', acceleration: '600 rpm/s', jerk: '', loop: false }),
  motion('broken', { speed: 'fast' }),
  { id: 'csv', type: 'csv', sep: ';', hdrin: true, multi: 'mult', strings: true, spec: 'rfc', wires: [['own']] },
  { id: 'complete', type: 'complete', scope: ['own'], wires: [['slim']] },
  { id: 'slim', type: 'change', rules: [{ t: 'delete', p: 'payload', pt: 'msg' }], wires: [['completed']] },
  { id: 'telemetry', type: 'ak-telemetry', rate: 20, wires: [['samples']] },
  { id: 'stop', type: 'ak-stop', action: 'stop', wires: [['stopped']] },
  { id: 'reset', type: 'ak-stop', action: 'reset', wires: [['stopped']] },
  { id: 'world', type: 'ak-simulate', wires: [['imposed']] },
];

describe('ak-motion in Node-RED', function () {
  this.timeout(240_000);
  let red;
  const seen = (name, test) => red.sample('samples', (sample) => sample.actuator === name && test(sample));
  const reaches = (name, goal, tolerance = 2) => seen(name, ({ position }) => Math.abs(position - goal) < tolerance);
  const inState = (state) => red.next('progress', ({ payload }) => payload.state === state);

  before(async () => {
    red = await startNodeRed({ flow: FLOW });
    await Promise.all(
      ['shoulder', 'elbow', 'wrist', 'bench', 'bystander', 'player'].map((name) =>
        seen(name, ({ state }) => state === 'idle'),
      ),
    );
  });
  beforeEach(async () => {
    await red.ask('stop', {}, 'stopped');
    red.clear();
  });
  after(() => red?.stop());

  it('moves actuators by name across two connections, and passes the message on when done', async () => {
    const payload = { shoulder: 90, elbow: '0.5 rad', wrist: -30 };
    const done = await red.ask('arm', { payload, topic: 'reach' }, 'done');
    assert.deepEqual([done.topic, done.payload], ['reach', payload]);
    await Promise.all([reaches('shoulder', 90), reaches('elbow', 0.5, 0.04), reaches('wrist', -30)]);
    const reports = red.messages('progress').map((msg) => msg.payload);
    assert.deepEqual([reports.at(-1).state, reports.at(-1).actuators], ['done', ['shoulder', 'elbow', 'wrist']]);
    assert.ok(reports.every(({ progress }, index) => progress >= (reports[index - 1]?.progress ?? 0)));
    await red.status('arm', 'done');
  });

  it('takes a move that is sent right after a stop, and drops one that is sent right before', async () => {
    red.send('own', { payload: 200, topic: 'dropped' }, { payload: 'stop' }, { payload: 5, topic: 'taken' });
    assert.equal((await red.next('done')).topic, 'taken');
    assert.ok(red.messages('progress').every(({ topic }) => topic === 'taken'));
  });

  it('stops its motions when the name in a stop is empty or misspelt, and reports the misspelling', async () => {
    for (const actuator of ['', null, 'sholder']) {
      const active = seen('shoulder', ({ state }) => state === 'active');
      red.send('arm', { payload: [{ shoulder: 0 }, { shoulder: 30 }], loop: true });
      await active;
      const stopped = Promise.all([inState('stopped'), seen('shoulder', ({ state }) => state === 'idle')]);
      red.send('arm', { payload: 'stop', actuator });
      await stopped;
    }
    await until(() => red.messages('errors').length > 0, 'the misspelling to be reported');
    const [{ error }, ...others] = red.messages('errors');
    assert.deepEqual([error.code, others], ['AK_BAD_INPUT', []]);
    assert.match(error.message, /"sholder".*motions were stopped/);
  });

  it('stops the other connection’s axis when one trips', async () => {
    red.send('arm', {
      payload: [
        { shoulder: 0, elbow: 0 },
        { shoulder: 90, elbow: 1 },
      ],
      loop: true,
    });
    await seen('elbow', ({ state }) => state === 'active');
    const error = await red.refusal('arm', { payload: { shoulder: 2000 } });
    assert.equal(error.code, 'AK_LIMIT');
    const caught = red.next('errors');
    red.send('world', { actuator: 'shoulder', payload: { fault: 'stall' } });
    assert.match((await caught).error.message, /shoulder: tripped \(stall\)/);
    await seen('elbow', ({ state }) => state === 'idle');
    assert.equal((await red.refusal('arm', { payload: { elbow: 0, shoulder: 0 } })).code, 'AK_TRIPPED');
    assert.deepEqual(red.messages('done'), []);

    red.send('world', { actuator: 'shoulder', payload: { fault: null } });
    await until(async () => {
      red.send('reset', {});
      return (await seen('shoulder', () => true)).state === 'idle';
    });
  });

  it('plays what the csv node makes, pausing and resuming on the way', async () => {
    const moving = inState('moving');
    red.send('csv', { payload: 'Time (ms);Angle\n0;0\n30000;20,5\n60000;45\n' });
    await moving;
    red.send('own', { payload: 'pause' });
    await red.status('own', 'paused');
    red.send('own', { payload: { speed: 50 } }, { payload: 'resume' });
    await red.next('done');
    await reaches('wrist', 45);
  });

  it('plays back what ak-record wrote, on both connections', async () => {
    await red.ask('arm', { payload: { shoulder: 0, elbow: 0 } }, 'done');
    await red.ask('record', { payload: 'start', actuator: ['shoulder', 'elbow'] }, 'recorded');
    await red.ask('arm', { payload: { shoulder: 60, elbow: -0.8 } }, 'done');
    await Promise.all([reaches('shoulder', 60, 0.5), reaches('elbow', -0.8, 0.04)]);
    const { filename } = await red.ask('record', { payload: 'stop' }, 'recorded');

    await red.ask('arm', { payload: { shoulder: -30, elbow: 0.5 } }, 'done');
    const approaching = inState('approaching');
    await red.ask('file', { filename }, 'done');
    await Promise.all([approaching, reaches('shoulder', 60), reaches('elbow', -0.8, 0.08)]);
    assert.deepEqual(red.messages('errors'), []);
  });

  it('moves a drive on an R-link together with one on CAN', async () => {
    await red.ask('arm', { payload: { bench: 45, wrist: 10 } }, 'done');
    await Promise.all([reaches('bench', 45), reaches('wrist', 10)]);
    assert.match((await red.refusal('arm', { payload: { bench: 3000 } })).message, /beyond the drive's range/);
  });

  it('refuses bad input and bad settings with their cause', async () => {
    assert.match((await red.refusal('arm', { payload: 90 })).message, /choose it in the node, set msg.actuator/);
    assert.match((await red.refusal('own', { payload: 90, speed: null })).message, /msg.speed is null/);
    assert.match((await red.refusal('own', { payload: 90, velocity: -1 })).message, /msg.velocity is -1/);
    assert.equal((await red.refusal('own', { payload: 90, kp: 900 })).code, 'AK_LIMIT');
    assert.equal((await red.refusal('broken', { payload: { wrist: 0 } })).code, 'AK_BAD_CONFIG');
    assert.deepEqual(red.messages('progress'), []);
  });

  describe('with a million rows', () => {
    let rows;
    before(
      () => (rows = Buffer.from(csv('time,player', 1_000_000, 0.001, (time) => (10 * Math.sin(time)).toFixed(4)))),
    );

    it('loads them beside a moving actuator, which does not trip', async () => {
      red.send('arm', { payload: [{ bystander: 0 }, { bystander: 30 }], loop: true });
      await seen('bystander', ({ state }) => state === 'active');
      red.send('own', { actuator: 'player', payload: rows });
      const started = () => red.messages('progress').find(({ payload }) => payload.actuators[0] === 'player');
      const failures = () => red.messages('errors').map(({ error }) => error.message);
      await until(() => started() || failures().length > 0, 'the trajectory to start', 200_000);
      assert.deepEqual(failures(), []);
      assertNear(started().payload.duration, 1000, 0.1);
      await seen('bystander', ({ state }) => state === 'active');
      assert.deepEqual(red.messages('errors'), []);
    });

    it('never starts them if ak-stop acts while they load', async () => {
      red.send('own', { actuator: 'player', payload: rows, topic: 'late' });
      await red.ask('stop', {}, 'stopped');
      await until(() => red.messages('completed').some(({ topic }) => topic === 'late'), 'the end', 200_000);
      assert.deepEqual(
        red.messages('progress').filter(({ topic }) => topic === 'late'),
        [],
      );
    });
  });

  it('plays a real swing-up file', async function () {
    const payload = readFileSync(samplePath(this, 'ak80-6_pendulum_trajectory_desired.csv'));
    await red.ask('arm', { actuator: 'pendulum', payload }, 'done');
    assertNear(red.messages('progress').at(-1).payload.duration, 3.9, 1e-6);
    await reaches('pendulum', Math.PI, 0.02);
  });

  describe('across deploys', () => {
    it('opens the connection of an actuator that only a payload names, and stops it when the node is deleted', async () => {
      const configs = FLOW.filter(({ type }) => /^ak-(can-bus|rlink|actuator)$/.test(type));
      await red.deploy([...configs, motion('own', { actuator: 'wrist-id' })]);
      // No command waits for a link that is slow to start.
      await until(async () => {
        red.clear();
        red.send('own', { payload: { elbow: 0.1 } });
        const { error } = await until(() => red.messages('done')[0] ?? red.messages('errors')[0]);
        assert.ok(!error || error.code === 'AK_OFFLINE', error?.message);
        return !error;
      });
      const telemetry = FLOW.find(({ id }) => id === 'telemetry');
      await red.deploy([...configs, motion('own', { actuator: 'wrist-id' }), telemetry], 'nodes');
      red.send('own', { payload: [{ elbow: 0 }, { elbow: 1 }], loop: true });
      await seen('elbow', ({ state }) => state === 'active');
      await red.deploy([...configs, telemetry], 'nodes');
      await seen('elbow', ({ state }) => state === 'idle');
      assert.deepEqual(red.messages('errors'), []);
    });
  });
});
