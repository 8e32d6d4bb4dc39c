const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { parseParameterFile } = require('../../dist/lib/files/parameter-file');
const { assertNear } = require('../support/assert-near');
const { editorDefinitions } = require('../support/editor-definitions');
const { startNodeRed } = require('../support/node-red');
const { slcanDrives } = require('../support/slcan-drives');
const { until } = require('../support/until');

const FIXTURES = path.join(__dirname, '../fixtures');
const savedFlow = (release) => JSON.parse(fs.readFileSync(path.join(FIXTURES, release, 'flow.json'), 'utf8'));

describe('the saved flows', () => {
  it('use every setting of every node, and none that has gone', () => {
    const nodes = fs.readdirSync(FIXTURES).flatMap(savedFlow);
    const placing = ['id', 'type', 'z', 'x', 'y', 'wires'];
    for (const [type, { definition }] of Object.entries(editorDefinitions())) {
      const entries = nodes.filter((node) => node.type === type).flatMap(Object.entries);
      const used = new Set(
        entries.filter(([key, value]) => value !== '' && !placing.includes(key)).map(([key]) => key),
      );
      assert.deepEqual([...used].sort(), Object.keys(definition.defaults).sort(), type);
    }
  });
});

describe('what release 0.1.0 saved', () => {
  const fixture = (name) => path.join(FIXTURES, '0.1.0', name);
  let red;
  let wire;
  const ask = async (node, msg) => (await red.ask(`${node}-node`, msg, 'out')).payload;
  const sample = (name, test = () => true) => red.sample('samples', (now) => now.actuator === name && test(now));

  before(async () => {
    wire = slcanDrives([{ canId: 7, model: 'AK80-64' }]);
    red = await startNodeRed({ flow: savedFlow('0.1.0'), env: { SLCAN_PORT: wire.pty.path } });
    for (const name of ['shoulder', 'elbow', 'wrist', 'belt']) await sample(name, ({ state }) => state === 'idle');
  });
  after(async () => {
    await red?.stop();
    wire.close();
  });

  it('as a flow starts without an error, and only listens where it was told to', async () => {
    assert.doesNotMatch(red.log, /\[error\]/);
    assert.equal((await red.next('gauge')).payload, 25);
    assert.deepEqual(wire.sent, []);
  });

  it('as a flow scans, and identifies', async () => {
    const ids = ({ found }) => found.map(({ canId, firmware }) => `${canId} ${firmware}`).sort();
    assert.deepEqual(ids(await ask('scan', {})), ['104 servo', '2 mit']);
    assert.deepEqual(ids(await ask('serial-scan', {})), ['104 v3']);
    assert.equal((await ask('drive', {})).generation, 'v3');
  });

  it('as a flow moves, clamps, holds and records', async () => {
    for (const recorder of ['record', 'log']) await ask(recorder, { payload: 'start' });
    await ask('servo', { payload: 400 });
    assertNear((await sample('shoulder')).position, 143.2, 0.5);
    await ask('stop', {});
    await sample('shoulder', ({ holding }) => holding);
    assert.equal(path.basename((await ask('record', { payload: 'stop' })).path), 'telemetry.csv');
    // Inverted, clamped to 2.5 rad, at 60 rpm and 240 rpm/s.
    assert.match(fs.readFileSync((await ask('log', { payload: 'stop' })).path, 'utf8'), / 00000668#FFEA24B604EC13B0$/m);
  });

  it('as a flow drives a custom MIT model, and sets its origin', async () => {
    await ask('mit', { payload: 0.5 });
    assertNear((await sample('elbow')).position, 0.5, 0.02);
    await ask('origin', {});
    assertNear((await sample('elbow')).position, 0, 0.01);
  });

  it("as a flow raises its filter's alarm", async () => {
    await ask('simulate', { payload: { temperature: 65 } });
    const { actuator, event, fault } = (await until(() => red.messages('alarms')[0])).payload;
    assert.deepEqual([actuator, event, fault.code], ['shoulder', 'raised', 'over-temperature']);
  });

  it('as backups opens whole, and matches the drive that it came from', async () => {
    for (const [name, count] of [
      ['backup.McParams', 139],
      ['backup.AppParams', 132],
    ]) {
      assert.equal(Object.keys(parseParameterFile(fs.readFileSync(fixture(name))).values).length, count);
    }
    const payload = fs.readFileSync(fixture('backup.AppParams'));
    await ask('drive', { action: 'write-parameters', payload: { canId: 9 }, confirm: true });
    const { changes } = await ask('drive', { action: 'diff', payload });
    assert.deepEqual(
      changes.map(({ name, from, to }) => [name, from, to]),
      [['canId', 9, 104]],
    );
    const motor = await ask('drive', {
      action: 'restore',
      payload: fs.readFileSync(fixture('backup.McParams')),
      confirm: true,
    });
    assert.deepEqual(motor.changes, []);
  });

  it('as a recording plays', async () => {
    await sample('wrist', ({ state }) => state === 'idle');
    await ask('motion', { payload: fs.readFileSync(fixture('telemetry.csv')) });
    assertNear((await sample('wrist')).target, 20, 0.01);
  });

  it('as a bus log replays', async () => {
    await red.deploy([]);
    red.clear();
    await red.deploy([
      { id: 'log', type: 'ak-can-bus', adapter: 'replay', channel: fixture('frames.log') },
      { id: 'logged', type: 'ak-actuator', bus: 'log', canId: 104, model: 'AK70-10', feedbackTimeout: 5000 },
      { id: 'reader', type: 'ak-telemetry', rate: 0, wires: [['samples']] },
    ]);
    await red.sample('samples', ({ problem }) => problem?.code === 'replay-ended');
    const positions = red.messages('samples').flatMap(({ payload }) => payload.position ?? []);
    assert.deepEqual([positions.length, positions.at(-1)], [89, -20]);
  });
});
