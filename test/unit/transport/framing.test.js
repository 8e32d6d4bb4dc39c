const assert = require('node:assert/strict');
const fc = require('fast-check');
const { encodeSlcan, SLCAN_RESYNC, SlcanParser } = require('../../../dist/lib/transport/slcan-framing');
const { encodeSocketcand, SocketcandParser } = require('../../../dist/lib/transport/socketcand-framing');
const usb = require('../../../dist/lib/transport/usb-can-a-framing');
const { frame: toFrame, frameText: toText } = require('../../support/can-frames');
const { CanableFirmware } = require('../../support/can-peers');
const { anyFrame } = require('../../support/transport-contract');

const check = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 200 });
const ascii = (text) => Buffer.from(text, 'latin1');
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

const anySizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

/** Feeds `bytes` in chunks of the given sizes, through one buffer that is overwritten each time, as a port does. */
const parseWith =
  (Parser, convert = (bytes) => bytes) =>
  (bytes, sizes = [bytes.length]) => {
    const heard = { frames: [], noise: 0, replies: [] };
    const parser = new Parser({
      frame: (frame) => heard.frames.push(frame),
      noise: (count) => (heard.noise += count),
      reply: (reply) => heard.replies.push(reply),
      errorFrame: (classes) => heard.replies.push(classes),
    });
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      const chunk = Buffer.from(bytes.subarray(at, (at += sizes[turn % sizes.length])));
      parser.push(convert(chunk));
      chunk.fill(0xee);
    }
    return { ...heard, frames: heard.frames.map(toText) };
  };

