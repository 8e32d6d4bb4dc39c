const assert = require('node:assert/strict');
const fc = require('fast-check');
const { BusLogReader } = require('../../../dist/lib/files/bus-log');
const { candumpLine } = require('../../../dist/lib/files/candump');
const { LogTiming } = require('../../../dist/lib/files/log-timing');
const { frameText } = require('../../support/can-frames');
const { anyFrame } = require('../../support/transport-contract');

/** The first piece is long enough to show the encoding, as a read from a file is. */
function read(content, piece = 16384) {
  const bytes = Buffer.from(content);
  const reader = new BusLogReader();
  const entries = reader.push(bytes.subarray(0, 32));
  for (let at = 32; at < bytes.length; at += piece) entries.push(...reader.push(bytes.subarray(at, at + piece)));
  entries.push(...reader.push(new Uint8Array(0)));
  const frames = entries.map((entry) => (entry.kind === 'frame' ? frameText(entry.frame) : `error ${entry.classes}`));
  return { entries, frames, reader };
}

const FRAMES = ['0000296F#0017000000003500', '017#173A427FF7FF'];
const LOG = FRAMES.map((text, index) => `(1700000000.0${index}0000) can0 ${text}\n`).join('');

describe('a bus log', () => {
  const [long, short] = ['00 17 00 00 00 00 35 00', '17 3A 42 7F F7 FF'];
  const binary = (hex) => hex.replace(/\w\w/g, (byte) => parseInt(byte, 16).toString(2).padStart(8, '0'));
  const swapped = (hex) => hex.split(' ').reverse().join('`');
  const prefixed = (hex) => hex.replace(/\w\w/g, '0x$&');
  const forms = {
    'candump -L': LOG,
    'candump -L -x': LOG.replaceAll('\n', ' R\n'),
    'cansend notation': `0000296f#00.17.00.00.00.00.35.00\n${FRAMES[1]}`,
    candump: `  can0  0000296F   [8]  ${long}\n  can0       017   [6]  ${short}\n`,
    'candump -ta -a': ` (1700000000.000000)  can0  0000296F   [8]  ${long}   '......5.'\n (1700000000.010000)  can0  017   [6]  ${short}    '.:B ''.'\n`,
    'candump -tA -x': ` (2026-02-21 03:25:11.926620)  can0  RX - -  0000296F   [8]  ${long}\n (2026-02-21 03:25:11.936620)  can0  TX - -  017   [6]  ${short}\n`,
    'candump -i': `can0 0000296F [8] ${binary(long)}\ncan0 017 [6] ${binary(short)}\n`,
    'candump -S': `can0 0000296F [8] ${swapped(long)}\ncan0 017 [6] ${swapped(short)}\n`,
    'candump -c': `  \x1b[1m\x1b[31mcan0\x1b[0m  0000296F   [8]  ${long}\n  \x1b[1m\x1b[31mcan0\x1b[0m  017   [6]  ${short}\n`,
    'banners, comments and blank lines': `Bench 2, Kühlung 20 °C\n$ candump -L can0\n\n${LOG.replace('\n', '\n \n--- Logging Start: 03:25 ---\n# note\n')}`,
    'remote and CAN FD frames among the rest': `${LOG}(1700000001.0) can0 123#R\n(1700000001.0) can0 123##1AABB\ncan0 123 [2] remote request\ncan0 123 [02] AA BB\n`,
    'a block pasted from a report': `\`\`\`\n${LOG}\`\`\`\n`,
    CRLF: LOG.replaceAll('\n', '\r\n'),
    'CR alone': LOG.replaceAll('\n', '\r'),
    'a byte-order mark on each of two joined files': LOG.replace(/^\(/gm, '\uFEFF('),
    'UTF-16': Buffer.from(`\uFEFF${LOG.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'big-endian UTF-16 without a mark': Buffer.from(LOG, 'utf16le').swap16(),
    'the zeros that a power cut leaves': LOG + '\0'.repeat(4096),
    "a logic analyser's CSV": `identifier,num_data_bytes,data,remote_frame\n0x296F,0x8,${prefixed(long)},\n0x17,,,\n0x17,0x2,,true\n0x17,0x6,${prefixed(short)},\n`,
    'that CSV from a spreadsheet': `Capture 1\n"Data";"Identifier"\n"${long}";"0x296F"\n;\n${short};0x0000000000000017\n`,
  };
  for (const [form, content] of Object.entries(forms)) {
    it(`is read as ${form}, in pieces of any size`, () => {
      for (const piece of [1, 7, 16384]) {
        const { frames, reader } = read(content, piece);
        assert.deepEqual([frames, reader.unreadable], [FRAMES, 0]);
      }
    });
  }

  it('keeps error frames apart from frames', () => {
    const log = `(1.0) can0 20000088#0000040000000000\n can0 20000088 [8] 00 00 04 00 00 00 00 00 ERRORFRAME\n\tprotocol-violation{{bit-stuffing-error}{}}\n\tbus-error\n`;
    const { frames, reader } = read(log);
    assert.deepEqual([frames, reader.unreadable], [['error 136', 'error 136'], 0]);
  });

  it('counts an error once where candump -e, not knowing its class, prints it again', () => {
    const error = '20000204   [8]  00 30 00 00 00 00 80 60   ERRORFRAME';
    const { frames, reader } = read(`  can0  ${error}\n\t${error}\n`);
    assert.deepEqual([frames, reader.unreadable], [['error 516'], 0]);
  });

  it('names each line that it cannot read, and reads on', () => {
    const bad = [
      '(1.0) can0 017#173',
      'can0 017 [8] 17 3A',
      '(soon) can0 017#17',
      'can0 800#00',
      `017#${'00'.repeat(9)}`,
      'x'.repeat(100_000),
      'oops 1',
    ];
    for (const piece of [1, 16384]) {
      const { frames, reader } = read(`${LOG}${bad.join('\n')}\n${LOG}`.replaceAll('\n', '\r\n'), piece);
      assert.deepEqual(frames, [...FRAMES, ...FRAMES]);
      assert.equal(reader.complaint, 'line 3, "(1.0) can0 017#173", cannot be read as a frame');
      assert.equal(reader.unreadableLines, 'lines 3, 4, 5, 6, 7 and 2 more');
    }
  });

  it('is refused when it holds no frames, without being read to its end', () => {
    assert.throws(() => read('\n\n'), /it is empty/);
    assert.throws(() => read('time,position\n0,1\n'), /line 1, "time,position", is not a frame/);
    assert.throws(() => read('id,data\n23,0x17\n'), /line 2, "23,0x17", cannot be read/);
    for (const piece of ['x\n'.repeat(8192), 'x'.repeat(16384)]) {
      const reader = new BusLogReader();
      assert.throws(() => {
        for (let count = 0; count < 100; count++) reader.push(Buffer.from(piece));
      }, /line 1/);
    }
  });

  it('gives back any frame that was recorded', () => {
    assert.equal(
      candumpLine(read(LOG).entries[1].frame, 1700000000010.25, 'can0'),
      '(1700000000.010250) can0 017#173A427FF7FF\n',
    );
    const property = fc.property(anyFrame, (frame) => {
      assert.deepEqual(read(candumpLine(frame, 1234.5, 'vcan0')).entries, [
        { kind: 'frame', time: 1234.5, channel: 'vcan0', frame: { ...frame } },
      ]);
    });
    fc.assert(property, { seed: 1 });
  });

  describe('timing', () => {
    function moments(...stamps) {
      const { entries } = read(stamps.map((stamp) => `${stamp && `(${stamp})`} can0 001#00\n`).join(''));
      const timing = new LogTiming(entries, 5e11);
      return entries.map((entry) => timing.next(entry));
    }
    const offsets = (...stamps) => moments(...stamps).map(({ offset }) => offset);

    it('keeps the dates of a log that has them', () => {
      assert.deepEqual(moments('1700000000.000000', '1700000000.020500')[1], {
        offset: 20.5,
        timestamp: 1700000000020.5,
      });
      assert.equal(moments('2026-02-21 03:25:11.500000')[0].timestamp, new Date(2026, 1, 21, 3, 25, 11, 500).getTime());
    });

    it('tells times since the start from times since the frame before', () => {
      assert.deepEqual(moments('000.000000', '000.020000', '000.040000')[2], { offset: 40, timestamp: 5e11 + 40 });
      assert.deepEqual(offsets('000.000000', '000.020000', '000.019000', '000.021000'), [0, 20, 39, 60]);
      assert.deepEqual(offsets('000.000000', '000.020000', '000.020000'), [0, 20, 40]);
    });

    it('counts the time since the frame before on lines that are passed over, too', () => {
      const pair = (ms) => `(000.0${ms}000) can0 701 [1] remote request\n(000.00${20 - ms}000) can0 001 [1] 00\n`;
      const { entries } = read([15, 13, 16, 14].map(pair).join(''));
      const timing = new LogTiming(entries, 0);
      assert.deepEqual(
        entries.map((entry) => timing.next(entry).offset),
        [0, 20, 40, 60],
      );
    });

    it('takes the zeros of candump -H, on an adapter without a clock, for no times', () => {
      assert.deepEqual(moments(...Array(3).fill('0000000000.000000')), [{ offset: 0 }, { offset: 10 }, { offset: 20 }]);
    });

    it('shortens a long gap, and passes over a clock that was set back', () => {
      assert.deepEqual(
        offsets('1700000000.0', '1700086400.0', '1700000000.0', '1700000001.0'),
        [0, 10000, 10000, 11000],
      );
    });

    it('spaces frames that have no times, and makes up no date for them', () => {
      assert.deepEqual(moments('', ''), [{ offset: 0 }, { offset: 10 }]);
    });
  });
});
