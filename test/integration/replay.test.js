const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { openReplay } = require('../../dist/lib/transport/replay');
const { assertNear } = require('../support/assert-near');
const { startNodeRed } = require('../support/node-red');
const { samplePath } = require('../support/samples');
const { sleep, until } = require('../support/until');
const { VirtualClock } = require('../support/virtual-clock');

const statusLine = (index) => `(${(1771611911 + index / 50).toFixed(6)}) can1 0000296F [8] 00 17 00 00 00 00 35 00\r\n`;
const servoLog = (count) =>
  `--- Logging Start ---\r\n${Array.from({ length: count }, (_, at) => statusLine(at)).join('')}`;

describe('the replay adapter', () => {
  let folder;
  before(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-replay-'))));
  after(() => fs.rmSync(folder, { recursive: true }));

  function save(name, content) {
    fs.writeFileSync(path.join(folder, name), content);
    return path.join(folder, name);
  }

  describe('by itself', () => {
    async function play(channel, clock = new VirtualClock()) {
      const heard = { frames: [], errors: [], warnings: [], ends: [] };
      const listener = {
        frame: (frame, timestamp) => heard.frames.push({ at: clock.now(), timestamp }),
        busError: (description) => heard.errors.push(description),
        warning: (warning) => heard.warnings.push(warning),
        lost: (problem) => heard.ends.push(problem),
      };
      return { ...heard, clock, transport: await openReplay({ channel }, listener, clock) };
    }
    /** Every deadline has passed already. */
    const hurried = () => ({
      time: 0,
      now() {
        return (this.time += 1e6);
      },
    });

    it('keeps the log’s timing and dates, and then ends once', async () => {
      const { frames, ends, clock, transport } = await play(save('timed.log', [0, 1, 6].map(statusLine).join('')));
      await clock.run(500);
      assert.deepEqual(
        frames,
        [0, 20, 120].map((ms) => ({ at: 300 + ms, timestamp: 1771611911000 + ms })),
      );
      await until(() => ends.length > 0);
      await transport.close();
      assert.deepEqual(
        ends.map(({ code }) => code),
        ['replay-ended'],
      );
    });

    it('reads no further ahead than it plays, and is silent once closed', async () => {
      const file = save('growing.log', servoLog(2000));
      const waiting = await play(file);
      await waiting.transport.close();
      await waiting.clock.run(400);
      assert.deepEqual([waiting.frames, waiting.ends], [[], []]);

      const { frames, ends } = await play(file, hurried());
      fs.appendFileSync(file, statusLine(2000));
      await until(() => ends.length > 0);
      assert.equal(frames.length, 2001);
    });

    it('closes without waiting out a gap that begins while it reads', async () => {
      const later = '(1771611999.000000) can1 0000296F#0017000000003500\n';
      const { frames, clock, transport } = await play(save('gap.log', statusLine(0) + '\n'.repeat(16300) + later));
      clock.advance(300);
      while (frames.length === 0) await Promise.resolve();
      await transport.close();
      assert.equal(frames.length, 1);
    });

    it('counts error frames, plays one interface, and names the line that it skips', async () => {
      const log = `${servoLog(2)}(1771611912.0) can1 20000088#0000040000000000\ngarbled 12\n(1771611912.0) can0 001#00\n`;
      const { frames, errors, warnings, ends } = await play(save('mixed.log', log), hurried());
      await until(() => ends.length > 0);
      assert.deepEqual([frames.length, errors], [2, ['a bit stuffing error']]);
      assert.deepEqual(
        warnings.map(({ code }) => code),
        ['bad-log-line', 'mixed-log'],
      );
      assert.match(warnings[0].message, /line 5, "garbled 12", cannot be read/);
      assert.match(ends[0].message, /has ended after 2 frames; line 5 could not be read/);
    });

    it('says why a path cannot be played', async () => {
      const refusal = (channel) => play(channel).catch(({ problem }) => `${problem.code}: ${problem.message}`);
      assert.match(await refusal(path.join(folder, 'none.log')), /^log-missing: There is no file/);
      assert.match(await refusal(folder), /^bad-log: .* it is not a file/);
      assert.match(await refusal(save('empty.log', '')), /^bad-log: .* it is empty/);
      assert.match(await refusal(save('path.csv', 'time,position\n')), /^bad-log: .* line 1, "time,position", is not/);
    });
  });

  describe('in a flow', () => {
    let nodeRed;
    before(async () => (nodeRed = await startNodeRed()));
    after(() => nodeRed.stop());

    async function replay(channel, actuator, type) {
      nodeRed.clear();
      const flow = [
        { id: 'bus', type: 'ak-can-bus', adapter: 'replay', channel },
        { id: 'arm', type: 'ak-actuator', name: 'Arm', bus: 'bus', model: 'AK45-36', ...actuator },
        { id: 'telemetry', type: 'ak-telemetry', actuator: 'arm', rate: 0, wires: [['samples']] },
        { id: 'scan', type: 'ak-scan', bus: 'bus', wires: [['found']] },
      ];
      await nodeRed.deploy(flow, type);
    }
    const samples = () => nodeRed.messages('samples').map(({ payload }) => payload);
    const readings = () => samples().filter((sample) => 'position' in sample);
    const warnings = () =>
      nodeRed.log.split('\n').filter((line) => /\[warn\](?!.*ended after \d+ frames\.)/.test(line));
    const ended = () => until(() => readings().length > 0 && samples().at(-1).problem?.code === 'replay-ended');

    async function findsTheDriveAt111(channel, count) {
      await replay(channel, { canId: 1 });
      await nodeRed.status('telemetry', 'offline, 111 heard');
      await nodeRed.status('bus', 'replay ended');
      const { found, problems } = (await nodeRed.ask('scan', {}, 'found')).payload;
      assert.deepEqual(
        found.map(({ canId }) => canId),
        [111],
      );
      assert.match(problems[0].message, /^Nothing from 1; a servo drive is at 111/);
      assert.deepEqual(readings(), []);

      await replay(channel, { canId: 111 }, 'nodes');
      await ended();
      assert.equal(readings().length, count);
      assert.ok(
        readings().every(({ position, temperature, fault }) => position === 2.3 && temperature === 53 && !fault),
      );
    }

    it('says where the drive is, plays again for that id, and then stays ended', async () => {
      await findsTheDriveAt111(save('idle.log', servoLog(20)), 20);
      assert.equal(readings()[1].timestamp, 1771611911020);
      await sleep(700);
      assert.equal(readings().length, 20);
    });

    it('yields the 430 samples of a real servo log, with no warning', async function () {
      this.timeout(60000);
      await findsTheDriveAt111(samplePath(this, 'ak45-36_servo_idle.candump.txt'), 430);
      assert.deepEqual(warnings(), []);
    });

    it('tells commands from replies in a real MIT capture, with no warning', async function () {
      const file = samplePath(this, 'ak80-64_mit_frames.csv');
      await replay(file, { canId: 0x17, firmware: 'mit', model: 'AK80-64', units: 'rad' });
      await ended();
      assert.equal(readings().length, fs.readFileSync(file, 'utf8').match(/^0x17,0x8,0x17/gm).length);
      assertNear(readings()[1].position, -6.811, 0.001);
      assert.ok(readings().every(({ temperature, fault }) => temperature === 26 && !fault));
      assert.deepEqual(warnings(), []);
    });

    it('finds a log under the user directory, and logs the line that it cannot read', async () => {
      fs.writeFileSync(path.join(nodeRed.userDir, 'bench.log'), `${servoLog(3)}(1771611912.0) can1 0000296F [8] 00\n`);
      await replay('bench.log', { canId: 111 });
      await ended();
      await until(() => warnings().length > 0);
      assert.match(warnings()[0], /line 5, .* cannot be read/);
    });
  });
});
