const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { parse } = require('csv-parse/sync');
const { startNodeRed } = require('../support/node-red');
const { slcanDrives } = require('../support/slcan-drives');
const { until } = require('../support/until');

// A busy computer must not pass for a silent drive.
const PATIENT = { feedbackTimeout: 10000 };
const actuator = (id, settings) => ({ id, type: 'ak-actuator', bus: 'bus', model: 'AK80-9', ...PATIENT, ...settings });
const BUS = { id: 'bus', type: 'ak-can-bus', freezeTimeout: 20000 };
const ARM = [
  actuator('arm', { name: 'Arm', canId: 1 }),
  { id: 'servo', type: 'ak-servo', actuator: 'arm', complete: 'reached', velocity: 60, wires: [['moved']] },
  { id: 'telemetry', type: 'ak-telemetry', actuator: 'arm', wires: [['samples']] },
];
const recorder = (settings) => ({ id: 'record', type: 'ak-record', wires: [['recorded']], ...settings });
const text = (file) => fs.readFileSync(file, 'utf8');
const lineCount = (file) => text(file).split('\n').length - 1;
const table = (file) => parse(text(file), { bom: true, columns: true });

describe('ak-record', () => {
  let nodeRed;
  before(async () => (nodeRed = await startNodeRed()));
  after(() => nodeRed.stop());

  async function deploy(flow) {
    await nodeRed.deploy(flow);
    nodeRed.clear();
    await nodeRed.sample('samples', ({ state }) => state === 'idle');
  }
  const start = async (msg) => (await nodeRed.ask('record', { payload: 'start', ...msg }, 'recorded')).payload;
  const stop = () => nodeRed.ask('record', { payload: 'stop' }, 'recorded');
  const move = (degrees) => nodeRed.ask('servo', { payload: degrees }, 'moved');

  function childPid(test, script) {
    if (process.platform !== 'linux') test.skip();
    return nodeRed.linkPids().findLast((pid) => text(`/proc/${pid}/cmdline`).includes(script));
  }

  it('writes every sample of every connection, in order, under a dated name', async () => {
    const wrist = actuator('wrist', { name: '=wrist, "2"', bus: 'bus2', canId: 1, firmware: 'mit', units: 'rad' });
    const all = { id: 'all', type: 'ak-telemetry', actuator: 'arm', rate: 0, wires: [['all-samples']] };
    await deploy([BUS, { ...BUS, id: 'bus2' }, ...ARM, wrist, all, recorder()]);
    const { path: file, recording } = await start();
    assert.equal(recording, true);
    assert.match(path.relative(nodeRed.userDir, file), /^ak-recordings.telemetry-\d{4}-\d\d-\d\d-\d{6}\.csv$/);
    await move(90);
    await until(() => text(file).split('wrist').length > 50);
    const { payload, filename } = await stop();

    const rows = table(file);
    const counts = { rows: rows.length, dropped: 0, bytes: fs.statSync(file).size };
    assert.deepEqual(payload, { recording: false, path: filename, ...counts, duration: payload.duration });
    assert.deepEqual([...new Set(rows.map((row) => row.actuator))].sort(), ['\'=wrist, "2"', 'Arm']);
    const times = rows.map((row) => Number(row['time (s)']));
    assert.deepEqual(
      times,
      times.toSorted((a, b) => a - b),
    );
    const recorded = rows
      .filter((row) => row.actuator === 'Arm')
      .map((row) => `${row.timestamp} ${row['position (deg)']}`);
    await nodeRed.next('all-samples');
    const emitted = nodeRed.messages('all-samples').map(({ payload }) => `${payload.timestamp} ${payload.position}`);
    assert.ok(emitted.join().includes(recorded.join()));
    await nodeRed.status('record', `${rows.length} rows`);
  });

  it('makes a file that ak-motion plays back', async () => {
    const motion = { id: 'motion', type: 'ak-motion', velocity: 120, acceleration: 600, wires: [['played'], []] };
    await deploy([BUS, ...ARM, motion, recorder({ actuator: 'arm', path: 'taught.csv' })]);
    await start();
    await move(40);
    const { filename } = await stop();
    await move(0);
    await nodeRed.ask('motion', { payload: fs.readFileSync(filename) }, 'played');
    await nodeRed.sample('samples', ({ position }) => Math.abs(position - 40) < 3);
    assert.equal(path.basename((await start()).path), 'taught-2.csv');
  });

  it('writes the frames of both directions, up to the last stop frame of a deploy', async () => {
    const rig = slcanDrives([{ canId: 1, timeout: 0 }]);
    try {
      await deploy([{ ...BUS, ...rig.busNode }, ...ARM, recorder({ what: 'frames' })]);
      const { path: file } = await start({ filename: 'logs/bus.log' });
      await move(20);
      await nodeRed.deploy([]);
      const frames = text(file)
        .split(/(?<=\n)/)
        .map((line) => /^\(\d{10}\.\d{6}\) can0 (\w+#\w*)\n$/.exec(line)[1]);
      assert.ok(frames.some((frame) => frame.startsWith('00002901#')));
      await until(() => rig.sent.filter((frame) => frame === '00000101#00000000').length >= 3);
      assert.deepEqual(
        frames.filter((frame) => !frame.startsWith('00002')),
        rig.sent,
      );
    } finally {
      rig.close();
    }
  });

  it('ends with its summary on a deploy that leaves the node alone', async () => {
    const flow = [BUS, ...ARM, recorder()];
    await deploy(flow);
    const { path: file } = await start();
    await move(5);
    const ended = nodeRed.next('recorded');
    await nodeRed.deploy([...flow, { id: 'note', type: 'comment', wires: [] }], 'nodes');
    assert.equal((await ended).payload.rows, table(file).length);
  });

  it('refuses what it cannot do, and loses nothing by it', async () => {
    await deploy([BUS, ...ARM, recorder()]);
    const refusal = async (msg) => {
      const { code, message } = await nodeRed.refusal('record', { payload: 'start', ...msg });
      return `${code} ${message}`;
    };
    nodeRed.send('record', { payload: 'stop' });
    assert.match(await refusal({ payload: 'go' }), /^AK_BAD_INPUT .*"start" or "stop"/);
    assert.match(await refusal({ filename: 'a\nb' }), /^AK_BAD_INPUT .*msg.filename/);
    assert.match(await refusal({ actuator: ['Arm', 'leg'] }), /^AK_BAD_INPUT .*"leg"/);
    assert.match(await refusal({ filename: 'flows.json/run.csv' }), /^AK_BAD_CONFIG .*cannot write/);
    await start({ payload: true });
    assert.match(await refusal(), /recording to .* already/);
    assert.equal((await stop()).payload.dropped, 0);
    assert.equal(nodeRed.messages('errors').length, 5);
  });

  it('moves and stops the motor while the disk hangs, and catches up afterwards', async function () {
    await deploy([BUS, ...ARM, recorder()]);
    const { path: file } = await start();
    const writer = childPid(this, 'writer-main');
    process.kill(writer, 'SIGSTOP');
    try {
      await move(30);
      await move('stop');
    } finally {
      process.kill(writer, 'SIGCONT');
    }
    const { payload } = await stop();
    assert.deepEqual([payload.rows, payload.dropped], [table(file).length, 0]);
    assert.ok(table(file).some(({ state }) => state === 'stopping'));
  });

  it('ends with whole lines, an error and a count when the file can grow no more', async function () {
    if (spawnSync('prlimit', ['--version']).error) this.skip();
    await deploy([BUS, ...ARM, recorder()]);
    const { path: file } = await start();
    await until(() => lineCount(file) > 5);
    const [ended, caught] = [nodeRed.next('recorded'), nodeRed.next('errors')];
    execFileSync('prlimit', [`--pid=${childPid(this, 'writer-main')}`, `--fsize=${fs.statSync(file).size + 1001}`]);
    const { rows, dropped } = (await ended).payload;
    const { code, message } = (await caught).error;
    assert.equal(code, 'AK_LIMIT');
    assert.match(message, new RegExp(`the disk is full.* Rows written: ${rows}; dropped: ${dropped}$`));
    assert.ok(dropped > 0 && text(file).endsWith('\n'));
    assert.equal(table(file).length, rows);
    await move(10);
  });

  it('says so when its link process dies', async function () {
    await deploy([BUS, ...ARM, recorder()]);
    await start();
    const caught = nodeRed.next('errors');
    process.kill(childPid(this, 'link/main'), 'SIGKILL');
    assert.match((await caught).error.message, /the link process ended/);
  });

  it('leaves whole lines, and no process, when Node-RED is killed', async function () {
    await deploy([BUS, ...ARM, recorder({ what: 'frames' })]);
    const { path: file } = await start();
    const writer = childPid(this, 'writer-main');
    await until(() => lineCount(file) > 10);
    nodeRed.child.kill('SIGKILL');
    const running = () => fs.existsSync(`/proc/${writer}`) && !/\) Z /.test(text(`/proc/${writer}/stat`));
    await until(() => !running());
    assert.match(text(file), /^(\(\S+\) can0 \w+#\w+\n)+$/);
  });
});
