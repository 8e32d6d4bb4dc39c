// Needs Debian's python3-can and python3-serial. PYTHON names another interpreter that has them.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { createInterface } = require('node:readline');
const fc = require('fast-check');
const { frameText: toText } = require('../support/can-frames');
const { opener } = require('../support/can-peers');
const { createPtyPair } = require('../support/pty');
const { anyFrame, createRecorder, sendAll } = require('../support/transport-contract');
const { until } = require('../support/until');

const FRAMES = [
  '001#FFFFFFFFFFFFFFFC',
  '00000001#00002710',
  ...fc.sample(anyFrame, { seed: 1, numRuns: 300 }).map(toText),
];

describe('against python-can', () => {
  let cable, python, printed, transport, heard, written;

  /** Both are hosts, so each also hears the other's set-up commands. Ours opens last, and misses python-can's. */
  async function connect(adapter, pythonName, { bitrate = 1000000, standardFrames = false } = {}) {
    cable = createPtyPair();
    written = { ours: '', theirs: '' };
    cable.a.onData((bytes) => (written.ours += bytes.toString('latin1')));
    cable.b.onData((bytes) => (written.theirs += bytes.toString('latin1')));
    const args = [path.join(__dirname, 'peer.py'), pythonName, cable.b.path, bitrate, standardFrames ? 'STD' : 'EXT'];
    python = spawn(process.env.PYTHON ?? '/usr/bin/python3', args, { stdio: ['pipe', 'pipe', 'inherit'] });
    printed = [];
    createInterface(python.stdout).on('line', (line) => printed.push(line));
    await until(() => printed.shift() === 'ready', 'python-can to start');
    const recorder = createRecorder();
    heard = recorder.heard;
    transport = await opener(adapter, cable.a.path)(recorder.listener, { bitrate, standardFrames });
  }

  afterEach(async () => {
    await transport?.close();
    if (python.kill()) await once(python, 'close');
    cable.close();
  });

  for (const [adapter, pythonName] of [
    ['slcan', 'slcan'],
    ['usb-can-a', 'seeedstudio'],
  ]) {
    it(`${adapter} and its ${pythonName} read each other's frames`, async () => {
      await connect(adapter, pythonName);
      python.stdin.write(FRAMES.map((text) => `${text}\n`).join(''));
      await sendAll(transport, FRAMES);
      await until(() => printed.length >= FRAMES.length && heard.frames.length >= FRAMES.length);
      assert.deepEqual(printed, FRAMES);
      assert.deepEqual(heard.frames.map(toText), FRAMES);
      assert.equal(heard.noise, 0);
    });
  }

  for (const bitrate of [1000000, 500000, 125000]) {
    it(`slcan sets ${bitrate} bit/s with the same commands`, async () => {
      await connect('slcan', 'slcan', { bitrate });
      await until(() => written.ours.endsWith('O\r'));
      assert.equal(/C\rS\d\rO\r$/.exec(written.ours)[0], written.theirs.slice(0, 7));
    });

    it(`usb-can-a sets ${bitrate} bit/s with the same packet`, async () => {
      await connect('usb-can-a', 'seeedstudio', { bitrate, standardFrames: bitrate === 500000 });
      await until(() => written.ours.length >= 40);
      assert.equal(written.ours.slice(20), written.theirs);
    });
  }
});
