const assert = require('node:assert/strict');
const helper = require('node-red-node-test-helper');
const catchNode = require('@node-red/nodes/core/common/25-catch');
const filterNode = require('../../dist/nodes/ak-fault-filter/ak-fault-filter');
const { until } = require('../support/until');

const stall = { code: 'stall', message: 'Stalled.', raw: 7 };
const sample = (fields) => ({ actuator: 'arm', timestamp: 0, units: 'deg', state: 'idle', fault: null, ...fields });

/** Sends the payloads, and gives what came out of each output, and the errors. */
async function filter(settings, ...payloads) {
  const outputs = ['healthy', 'faulted', 'changes', 'errors'];
  await helper.load(
    [filterNode, catchNode],
    [
      { id: 'tab', type: 'tab' },
      { id: 'filter', z: 'tab', type: 'ak-fault-filter', ...settings, wires: [['healthy'], ['faulted'], ['changes']] },
      { id: 'catcher', z: 'tab', type: 'catch', wires: [['errors']] },
      ...outputs.map((id) => ({ id, z: 'tab', type: 'helper' })),
    ],
  );
  const got = Object.fromEntries(outputs.map((id) => [id, []]));
  let ended = false;
  for (const id of outputs) {
    helper.getNode(id).on('input', (msg) => (msg.last ? (ended = true) : got[id].push(msg.error ?? msg.payload)));
  }
  for (const payload of payloads) helper.getNode('filter').receive({ payload });
  helper.getNode('filter').receive({ payload: 'the end', last: true });
  await until(() => ended);
  await new Promise(setImmediate);
  await helper.unload();
  return { ...got, changes: got.changes.map(({ actuator, event, fault }) => `${actuator} ${event} ${fault.code}`) };
}

describe('ak-fault-filter', () => {
  before(() => helper.init(require.resolve('node-red')));

  it('sorts samples, and reports each fault once as raised and once as cleared', async () => {
    const faulted = sample({ state: 'tripped', fault: stall });
    const got = await filter({}, sample(), faulted, faulted, sample());
    assert.deepEqual(got.healthy, [sample(), sample()]);
    assert.deepEqual(got.faulted, [faulted, faulted]);
    assert.deepEqual(got.changes, ['arm raised stall', 'arm cleared stall']);
  });

  it('keeps actuators apart', async () => {
    const got = await filter({}, sample({ fault: stall }), sample({ actuator: '__proto__' }), sample({ fault: stall }));
    assert.deepEqual(got.changes, ['arm raised stall']);
  });

  it('clears one fault as another replaces it', async () => {
    const got = await filter({}, sample({ fault: stall }), sample({ fault: { code: 'encoder' } }));
    assert.deepEqual(got.changes, ['arm raised stall', 'arm cleared stall', 'arm raised encoder']);
  });

  it('counts being offline, unless told not to', async () => {
    assert.deepEqual((await filter({}, sample({ state: 'offline' }))).changes, ['arm raised no-feedback']);
    assert.equal((await filter({ offline: false }, sample({ state: 'offline' }))).healthy.length, 1);
  });

  it('counts only the chosen faults', async () => {
    const samples = [sample({ fault: stall }), sample({ actuator: 'leg', fault: { code: 'encoder' } })];
    assert.deepEqual((await filter({ faults: 'only', codes: 'stall, freeze' }, ...samples)).changes, [
      'arm raised stall',
    ]);
    assert.deepEqual((await filter({ faults: 'except', codes: 'stall' }, ...samples)).changes, ['leg raised encoder']);
  });

  it("applies thresholds in each sample's units, and never to a value that is absent", async () => {
    const got = await filter(
      { maxVelocity: '30 rpm', minVoltage: 20 },
      sample({ actuator: 'a', velocity: -31 }),
      sample({ actuator: 'b', velocity: 29 }),
      sample({ actuator: 'c', velocity: 3.2, units: 'rad' }),
      sample({ actuator: 'd', voltage: 19 }),
    );
    assert.deepEqual(got.changes, ['a raised over-speed', 'c raised over-speed', 'd raised under-voltage']);
    assert.match(got.faulted[0].fault.message, /-31 rpm passed the filter's maxVelocity \(30 rpm\)/);
  });

  it('debounces a threshold both ways, and never delays a fault of the actuator', async () => {
    const temperatures = [
      [0, 70],
      [50, 50],
      [100, 70],
      [150, 70],
      [200, 70],
      [250, 50],
      [300, 70],
      [350, 50],
      [450, 50],
    ];
    const samples = temperatures.map(([timestamp, temperature]) => sample({ timestamp, temperature }));
    const got = await filter(
      { maxTemperature: 60, debounce: 100 },
      ...samples,
      sample({ timestamp: 460, fault: stall }),
    );
    assert.deepEqual(
      got.faulted.map(({ timestamp }) => timestamp),
      [200, 250, 300, 350, 460],
    );
    assert.deepEqual(got.changes, ['arm raised over-temperature', 'arm cleared over-temperature', 'arm raised stall']);
  });

  it('splits a batch', async () => {
    const got = await filter({}, [sample(), sample({ fault: stall }), sample()]);
    assert.deepEqual([got.healthy, got.faulted], [[[sample(), sample()]], [[sample({ fault: stall })]]]);
  });

  it('refuses what is not a sample, rather than call it healthy', async () => {
    const got = await filter({}, 42, null, { position: 1 }, sample({ fault: 7 }));
    assert.deepEqual(
      got.errors.map(({ code }) => code),
      Array(4).fill('AK_BAD_INPUT'),
    );
    assert.deepEqual(got.healthy, []);
  });

  it('refuses to run with a misspelt code or threshold', async () => {
    for (const settings of [{ faults: 'only', codes: 'stal' }, { maxCurrent: 'five' }]) {
      assert.deepEqual(
        (await filter(settings, sample())).errors.map(({ code }) => code),
        ['AK_BAD_CONFIG'],
      );
    }
  });
});
