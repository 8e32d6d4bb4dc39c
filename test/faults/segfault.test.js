const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { name, dependencies } = require('../../package.json');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

const ROOT = path.join(__dirname, '../..');

/** The built package beside a serial binding that notes the time in `log` and crashes, whenever a port is opened. */
function installWithCrashingBinding(folder, log) {
  const inModules = (...parts) => path.join(folder, 'node_modules', ...parts);
  for (const entry of ['package.json', 'dist']) {
    fs.cpSync(path.join(ROOT, entry), inModules(name, entry), { recursive: true });
  }
  for (const other of Object.keys(dependencies).filter((each) => each !== 'serialport')) {
    fs.symlinkSync(path.join(ROOT, 'node_modules', other), inModules(other));
  }
  const binding = `exports.autoDetect = () => ({ open() {
    require('node:fs').appendFileSync(${JSON.stringify(log)}, Date.now() + '\\n');
    process.kill(process.pid, 'SIGSEGV');
    return new Promise(() => {});
  } });`;
  for (const [module, source] of Object.entries({ serialport: '', '@serialport/bindings-cpp': binding })) {
    fs.mkdirSync(inModules(module), { recursive: true });
    fs.writeFileSync(inModules(module, 'index.js'), source);
  }
}

describe('a serial binding that segfaults on open', function () {
  this.timeout(120_000);
  let folder;
  let red;
  before(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-segfault-'))));
  after(async () => {
    await red?.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  });

  it('shows as an error on its connection, is retried with back-off, and disturbs nothing else', async () => {
    const log = path.join(folder, 'crashes');
    fs.writeFileSync(log, '');
    installWithCrashingBinding(folder, log);
    const joint = (id, bus) => [
      { id: `${id} bus`, type: 'ak-can-bus', freezeTimeout: 10_000, ...bus },
      { id: `${id} joint`, type: 'ak-actuator', name: id, bus: `${id} bus`, model: 'AK80-9', canId: 1 },
      { id, type: 'ak-servo', actuator: `${id} joint`, complete: 'reached', wires: [['done']] },
    ];
    const flow = [...joint('real', { adapter: 'slcan', channel: path.join(folder, 'tty') }), ...joint('simulated')];
    red = await startNodeRed({ installedIn: { nodeRed: ROOT, user: folder }, flow });

    const crashes = () => fs.readFileSync(log, 'utf8').split('\n').filter(Boolean).map(Number);
    await until(
      () => crashes().length >= 5,
      () => `five crashes:\n${red.log}`,
      60_000,
    );
    assert.ok(crashes()[4] - crashes()[3] >= 1000, 'the fourth restart waits a second');
    await red.status('real bus', /link lost/);
    assert.equal(red.log.match(/SIGSEGV/g).length, 1);
    // Offline between two link processes, and tripped if one dies with the command in its hands.
    assert.match((await red.refusal('real', { payload: 90 })).message, /real: .*link process/);
    assert.equal((await red.ask('simulated', { payload: 90 }, 'done')).payload, 90);
  });
});
