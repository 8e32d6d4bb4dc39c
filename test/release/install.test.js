const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { promisify } = require('node:util');
const { assertNear } = require('../support/assert-near');
const { startNodeRed } = require('../support/node-red');
const { slcanDrives } = require('../support/slcan-drives');

const ROOT = path.join(__dirname, '../..');
const { name: PACKAGE } = require('../../package.json');
const NODE_RED = `node-red@${require('node-red/package.json').version}`;

async function run(cwd, command, ...args) {
  // npm hands its scripts this checkout's own location, which must not leak into the install.
  const env = { ...process.env, npm_config_local_prefix: undefined };
  return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1e8 })).stdout;
}

describe('the package, installed outside the checkout', function () {
  this.timeout(900000);
  let scratch;
  let tarball;
  let nodeRed;

  before(async () => {
    scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-release-'));
    await run(ROOT, 'npm', 'pack', '--pack-destination', scratch);
    tarball = path.join(scratch, fs.readdirSync(scratch)[0]);
    nodeRed = await npmInstall(NODE_RED);
  });
  after(() => fs.rmSync(scratch, { recursive: true, force: true }));

  async function npmInstall(...args) {
    const folder = fs.mkdtempSync(path.join(scratch, 'installed-'));
    fs.writeFileSync(path.join(folder, 'package.json'), '{"private": true}');
    await run(folder, 'npm', 'install', '--prefer-offline', ...args);
    return folder;
  }

  /** As the palette manager does it: in a folder apart from Node-RED's, and strict about the version of Node. */
  const install = (...args) => npmInstall('--omit=dev', '--engine-strict', ...args);

  /** Moves a servo and a MIT drive over SLCAN. Gives the error of a command on a SocketCAN interface that is not there. */
  async function runFlow(user) {
    const wire = slcanDrives([{ canId: 1 }, { canId: 2, firmware: 'mit' }]);
    const actuator = (id, settings) => ({
      id,
      type: 'ak-actuator',
      bus: 'bus',
      model: 'AK80-9',
      feedbackTimeout: 3000,
      ...settings,
    });
    const flow = [
      wire.busNode,
      { id: 'kernel', type: 'ak-can-bus', adapter: 'socketcan', channel: 'nosuchcan0' },
      actuator('a1', { name: 'shoulder', canId: 1 }),
      actuator('a2', { name: 'elbow', canId: 2, firmware: 'mit' }),
      actuator('a3', { name: 'wrist', canId: 3, bus: 'kernel' }),
      { id: 'servo-node', type: 'ak-servo', complete: 'reached', wires: [['out']] },
      { id: 'mit-node', type: 'ak-mit', complete: 'reached', wires: [['out']] },
      { id: 'telemetry', type: 'ak-telemetry', wires: [['samples']] },
    ];
    const red = await startNodeRed({ installedIn: { nodeRed, user }, flow });
    try {
      assert.doesNotMatch(red.log, /\[error\]|Cannot find module/);
      for (const [node, name, canId, degrees] of [
        ['servo-node', 'shoulder', 1, 90],
        ['mit-node', 'elbow', 2, -45],
      ]) {
        await red.sample('samples', (sample) => sample.actuator === name && sample.state === 'idle');
        await red.ask(node, { actuator: name, payload: degrees }, 'out');
        assertNear((await red.sample('samples', (sample) => sample.actuator === name)).position, degrees, 2);
        assertNear(wire.bus.drive(canId).position, (degrees * Math.PI) / 180, 0.04);
      }
      const nodes = await (await fetch(`${red.url}/nodes/${PACKAGE}`)).json();
      assert.deepEqual(
        nodes.nodes.filter(({ err, types }) => err || types.length !== 1),
        [],
      );
      for (const file of fs.readdirSync(path.join(ROOT, 'resources'))) {
        assert.equal((await fetch(`${red.url}/resources/${PACKAGE}/${file}`)).status, 200, file);
      }
      return await red.refusal('servo-node', { actuator: 'wrist', payload: 1 });
    } finally {
      await red.stop();
      wire.close();
    }
  }

  it('holds only what users need', async () => {
    const entries = (await run(scratch, 'tar', '-tzf', tarball)).trim().split('\n');
    const tops = new Set(entries.map((entry) => entry.split('/')[1]));
    assert.deepEqual([...tops].sort(), [
      'LICENSE',
      'README.md',
      'dist',
      'docs',
      'examples',
      'package.json',
      'resources',
    ]);
  });

  describe('from the tarball', () => {
    let folder;
    before(async () => (folder = await install(tarball)));

    it('moves a servo drive and a MIT drive, and has a working SocketCAN addon', async () => {
      assert.match((await runFlow(folder)).message, /nosuchcan0/);
      await run(folder, process.execPath, '-e', "require('socketcan')");
    });

    it('gives its codec to require and to import, without loading anything else', async () => {
      const use = "const { id, data } = encodeServoCommand(1, { mode: 'position-direct', degrees: 90 });";
      const print = "console.log(id.toString(16), Buffer.from(data).toString('hex'));";
      const others =
        "console.log(Object.keys(require.cache).filter((file) => !file.includes('/lib/codec/') && !file.endsWith('/lib/errors.js')));";
      const required = `const { encodeServoCommand } = require('${PACKAGE}/codec'); ${use} ${print} ${others}`;
      const imported = `import { encodeServoCommand } from '${PACKAGE}/codec'; ${use} ${print}`;
      assert.equal(await run(folder, process.execPath, '-e', required), '401 000dbba0\n[]\n');
      assert.equal(await run(folder, process.execPath, '--input-type=module', '-e', imported), '401 000dbba0\n');
    });

    it("gives its codec's types", async () => {
      const source = [
        `import { encodeServoCommand, type CanFrame } from '${PACKAGE}/codec';`,
        "export const frame: CanFrame = encodeServoCommand(1, { mode: 'duty', duty: 0.2 });",
        '// @ts-expect-error: there is no such mode',
        "encodeServoCommand(1, { mode: 'fly' });",
      ];
      fs.writeFileSync(path.join(folder, 'user.ts'), source.join('\n'));
      const options = ['--noEmit', '--strict', '--module', 'node16'];
      assert.equal(
        await run(folder, process.execPath, require.resolve('typescript/bin/tsc'), ...options, 'user.ts'),
        '',
      );
    });

    it('gives the simulator as a command', async () => {
      assert.match(await run(folder, path.join(folder, 'node_modules/.bin/ak-simulator'), '--help'), /--drive/);
    });
  });

  it('runs without its optional dependency, whose absence only the SocketCAN adapter mentions', async () => {
    const folder = await install('--omit=optional', tarball);
    assert.equal(fs.existsSync(path.join(folder, 'node_modules/socketcan')), false);
    assert.match((await runFlow(folder)).message, /socketcan.*not installed/i);
  });

  it('builds itself and runs from a git URL', async () => {
    await runFlow(await npmInstall(`git+${pathToFileURL(ROOT)}`));
  });
});
