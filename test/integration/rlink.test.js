const assert = require('node:assert/strict');
const { existsSync, readdirSync, readFileSync } = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { modelData } = require('../../dist/lib/actuator/models');
const { systemClock } = require('../../dist/lib/clock');
const { decodeParameters } = require('../../dist/lib/codec/serial');
const { SimulatedSerialDrive } = require('../../dist/lib/simulator/serial/drive');
const { assertNear } = require('../support/assert-near');
const { startNodeRed } = require('../support/node-red');
const { createPty } = require('../support/pty');
const { samplePath } = require('../support/samples');
const { until } = require('../support/until');

/** In ms, between two writes to one part of a drive's flash. */
const FLASH_GAP = 5000;

/** Every element of a parameter file, read without the code under test. */
function elementsOf(xml) {
  const elements = [...xml.matchAll(/<([\w.]+)>([^<]*)<\/\1>/g)];
  return Object.fromEntries(
    elements.map(([, name, text]) => [name, isNaN(text) ? text.replaceAll('&apos;', "'") : Number(text)]),
  );
}

describe('an R-link on a pseudo-terminal, in a real Node-RED', function () {
  this.timeout(60_000);
  let red;
  let pty;
  let drive;

  before(async () => (red = await startNodeRed()));
  after(() => red?.stop());
  beforeEach(() => {
    pty = createPty();
    drive = undefined;
  });
  afterEach(async () => {
    await red.deploy([]);
    drive?.close();
    pty.close();
  });

  function plugIn(settings) {
    const { motor } = modelData('AK80-9', 'servo');
    drive = new SimulatedSerialDrive(systemClock, { firmware: 'servo', motor, ...settings }, pty.write);
    pty.onData((bytes) => drive.receive(bytes));
  }

  const serviceFlow = (rlink = {}) => [
    { id: 'rlink', type: 'ak-rlink', port: pty.path, freezeTimeout: 20_000, ...rlink },
    { id: 'drive', type: 'ak-drive', rlink: 'rlink', untried: true, wires: [['result'], ['progress']] },
    { id: 'unticked', type: 'ak-drive', rlink: 'rlink', wires: [['result'], []] },
    { id: 'estop', type: 'ak-stop', wires: [['stopped']] },
    { id: 'reset', type: 'ak-stop', action: 'reset', wires: [['stopped']] },
  ];
  const controlFlow = (actuator = {}) => [
    ...serviceFlow(),
    {
      id: 'joint',
      type: 'ak-actuator',
      name: 'knee',
      via: 'rlink',
      rlink: 'rlink',
      model: 'AK80-9',
      feedbackTimeout: 2000,
      ...actuator,
    },
    {
      id: 'servo',
      type: 'ak-servo',
      actuator: 'joint',
      velocity: 120,
      acceleration: 600,
      complete: 'reached',
      wires: [['moved']],
    },
    { id: 'mit', type: 'ak-mit', actuator: 'joint', complete: 'reached', wires: [['moved']] },
    { id: 'motion', type: 'ak-motion', wires: [['moved'], []] },
    { id: 'filter', type: 'ak-fault-filter', wires: [[], [], ['faults']] },
    { id: 'zero', type: 'ak-set-origin', actuator: 'joint', wires: [['zeroed']] },
    { id: 'telemetry', type: 'ak-telemetry', actuator: 'joint', rate: 50, wires: [['samples', 'filter']] },
  ];
  const service = async (action, payload, more) =>
    (await red.ask('drive', { action, payload, ...more }, 'result')).payload;
  const confirmed = (action, payload, more) => service(action, payload, { confirm: true, ...more });

  async function deployControl(actuator) {
    await red.deploy(controlFlow(actuator));
    await red.sample('samples', ({ state }) => state === 'idle');
  }

  for (const settings of [{}, { valuesOnly: true }, { firmware: 'v3' }]) {
    it(`zeroes, moves, reports and stops ${JSON.stringify(settings)}`, async () => {
      plugIn({ position: Math.PI / 6, ...settings });
      await deployControl({ firmware: settings.firmware });
      await red.ask('zero', {}, 'zeroed');
      await red.ask('servo', { payload: 60 }, 'moved');
      assertNear(drive.position, Math.PI / 2, 0.04);
      const sample = await red.sample('samples', ({ position }) => Math.abs(position - 60) < 0.5);
      assert.deepEqual([sample.voltage, sample.motorTemperature, drive.flashWrites], [48, undefined, 0]);
      assert.match((await red.refusal('drive', { action: 'reboot' })).message, /knee is active/);

      if (settings.firmware === 'v3') {
        await red.ask('mit', { payload: { position: 50, kp: 60, kd: 1 } }, 'moved');
        assert.equal(drive.output.mode, 'mit');
      }
      await red.ask('estop', {}, 'stopped');
      await until(() => !drive.enabled);
      assert.equal((await red.refusal('drive', { action: 'calibrate', confirm: true })).code, 'AK_TRIPPED');
      await red.ask('reset', {}, 'stopped');
    });
  }

  for (const firmware of ['servo', 'v3']) {
    it(`sends every other command of the manual to ${firmware} firmware`, async () => {
      plugIn({ firmware, position: 2.5 * Math.PI });
      await red.deploy(serviceFlow());
      assert.deepEqual(await service('single-turn'), { degrees: 90 });
      assert.deepEqual(await service('multi-turn'), { degrees: 450 });

      const raw = { id: 'raw', type: 'ak-servo', actuator: 'joint', wires: [['moved']] };
      const save = { id: 'save', type: 'ak-set-origin', actuator: 'joint', mode: 'permanent', wires: [['zeroed']] };
      await red.deploy([...controlFlow({ firmware }), raw, save]);
      await red.sample('samples', ({ state }) => state === 'idle');
      await red.ask('save', {}, 'zeroed');
      assert.equal(drive.flashWrites, 1);
      const commands = {
        'position-direct': { position: 1, direct: true },
        handbrake: { handbrake: 1 },
        brake: { brake: 1 },
        current: { current: 0.01 },
        duty: { duty: 0.01 },
      };
      for (const [mode, payload] of Object.entries(commands)) {
        await red.ask('raw', { payload }, 'moved');
        await until(() => drive.output?.mode === mode);
      }
    });
  }

  it('follows a planned move, and passes a serial fault through the fault filter', async () => {
    plugIn();
    await deployControl();
    await red.ask('motion', { payload: { knee: 20 } }, 'moved');
    await until(() => Math.abs(drive.position - Math.PI / 9) < 0.01);
    const raised = red.next('faults');
    drive.impose({ fault: 18 });
    assert.match(JSON.stringify((await raised).payload), /unbalanced-currents/);
    drive.impose({ fault: null });
    await red.deploy(controlFlow());
    await red.sample('samples', ({ voltage }) => voltage === 48);
    await red.ask('reset', {}, 'stopped');
  });

  it('trips when the cable is pulled in motion, and brings back telemetry but not motion', async () => {
    plugIn();
    await deployControl();
    red.send('servo', { payload: { velocity: 30 } });
    await until(() => drive.velocity > 1);
    pty.unplug();
    await red.sample('samples', ({ fault }) => fault?.code === 'port-lost');
    pty.replug();
    assert.equal((await red.sample('samples', ({ voltage }) => voltage === 48)).state, 'tripped');
    await until(() => !drive.enabled);
    await red.ask('reset', {}, 'stopped');
  });

  it('tells silence, noise and the MIT console apart', async () => {
    await red.deploy(controlFlow());
    await red.status('servo', 'drive silent');
    assert.match((await red.refusal('servo', { payload: 1 })).message, /not one byte/);
    const quiet = pty.onData(() => pty.write('\x02\xffMain menu\r\n'));
    await red.status('servo', 'unreadable data');
    assert.match((await red.refusal('drive', {})).message, /do not parse/);
    quiet();
    plugIn({ firmware: 'mit' });
    await red.status('servo', 'MIT console only');
  });

  it('identifies, reads, writes and restores a drive that has no actuator', async () => {
    plugIn({ firmware: 'v3' });
    await red.deploy(serviceFlow());
    assert.equal((await service()).name, 'CMESC_AK80_9_HW_V3.2');
    assert.equal(await service('console', 'ping'), 'pong\n');
    assert.deepEqual(await service('values', ['voltage']), { voltage: 48 });
    assert.equal((await service('position-stream', { duration: 500 }))[0].degrees, 0);

    const write = { action: 'write-parameters', payload: { canId: 7 } };
    assert.match((await red.refusal('drive', { ...write, confirm: 'true' })).message, /canId 104 → 7.*msg\.confirm/);
    assert.equal((await red.refusal('unticked', { ...write, confirm: true })).code, 'AK_BAD_CONFIG');
    assert.equal(drive.flashWrites, 0);
    const written = await red.ask('drive', { ...write, confirm: true }, 'result');
    assert.equal(written.confirm, undefined);
    await service('reboot');
    assert.equal((await service('read-parameters')).settings.canId.value, 7);

    await sleep(FLASH_GAP);
    await confirmed('restore', readFileSync(written.payload.backups[0]));
    assert.equal(decodeParameters('app', drive.block('app')).controller_id, 104);
  });

  it('keeps the gap between flash writes through a deploy', async () => {
    plugIn();
    const start = systemClock.now();
    for (const canId of [1, 2]) {
      await red.deploy(serviceFlow());
      red.clear();
      red.send('drive', { action: 'write-parameters', payload: { canId }, confirm: true });
      await until(() => red.messages('result').length + red.messages('errors').length > 0);
    }
    // On a very slow host the gap has passed by itself.
    const [refused] = red.messages('errors');
    if (refused) assert.match(refused.error.message, /flash.*try again in/);
    else assert.ok(systemClock.now() - start >= FLASH_GAP, 'it was written twice');
    assert.equal(drive.flashWrites, refused ? 1 : 2);
  });

  for (const [model, firmware] of [
    ['AK40-10_V2', 'servo'],
    ['AKA60-6_V3', 'v3'],
  ]) {
    it(`keeps every value of the vendor's ${model} files through an import and an export`, async function () {
      plugIn({ firmware });
      const files = { motor: samplePath(this, `${model}.McParams`), app: samplePath(this, `${model}.AppParams`) };
      await red.deploy(serviceFlow());
      for (const [kind, file] of Object.entries(files)) {
        assert.equal((await confirmed('import', readFileSync(file), { includeCalibration: true })).written, true);
        const original = elementsOf(readFileSync(file, 'utf8'));
        assert.ok(Object.keys(original).length >= 132);
        assert.deepEqual(elementsOf(await service(`export-${kind}`)), original);
      }
    });
  }

  it('gives a clear error, and leaves the backup, when the cable is pulled in the middle of a write', async () => {
    plugIn();
    const before = drive.block('motor');
    const pull = pty.onData((bytes) => bytes.includes(Buffer.from('0301b60d', 'hex')) && setImmediate(pty.unplug));
    await red.deploy(serviceFlow().map((node) => (node.id === 'drive' ? { ...node, backupFolder: 'pulled' } : node)));
    const { code, message } = await red.refusal('drive', {
      action: 'write-parameters',
      payload: { maxCurrent: 5 },
      confirm: true,
    });
    pull();

    const folder = path.join(red.userDir, 'pulled');
    const backup = path.join(folder, readdirSync(folder)[0]);
    assert.equal(code, 'AK_OFFLINE');
    assert.match(message, /is gone.*may or may not have been written/);
    assert.ok(message.includes(backup), message);
    assert.deepEqual(elementsOf(readFileSync(backup, 'utf8')), decodeParameters('motor', before));
    pty.replug();
    await red.status('drive', 'port open');
    const { changes } = await service('diff', readFileSync(backup));
    assert.deepEqual(
      changes.map(({ name, from, to }) => [name, from, to]),
      [['maxCurrent', 5, 60]],
    );
  });

  it('calibrates a servo drive and switches it to MIT firmware', async () => {
    plugIn();
    await red.deploy(serviceFlow());
    red.clear();
    const { backups } = await confirmed('calibrate');
    assert.ok(existsSync(backups[0]));
    const stages = new Set(red.messages('progress').map(({ payload }) => payload.stage));
    assert.deepEqual([...stages], ['winding', 'flux', 'encoder', 'backup', 'write', 'verify']);
    const { shaftPosition } = drive;
    assert.equal((await confirmed('switch-mode', 'mit')).drive.firmware, 'mit');
    assertNear(drive.shaftPosition, shaftPosition, 0.001);
  });

  it('sets up and calibrates a MIT drive', async () => {
    plugIn({ firmware: 'mit' });
    await red.deploy(serviceFlow());
    assert.equal((await confirmed('write-mit-settings', { timeout: 200 })).settings.timeout, 200);
    await sleep(FLASH_GAP);
    assert.equal((await confirmed('calibrate')).electricalOffset, 2.153736);
    assert.ok(red.messages('progress').some(({ topic, payload }) => topic === 'calibrate' && payload.percent === 100));
  });

  it('ends a calibration on an emergency stop, which holds without an actuator too', async () => {
    plugIn();
    await red.deploy(serviceFlow());
    const refusal = red.refusal('drive', { action: 'calibrate', confirm: true });
    await until(() => drive.enabled);
    await red.ask('estop', {}, 'stopped');
    assert.match((await refusal).message, /emergency stop.*Nothing was written/);
    await until(() => !drive.enabled);
    assert.equal(drive.flashWrites, 0);
    assert.equal((await red.refusal('drive', { action: 'reboot' })).code, 'AK_TRIPPED');
    await red.ask('reset', {}, 'stopped');
  });

  it('disables a motor that the MIT console enabled, on a deploy', async () => {
    plugIn({ firmware: 'mit' });
    await red.deploy(serviceFlow());
    await confirmed('console', 'run');
    assert.equal(drive.enabled, true);
    await red.deploy([...serviceFlow(), { id: 'note', type: 'comment' }], 'nodes');
    await until(() => !drive.enabled);
  });

  it('ends a calibration when Node-RED is killed', async () => {
    plugIn();
    const doomed = await startNodeRed({ flow: serviceFlow() });
    const reboots = [];
    pty.onData((bytes) => bytes.includes(Buffer.from('02011dc39c03', 'hex')) && reboots.push(bytes));
    try {
      doomed.send('drive', { action: 'calibrate', confirm: true });
      await until(() => drive.enabled);
      doomed.child.kill('SIGKILL');
      await until(() => reboots.length > 0);
      assert.deepEqual([drive.enabled, drive.flashWrites], [false, 0]);
    } finally {
      await doomed.stop();
    }
  });

  it('picks the simulated drive by its `simulate` setting, and names an exported file', async () => {
    await red.deploy(serviceFlow({ port: 'simulator', simulate: 'v3' }));
    assert.equal((await service()).firmware, 'v3');
    const { filename, payload } = await red.ask('drive', { action: 'export-app' }, 'result');
    assert.deepEqual([filename, elementsOf(payload).controller_id], ['AK80-9.AppParams', 104]);
    const nameAfter = async (given) =>
      (await red.ask('drive', { action: 'export-motor', filename: given }, 'result')).filename;
    assert.equal(await nameAfter(filename), 'AK80-9.McParams', 'a second export must not replace the first');
    assert.equal(await nameAfter('saved/knee.xml'), 'saved/knee.xml');
    const wrong = { action: 'import', payload: Buffer.from('time,position'), filename: 'walk.csv', confirm: true };
    assert.match((await red.refusal('drive', wrong)).message, /walk\.csv cannot be read/);
    assert.equal((await red.refusal('drive', { action: 'update-firmware' })).code, 'AK_BAD_INPUT');
  });
});
