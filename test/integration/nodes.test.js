const assert = require('node:assert/strict');
const { assertNear } = require('../support/assert-near');
const { startNodeRed } = require('../support/node-red');
const { slcanDrives } = require('../support/slcan-drives');
const { until } = require('../support/until');

const NEUTRAL = '002#7FFF7FF0000007FF';
const special = (byte) => `002#FFFFFFFFFFFFFF${byte}`;

describe('the nodes, in Node-RED, over SLCAN on a pseudo-terminal', () => {
  let red;
  let wire;
  let round = 0;

  before(async () => (red = await startNodeRed({ env: { ARM_LIMIT: '45' } })));
  after(() => red.stop());
  beforeEach(() => (wire = slcanDrives([{ canId: 1 }, { canId: 2, firmware: 'mit' }, { canId: 3, firmware: 'v3' }])));
  afterEach(async () => {
    await red.deploy([]);
    wire.close();
  });

  /** One actuator, `arm`, and a node of each kind for it. Its id is new each time, since trips outlive a deploy. */
  function flow({ bus, actuator, servo, mit, origin, more = [] } = {}) {
    const id = `actuator${round}`;
    const action = (node) => ({ actuator: id, wires: [['out']], ...node });
    return [
      { ...wire.busNode, ...bus },
      {
        id,
        type: 'ak-actuator',
        name: 'arm',
        bus: 'bus',
        canId: 1,
        model: 'AK80-9',
        feedbackTimeout: 3000,
        ...actuator,
      },
      action({ id: 'servo-node', type: 'ak-servo', ...servo }),
      action({ id: 'mit-node', type: 'ak-mit', ...mit }),
      action({ id: 'origin-node', type: 'ak-set-origin', ...origin }),
      action({ id: 'halt', type: 'ak-stop' }),
      action({ id: 'clear', type: 'ak-stop', action: 'reset' }),
      action({ id: 'telemetry', type: 'ak-telemetry', rate: 0, wires: [['samples']] }),
      ...more,
    ];
  }

  async function deploy(options, online = true) {
    round++;
    red.clear();
    await red.deploy(flow(options));
    if (online) await red.sample('samples', ({ position }) => position !== undefined);
  }

  const MIT = { canId: 2, firmware: 'mit' };
  const command = (node, payload) => red.ask(node, { payload }, 'out');
  const onWire = (text) =>
    until(
      () => wire.sent.includes(text),
      () => `${text}, after ${wire.sent.slice(-3)}`,
    );

  it('send nothing to a servo drive until asked, and then the bytes of each mode', async () => {
    await deploy();
    assert.deepEqual(wire.sent, []);
    const frames = [
      [90, '00000601#000DBBA0023708DC'],
      [{ position: 90, direct: true }, '00000401#000DBBA0'],
      [{ velocity: '1 rad/s' }, '00000301#0000070D'],
      [{ velocity: '5000 erpm' }, '00000301#00001388'],
      [{ current: '-0,5' }, '00000101#FFFFFE0C'],
      [{ torque: 0.4095 }, '00000101#000001F4'],
      [{ duty: '20 %' }, '00000001#00004E20'],
      [{ brake: 4 }, '00000201#00000FA0'],
      ['release', '00000101#00000000'],
    ];
    for (const [payload, frame] of frames) {
      await command('servo-node', payload);
      await onWire(frame);
    }
  });

  it('pass the message on once the position is reached, and report it', async () => {
    await deploy({ servo: { complete: 'reached' } });
    const out = await red.ask('servo-node', { payload: 90, job: 7 }, 'out');
    assert.deepEqual([out.payload, out.job], [90, 7]);
    assertNear(wire.bus.drive(1).position, Math.PI / 2, 0.02);
    const { topic, payload } = await red.next('samples');
    assert.deepEqual(
      [topic, payload.actuator, payload.units, payload.state, payload.fault],
      ['arm', 'arm', 'deg', 'active', null],
    );
    assertNear(payload.position, 90, 1);
    assertNear(payload.timestamp, Date.now(), 20000);
    assert.equal('torque' in payload, false);
    await red.status('servo-node', 'active');
  });

  it('end a replaced move with no output and no error', async () => {
    await deploy({ servo: { complete: 'reached' } });
    red.send('servo-node', { payload: 3000 });
    await red.status('servo-node', 'active');
    await command('servo-node', 10);
    assert.deepEqual(
      red.messages('out').map(({ payload }) => payload),
      [10],
    );
    assert.deepEqual(red.messages('errors'), []);
  });

  it('poll a MIT drive with neutral, enable it safely, and release it safely', async () => {
    await deploy({ actuator: { ...MIT, units: 'rad' }, mit: { complete: 'reached' } });
    assert.deepEqual(new Set(wire.sent), new Set([NEUTRAL]));
    await command('mit-node', 1);
    const entered = wire.sent.indexOf(special('FC'));
    assert.deepEqual(wire.sent.slice(entered - 1, entered + 2), [NEUTRAL, special('FC'), NEUTRAL]);
    const sample = await red.sample('samples');
    assertNear(sample.position, 1, 0.04);
    assert.equal('current' in sample, false);
    await command('mit-node', 'disable');
    await onWire(special('FD'));
    assert.equal(wire.sent[wire.sent.indexOf(special('FD')) - 1], NEUTRAL);
    assert.equal(wire.sent.filter((frame) => frame === special('FC')).length, 1);
  });

  it('give a V3 drive both kinds of command', async () => {
    await deploy({
      actuator: { canId: 3, firmware: 'v3' },
      servo: { complete: 'reached' },
      mit: { complete: 'reached' },
    });
    await command('servo-node', 30);
    await command('mit-node', -30);
    assertNear(wire.bus.drive(3).position, -Math.PI / 6, 0.04);
    assert.deepEqual(new Set(wire.sent.map((frame) => frame.slice(0, 8))), new Set(['00000603', '00000803']));
  });

  it('turn commands and readings around with invert', async () => {
    await deploy({ actuator: { invert: true, minPosition: -5, maxPosition: 50 }, servo: { complete: 'reached' } });
    await command('servo-node', 45);
    assertNear(wire.bus.drive(1).position, -Math.PI / 4, 0.02);
    assertNear((await red.sample('samples')).position, 45, 1);
  });

  for (const [name, actuator, node] of [
    ['servo', {}, 'servo-node'],
    ['MIT', MIT, 'mit-node'],
  ]) {
    it(`set the origin of a ${name} drive that is holding a position, without moving it`, async () => {
      await deploy({ actuator, servo: { complete: 'reached' }, mit: { complete: 'reached' } });
      await command(node, 60);
      await command('origin-node');
      const sample = await red.sample('samples');
      assertNear(sample.position, 0, 0.5);
      assert.equal(sample.state, 'idle');
      assertNear(wire.bus.drive(actuator.canId ?? 1).shaftPosition, Math.PI / 3, 0.05);
    });
  }

  it('write flash on request, and not again at once', async () => {
    await deploy({ origin: { mode: 'permanent' } });
    red.send('origin-node', {});
    await red.next('out');
    assert.equal((await red.refusal('origin-node', {})).code, 'AK_LIMIT');
    assert.deepEqual(wire.sent, ['00000501#01']);
  });

  it('refuse bad input with its code, send nothing for it, and leave the current command running', async () => {
    await deploy({ actuator: { maxPosition: '${ARM_LIMIT}' } });
    await command('servo-node', 10);
    const refusals = [
      ['servo-node', { payload: null }, 'AK_BAD_INPUT', /arm: position is null/],
      ['servo-node', { payload: '1,500' }, 'AK_BAD_INPUT', /ambiguous/],
      ['servo-node', { payload: 20, ttl: 'long' }, 'AK_BAD_INPUT', /msg\.ttl/],
      ['servo-node', { payload: 46 }, 'AK_LIMIT', /arm: position 46° is beyond maxPosition \(45°\)/],
      ['servo-node', { payload: -40000 }, 'AK_LIMIT', /does not fit/],
      ['servo-node', { payload: { handbrake: 1 } }, 'AK_UNSUPPORTED', /only over R-link/],
      ['mit-node', { payload: 20 }, 'AK_UNSUPPORTED', /use ak-servo/],
    ];
    for (const [node, msg, code, message] of refusals) {
      const error = await red.refusal(node, msg);
      assert.equal(error.code, code);
      assert.match(error.message, message);
    }
    const count = wire.sent.length;
    await until(() => wire.sent.length > count);
    assert.deepEqual(new Set(wire.sent), new Set(['00000601#000186A0023708DC']));
  });

  it('stop once a ttl runs out, without a trip', async () => {
    await deploy();
    await red.ask('servo-node', { payload: { velocity: 30 }, ttl: 1500 }, 'out');
    await red.sample('samples', ({ state }) => state === 'idle');
    await onWire('00000101#00000000');
  });

  it('latch an emergency stop through a deploy, until a reset that moves nothing', async () => {
    await deploy();
    await command('servo-node', { velocity: 30 });
    await command('halt', 'anything');
    await red.status('servo-node', 'emergency-stop');
    await red.deploy(flow());
    await red.sample('samples', ({ position, fault }) => position !== undefined && fault?.code === 'emergency-stop');
    wire.sent.length = 0;
    assert.equal((await red.refusal('servo-node', { payload: 5 })).code, 'AK_TRIPPED');
    await command('clear');
    await red.sample('samples', ({ state }) => state === 'idle');
    assert.deepEqual(wire.sent, []);
    await command('servo-node', 5);
  });

  it('latch an emergency stop that comes while a deploy is replacing the actuator', async () => {
    const more = [{ id: 'halt-all', type: 'ak-stop', wires: [['out']] }];
    await deploy({ more });
    await command('servo-node', { velocity: 30 });
    // A drive that cannot be seen to come to rest is braked for the full 2 s, and the deploy waits for that.
    wire.bus.drive(1).impose({ silent: true });
    wire.sent.length = 0;
    const deployed = red.deploy(flow({ more, actuator: { maxCurrent: 10 } }), 'nodes');
    await until(() => wire.sent.filter((text) => text.startsWith('00000201#')).length > 20);
    await command('halt-all');
    await deployed;
    wire.bus.drive(1).impose({ silent: false });
    const { code, message } = await red.refusal('servo-node', { payload: 5 });
    assert.equal(code, 'AK_TRIPPED');
    assert.match(message, /emergency-stop/);
  });

  it('say once that a drive is offline, with no readings, and keep no command for its return', async () => {
    wire.bus.drive(1).impose({ silent: true });
    await deploy({}, false);
    assert.equal((await red.refusal('servo-node', { payload: 90 })).code, 'AK_OFFLINE');
    await until(() => red.messages('samples').length > 0);
    wire.bus.drive(1).impose({ silent: false });
    await red.sample('samples', ({ state }) => state === 'idle');
    const offline = red.messages('samples').filter(({ payload }) => payload.state === 'offline');
    assert.equal(offline.length, 1);
    assert.deepEqual(Object.keys(offline[0].payload), ['actuator', 'timestamp', 'units', 'state', 'fault', 'problem']);
    assert.deepEqual(wire.sent, []);
  });

  it('command a drive that sends no status, with openLoop', async () => {
    await deploy({ actuator: { canId: 9, openLoop: true } }, false);
    await red.status('bus', 'port open');
    await command('servo-node', { current: 1 });
    await onWire('00000109#000003E8');
  });

  it('never send on a bus that only listens', async () => {
    await deploy({ bus: { listenOnly: true } });
    assert.equal((await red.refusal('servo-node', { payload: 5 })).code, 'AK_UNSUPPORTED');
    await command('halt');
    await red.deploy([]);
    assert.deepEqual(wire.sent, []);
  });

  it('act on the actuator that msg.actuator names, and stop them all', async () => {
    const more = [
      {
        id: 'second',
        type: 'ak-actuator',
        name: 'leg',
        bus: 'bus',
        canId: 3,
        model: 'AK80-9',
        units: 'rad',
        feedbackTimeout: 3000,
      },
      { id: 'any', type: 'ak-servo', mode: 'position-direct', wires: [['out']] },
      { id: 'halt-all', type: 'ak-stop', wires: [['out']] },
      { id: 'everything', type: 'ak-telemetry', output: 'state', wires: [['states']] },
    ];
    await deploy({ more });
    await red.ask('any', { payload: Math.PI / 2, actuator: 'leg' }, 'out');
    await onWire('00000403#000DBBA0');
    assert.match((await red.refusal('any', { payload: 1, actuator: 'hip' })).message, /"hip"; name one of arm, leg/);
    assert.equal((await red.refusal('any', { payload: 1 })).code, 'AK_BAD_INPUT');
    assert.match((await red.refusal('halt-all', { actuator: 'hip' })).message, /All were stopped/);
    const tripped = () =>
      new Set(
        red
          .messages('states')
          .filter(({ payload }) => payload === 'tripped')
          .map(({ topic }) => topic),
      );
    await until(() => tripped().size === 2);
  });

  it('emit batches of every sample, or one field for a gauge', async () => {
    const telemetry = (id, settings) => ({ id, type: 'ak-telemetry', wires: [[`${id}-out`]], ...settings });
    await deploy({
      more: [
        telemetry('batch', { output: 'batch', rate: 4 }),
        telemetry('gauge', { output: 'temperature' }),
        telemetry('absent', { output: 'voltage' }),
      ],
    });
    const { payload } = await red.next('batch-out', (msg) => msg.payload.length > 5);
    const times = red.messages('samples').map((msg) => msg.payload.timestamp);
    const from = times.indexOf(payload[0].timestamp);
    assert.deepEqual(
      payload.map(({ timestamp }) => timestamp),
      times.slice(from, from + payload.length),
    );
    assert.equal((await red.next('gauge-out')).payload, 25);
    assert.deepEqual(red.messages('absent-out'), []);
  });

  const mistakes = [
    ['an unset variable', { actuator: { maxCurrent: '${NOT_SET}' } }, /arm: maxCurrent .* not set/],
    ["the node's own setting", { servo: { velocity: 'fast' } }, /velocity is "fast"/],
    ['a missing bus', { actuator: { bus: '' } }, /bus is empty/],
    ['a bad bus', { bus: { name: 'rig', bitrate: 'fast' } }, /arm: rig: bitrate is "fast"/],
    ['a deleted actuator', { servo: { actuator: 'gone' } }, /deleted or disabled/],
    [
      'a rate that the bus cannot carry',
      { bus: { bitrate: 125000 }, actuator: { rate: 1000 } },
      /carries 125000 bit\/s/,
    ],
  ];
  for (const [name, options, message] of mistakes) {
    it(`refuse to run with ${name}`, async () => {
      await deploy(options, false);
      const error = await red.refusal('servo-node', { payload: 5 });
      assert.equal(error.code, 'AK_BAD_CONFIG');
      assert.match(error.message, message);
      await red.status('servo-node', 'bad config');
      assert.deepEqual(wire.sent, []);
    });
  }

  for (const [name, bus, message] of [
    ['two actuators with one id', 'bus', /twin: arm has id 1 on the CAN bus too/],
    ['two connections on one serial port', 'other-bus', /has the port .* already/],
  ]) {
    it(`refuse the second of ${name}`, async () => {
      const more = [
        { ...wire.busNode, id: 'other-bus' },
        { id: 'second', type: 'ak-actuator', name: 'twin', bus, canId: 1, model: 'AK80-9' },
        { id: 'twin-servo', type: 'ak-servo', actuator: 'second' },
      ];
      await deploy({ more });
      const error = await red.refusal('twin-servo', { payload: 5 });
      assert.equal(error.code, 'AK_BAD_CONFIG');
      assert.match(error.message, message);
    });
  }

  it('open no port for config nodes that nothing uses, and close it after its last user', async function () {
    if (process.platform !== 'linux') this.skip();
    const configs = flow().slice(0, 2);
    await red.deploy(configs);
    assert.deepEqual(red.linkPids(), []);
    await red.deploy(flow(), 'nodes');
    assert.equal(red.linkPids().length, 1);
    await red.deploy(configs, 'nodes');
    await until(() => red.linkPids().length === 0);
  });

  it('impose conditions on the simulator, and on nothing else', async () => {
    const more = [{ id: 'world', type: 'ak-simulate', wires: [['out']] }];
    await deploy({ more });
    assert.equal((await red.refusal('world', { actuator: 'arm', payload: { load: 1 } })).code, 'AK_UNSUPPORTED');

    await deploy({ bus: { adapter: '', channel: '' }, more });
    await red.ask('world', { actuator: 'arm', payload: { fault: 'stall' } }, 'out');
    assert.equal((await red.sample('samples', ({ fault }) => fault)).fault.raw, 7);
    assert.match((await red.refusal('clear', {})).message, /still reports stall/);
    await red.ask('world', { actuator: 'arm', payload: 'clear' }, 'out');
    await red.sample('samples');
    await red.sample('samples');
    await command('clear');
    await red.status('servo-node', 'idle');
  });
});
