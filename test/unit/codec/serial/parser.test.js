const assert = require('node:assert/strict');
const fc = require('fast-check');
const { decodeSerialReply, encodeSerialFrame, SerialParser } = require('../../../../dist/lib/codec/serial');

const SEEDED = { seed: 4, numRuns: 300 };
const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const VALUES_REQUEST = bytes('02 01 04 40 84 03');

const awkwardByte = fc.oneof(fc.constantFrom(0, 1, 2, 3, 0xaa, 0xab, 0xbb, 0xff), fc.nat(255));
const noise = fc.array(awkwardByte, { maxLength: 60, size: 'max' });
const message = fc.record({
  generation: fc.constantFrom('v2', 'v3'),
  payload: fc
    .tuple(fc.integer({ min: 4, max: 120 }), fc.array(awkwardByte, { maxLength: 511, size: 'max' }))
    .map(([id, data]) => Uint8Array.of(id, ...data)),
});

function parse(stream, sizes = [stream.length]) {
  const parser = new SerialParser();
  const frames = [];
  for (let at = 0, turn = 0; at < stream.length; turn += 1) {
    const size = sizes[turn % sizes.length];
    frames.push(...parser.push(stream.subarray(at, at + size)));
    at += size;
  }
  return { frames, dropped: parser.dropped };
}

describe('the serial parser', () => {
  it('yields every frame with its last byte, whatever noise came before, and counts the noise', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(noise, message), { maxLength: 6 }), (parts) => {
        const parser = new SerialParser();
        let noisy = 0;
        for (const [junk, { generation, payload }] of parts) {
          noisy += junk.length;
          const stream = Buffer.concat([Buffer.from(junk), encodeSerialFrame(generation, payload)]);
          assert.deepEqual(parser.push(stream).at(-1), { generation, payload });
          assert.equal(parser.dropped, noisy);
        }
      }),
      SEEDED,
    );
  });

  it('gives the same result for any chunking', () => {
    const piece = fc.oneof(
      noise,
      message.map(({ generation, payload }) => encodeSerialFrame(generation, payload)),
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
    fc.assert(
      fc.property(fc.array(piece), sizes, (pieces, chunks) => {
        const stream = Buffer.concat(pieces.map((each) => Buffer.from(each)));
        assert.deepEqual(parse(stream, chunks), parse(stream));
      }),
      SEEDED,
    );
  });

  it('never yields a frame with a flipped bit, and finds the next one', () => {
    fc.assert(
      fc.property(message, fc.nat(), ({ generation, payload }, bit) => {
        const frame = encodeSerialFrame(generation, payload);
        frame[(bit >> 3) % frame.length] ^= 1 << (bit % 8);
        const { frames } = parse(Buffer.concat([frame, VALUES_REQUEST]));
        assert.deepEqual(frames, [{ generation: 'v2', payload: Uint8Array.of(4) }]);
      }),
      SEEDED,
    );
  });

  it('does not wait for a false length to run out', () => {
    assert.deepEqual(parse(Buffer.concat([bytes('02 FF 03 01 FF AB 02 00'), VALUES_REQUEST])), {
      frames: [{ generation: 'v2', payload: Uint8Array.of(4) }],
      dropped: 8,
    });
  });

  it('takes no frame from zeros inside telemetry, although they pass the CRC', () => {
    const payload = Uint8Array.from(bytes('04 02 02 00 00 00 00 03 07'));
    assert.deepEqual(parse(encodeSerialFrame('v2', payload), [1]), {
      frames: [{ generation: 'v2', payload }],
      dropped: 0,
    });
  });

  it('makes no version reply of such zeros when the head of the telemetry was lost', () => {
    const { frames } = parse(bytes('02 04 00 00 00 00 00 00 03'));
    assert.deepEqual(frames.map(decodeSerialReply), [undefined]);
  });

  it('still yields a frame whose data holds another frame', () => {
    const payload = Uint8Array.of(21, ...VALUES_REQUEST, 9);
    assert.deepEqual(parse(encodeSerialFrame('v2', payload), [1]).frames.at(-1).payload, payload);
  });

  it('switches to the long form at 256 bytes', () => {
    assert.deepEqual([...encodeSerialFrame('v2', new Uint8Array(255)).subarray(0, 2)], [2, 255]);
    assert.deepEqual([...encodeSerialFrame('v2', new Uint8Array(256)).subarray(0, 3)], [3, 1, 0]);
    assert.throws(() => encodeSerialFrame('v2', new Uint8Array(513)), RangeError);
  });

  for (const pattern of ['02', '03', '0301', '02FF', 'AB01BB', 'AA']) {
    it(`holds back no more than one frame's worth of an endless ${pattern}`, () => {
      const flood = Buffer.alloc(60_000, pattern, 'hex');
      const parser = new SerialParser();
      assert.deepEqual(parser.push(flood), []);
      assert.ok(parser.dropped >= flood.length - 518);
      assert.ok(parser.candidatesByEnd.size <= 518);
      assert.equal(parser.push(VALUES_REQUEST).length, 1);
    });
  }
});