/** `incoming` writes a frame as the adapter does. `filler` can start a packet but never finish one. */
function itParsesAnyStream(parse, incoming, filler) {
  it('reads any frames in any chunks', () => {
    check(fc.array(anyFrame), anySizes, (frames, sizes) => {
      const heard = parse(Buffer.concat(frames.map(incoming)), sizes);
      assert.deepEqual(heard, { frames: frames.map(toText), noise: 0, replies: [] });
    });
  });

  it('reads a damaged stream the same however it is chunked, and finds the frames after it', () => {
    const damaged = fc
      .tuple(anyFrame.map(incoming), fc.nat(60), fc.nat(255), fc.boolean())
      .map(([bytes, at, to, cut]) => {
        bytes[at % bytes.length] = to;
        return cut ? bytes.subarray(0, at) : bytes;
      });
    const piece = fc.oneof(damaged, fc.uint8Array({ maxLength: 400, size: 'max' }));
    const clean = Array(4).fill(incoming(toFrame('00002968#0011223344556677')));
    check(fc.array(piece), anySizes, (pieces, sizes) => {
      const stream = Buffer.concat([...pieces, ...clean]);
      const heard = parse(stream, sizes);
      assert.deepEqual(heard, parse(stream));
      assert.equal(heard.frames.at(-1), '00002968#0011223344556677');
      for (const text of heard.frames) assert.match(text, /^([0-7][\dA-F]{2}|[01][\dA-F]{7})#([\dA-F]{2}){0,8}$/);
    });
  });

  it('holds little of a packet that never ends, and counts the rest as noise', () => {
    const stream = Buffer.concat([filler[0], Buffer.alloc(200000, filler[1])]);
    const { frames, noise } = parse(stream, [1000]);
    assert.deepEqual(frames, []);
    assert.ok(noise <= stream.length && noise >= stream.length - 256, `${noise} bytes of noise`);
  });
}

describe('SLCAN framing', () => {
  const parse = parseWith(SlcanParser);
  const read = (text) => parse(ascii(text));

  it('writes whole upper-case lines that end in CR alone', () => {
    assert.deepEqual(encodeSlcan(toFrame('001#FFFFFFFFFFFFFFFC')), ascii('t0018FFFFFFFFFFFFFFFC\r'));
    assert.deepEqual(encodeSlcan(toFrame('00000368#00002710')), ascii('T00000368400002710\r'));
  });

  it('reads lower case, timestamps, CRLF and the x of a CANDapter', () => {
    assert.deepEqual(read('t7ff1ab\r\nT000003682ABCDEA5F\r\nx000000010\r'), {
      frames: ['7FF#AB', '00000368#ABCD', '00000001#'],
      noise: 0,
      replies: [],
    });
  });

  it('ends a line at BEL, which has no CR after it', () => {
    assert.deepEqual(read('\r\x07t0010\r'), { frames: ['001#'], noise: 0, replies: [true, false] });
  });

  it('passes over acknowledgements, remote frames and CAN FD', () => {
    assert.deepEqual(read('z\rZ\rr1238\rR000001230\rd1231AA\rB000001231AA\r'), { frames: [], noise: 0, replies: [] });
  });

  it('counts as noise a line with a wrong length, digit or id', () => {
    const lines = ['t0012AA', 't0011AABB', 't0011AG', 't8000', 'T200000000', `t0019${'00'.repeat(9)}`, 't00', 'V1013'];
    for (const line of lines) assert.deepEqual(read(`${line}\r`), { frames: [], noise: line.length, replies: [] });
  });

  it('does not take the end of an overlong line for a frame', () => {
    assert.deepEqual(read(`${'?'.repeat(160)}t0010\r`), { frames: [], noise: 165, replies: [] });
  });

  it('resynchronises a CANable wherever a frame was cut, where a bare CR would transmit', () => {
    const line = encodeSlcan(toFrame('00000401#0011223344556677'));
    for (const bufferSize of [30, 155]) {
      for (let cut = 0; cut < line.length; cut++) {
        const after = (flush) => {
          const firmware = new CanableFirmware(bufferSize);
          firmware.push(Buffer.concat([line, line.subarray(0, cut), flush, ascii('C\r')]));
          return [firmware.frames.length, firmware.commands];
        };
        assert.deepEqual(after(SLCAN_RESYNC), [1, ['C']]);
        assert.deepEqual(after(ascii('\r')), [2, ['C']]);
      }
    }
  });

  itParsesAnyStream(parse, encodeSlcan, [ascii('t'), '0']);
});

describe('USB-CAN-A framing', () => {
  const parse = parseWith(usb.UsbCanAParser);
  const frame = 'AA E4 68 03 00 00 00 00 27 10 55';

  it('writes the settings packet', () => {
    const written = (extended) => Buffer.from(usb.encodeUsbCanASettings(1, extended));
    assert.deepEqual(written(true), hex('AA 55 12 01 02 00 00 00 00 00 00 00 00 00 01 00 00 00 00 16'));
    assert.deepEqual(written(false), hex('AA 55 12 01 01 00 00 00 00 00 00 00 00 00 01 00 00 00 00 15'));
  });

  it('writes frames with the id low byte first', () => {
    assert.deepEqual(usb.encodeUsbCanA(toFrame('001#FFFFFFFFFFFFFFFC')), hex('AA C8 01 00 FF FF FF FF FF FF FF FC 55'));
    assert.deepEqual(usb.encodeUsbCanA(toFrame('00000368#00002710')), hex(frame));
  });

  it('passes over a status reply and a remote frame', () => {
    const heard = parse(hex(`AA 55 04 01 02 ${'00'.repeat(14)} 07  AA D0 01 00 55  ${frame}`));
    assert.deepEqual(heard, { frames: ['00000368#00002710'], noise: 0, replies: [] });
  });

  it('drops one byte at a time, so that a false start hides no frame', () => {
    for (const junk of ['AA', 'AA E8 01', 'AA 55', 'AA C9', 'AA 80 01 00 55', 'AA C0 00 08 55']) {
      const heard = parse(hex(junk + frame + frame));
      assert.deepEqual(heard, { frames: Array(2).fill('00000368#00002710'), noise: hex(junk).length, replies: [] });
    }
  });

  it('never completes a frame that was cut short with its filler', () => {
    for (let cut = 1; cut < hex(frame).length; cut++) {
      const stream = [hex(frame).subarray(0, cut), usb.USB_CAN_A_RESYNC, hex('AA C0 01 00 55')];
      assert.deepEqual(parse(Buffer.concat(stream)).frames, ['001#']);
    }
  });

  itParsesAnyStream(parse, usb.encodeUsbCanA, [hex('AA 55'), 0xaa]);
});

describe('socketcand framing', () => {
  const parse = parseWith(SocketcandParser, (bytes) => bytes.toString('latin1'));
  const read = (text) => parse(ascii(text));

  it('pads ids to 3 or 8 digits, which is all that tells their kind', () => {
    assert.equal(encodeSocketcand(toFrame('001#FFFFFFFFFFFFFFFC')), '< send 001 8 FF FF FF FF FF FF FF FC >');
    assert.equal(encodeSocketcand(toFrame('00000001#00002710')), '< send 00000001 4 00 00 27 10 >');
    assert.equal(encodeSocketcand(toFrame('123#')), '< send 123 0 >');
  });

  it('tells frames, error frames and replies apart', () => {
    assert.deepEqual(read('< ok >< frame 123 1.5  >< error 004 1700000000.123456 >< error no such bus >< echo >'), {
      frames: ['123#'],
      noise: 0,
      replies: ['ok', 4, 'error no such bus', 'echo'],
    });
  });

  it('counts as noise a frame with a wrong id, length or digit', () => {
    for (const body of [
      '800 1.0 00',
      '20000000 1.0 00',
      '1234 1.0 00',
      '001 1.0 0',
      '001 1.0 0G',
      `001 1.0 ${'0'.repeat(18)}`,
    ]) {
      const message = `< frame ${body} >`;
      assert.deepEqual(read(message), { frames: [], noise: message.length, replies: [] });
    }
  });

  const incoming = (frame) => ascii(`< frame ${toText(frame).replace('#', ' 1700000000.123456 ')} >`);
  itParsesAnyStream(parse, incoming, [ascii('< frame '), '0']);
});
