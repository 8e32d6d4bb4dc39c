// Needs Debian's can-utils.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fc = require('fast-check');
const { BusLogReader } = require('../../dist/lib/files/bus-log');
const { candumpLine } = require('../../dist/lib/files/candump');
const { frameText } = require('../support/can-frames');
const { anyFrame } = require('../support/transport-contract');

const FRAMES = fc.sample(anyFrame, { seed: 2, numRuns: 200 });
const LOG = FRAMES.map((frame, index) => candumpLine(frame, 1700000000000 + 1.25 * index, 'can0')).join('');

describe('a recording of frames, against can-utils', () => {
  const run = (program, args, input) => execFileSync(program, args, { input, stdio: 'pipe' });
  function entries(log) {
    const reader = new BusLogReader();
    const all = [...reader.push(Buffer.from(log)), ...reader.push(new Uint8Array(0))];
    assert.equal(reader.unreadable, 0);
    return all;
  }

  it('is read by log2long, whose layout is then read as the same frames and times', () => {
    const long = run('log2long', [], LOG);
    assert.match(String(long), /^\(1700000000.000000\) +can0 +\w+ +\[\d\]/);
    assert.deepEqual(entries(long), entries(LOG));
  });

  it('is read by log2asc, with every id, kind, byte and time', () => {
    const rows = [...String(run('log2asc', ['can0'], LOG)).matchAll(/^ *([\d.]+) 1 +(\w+?)(x?) +Rx +d \d(.*)$/gm)];
    const read = rows.map(([, time, id, mark, bytes]) => {
      const data = Buffer.from(bytes.replaceAll(' ', ''), 'hex');
      return `${time} ${frameText({ id: parseInt(id, 16), extended: mark === 'x', data })}`;
    });
    assert.deepEqual(
      read,
      FRAMES.map((frame, index) => `${(index * 0.00125).toFixed(6)} ${frameText(frame)}`),
    );
  });
});
