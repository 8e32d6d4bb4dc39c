const assert = require('node:assert/strict');
const fc = require('fast-check');
const { serialFault } = require('../../../../dist/lib/actuator/serial-faults');
const serial = require('../../../../dist/lib/codec/serial');
const { replies } = require('./vectors.json');

const SEEDED = { seed: 4, numRuns: 500 };
const dataOf = (generation, command) => Buffer.from(serial.encodeSerialCommand(generation, command).slice(3, -3));
const decode = (generation, hex) => serial.decodeSerialReply({ generation, payload: Buffer.from(hex, 'hex') });
const blockOf = (type, generation) => {
  const { frame } = replies.find((vector) => vector.reply.type === type && vector.generation === generation);
  return Buffer.from(frame, 'hex').subarray(4, -3);
};

describe('a serial command', () => {
  it('carries a direct position to within a count, or is refused: it never wraps', () => {
    fc.assert(
      fc.property(fc.double({ min: -5000, max: 5000, noNaN: true }), (degrees) => {
        const encode = () => dataOf('v2', { type: 'position', degrees });
        if (Math.abs(degrees) > 2147.483647) assert.throws(encode, RangeError);
        else assert.ok(Math.abs(encode().readInt32BE(0) / 1e6 - degrees) <= 1e-6);
      }),
      SEEDED,
    );
  });

  it('reaches ±100 turns with speed and acceleration, and no further', () => {
    const move = { type: 'position-speed', erpm: 1, acceleration: 1 };
    assert.equal(dataOf('v3', { ...move, degrees: -36000 }).readInt32BE(0), -36_000_000);
    assert.throws(() => dataOf('v3', { ...move, degrees: 36001 }), RangeError);
  });

  it('is refused for NaN, a duty past 1, a second line of text, or the wrong generation', () => {
    assert.throws(() => dataOf('v2', { type: 'current', current: NaN }), RangeError);
    assert.throws(() => dataOf('v2', { type: 'duty', duty: 1.01 }), RangeError);
    assert.throws(() => dataOf('v2', { type: 'console', text: 'help\nrun' }), RangeError);
    assert.throws(() => dataOf('v2', { type: 'mit', position: 0, velocity: 0, effort: 0, kp: 0, kd: 0 }), RangeError);
    assert.throws(() => dataOf('v3', { type: 'start-mit' }), RangeError);
  });

  it('asks for the flux with current, speed, duty and resistance, in that order', () => {
    const data = dataOf('v2', { type: 'measure-flux', current: 2, minErpm: 150, duty: 0.3, ohms: 0.1 });
    assert.equal(data.toString('hex'), '000007d0' + '000249f0' + '0000012c' + '000186a0');
  });
});

describe('a serial reply', () => {
  it('never throws, whatever its bytes, and never holds NaN', () => {
    const id = fc.constantFrom(...Object.values(serial.SERIAL_IDS).flatMap(Object.values));
    const data = fc.uint8Array({ maxLength: 100, size: 'max' });
    fc.assert(
      fc.property(fc.constantFrom('v2', 'v3'), id, data, (generation, first, rest) => {
        const reply = serial.decodeSerialReply({ generation, payload: Uint8Array.of(first, ...rest) });
        assert.ok(!Object.values({ ...reply, ...reply?.values }).some(Number.isNaN));
      }),
      { ...SEEDED, numRuns: 5000 },
    );
  });

  it('is not found in the echo of a request', () => {
    for (const hex of ['00', '04', '0e']) assert.equal(decode('v2', hex), undefined);
  });

  it('reads masked fields in bit order, with a float position where the firmware sends floats', () => {
    const mask = serial.valuesMask(['vq', 'degrees', 'erpm']);
    assert.equal(mask, 0x110080);
    const data = Buffer.from('00110080' + 'fffffc18' + '42b40000' + '000005dc', 'hex');
    assert.deepEqual(serial.decodeMaskedValues(data, mask, 'float'), { erpm: -1000, degrees: 90, vq: 1.5 });
    assert.equal(serial.decodeMaskedValues(data, mask + 1, 'float'), undefined);
  });

  it('flags an integer position at the end of its field', () => {
    const values = serial.decodeMaskedValues(Buffer.from('7fffffff', 'hex'), 1 << 16, 'integer');
    assert.deepEqual(values, { degrees: 2147.483647, saturated: true });
  });

  it('gives measurements in SI units, and knows that offset 1001 means no encoder', () => {
    assert.deepEqual(decode('v2', '19000592c20000befa'), { type: 'measure-winding', ohms: 0.36525, henries: 4.889e-5 });
    assert.deepEqual(decode('v3', '5b0000550a'), { type: 'measure-flux', webers: 0.002177 });
    assert.deepEqual(decode('v2', '1b0c02a56000d59f8001').encoder, { offset: 201.5, ratio: 14, inverted: true });
    assert.deepEqual(decode('v2', '1b3baa0c400000000000'), { type: 'measure-encoder' });
  });

  it('names each of the 19 faults, in the vocabulary of CAN where there is a word for it', () => {
    assert.deepEqual(
      Array.from({ length: 21 }, (_, raw) => serialFault(raw)?.code),
      [
        ...[undefined, 'over-voltage', 'under-voltage', 'gate-driver', 'over-current', 'driver-over-temperature'],
        ...['over-temperature', 'gate-driver', 'gate-driver', 'under-voltage', 'watchdog-reset'],
        ...['encoder', 'encoder', 'encoder', 'flash-corruption', 'current-sensor', 'current-sensor', 'current-sensor'],
        ...['unbalanced-currents', 'over-current', 'drive-fault'],
      ],
    );
  });
});

describe('a block of parameters', () => {
  it("changes only in the bytes of the patched field, so V3's ten unknown floats survive", () => {
    const block = blockOf('read-default-motor', 'v3');
    const expected = Buffer.from(block);
    expected.write('41280000', 8, 'hex');
    assert.deepEqual(Buffer.from(serial.patchParameters('motor', block, { l_current_max: 10.5 })), expected);
  });

  it('survives decoding and patching bit for bit', () => {
    const head = blockOf('read-default-app', 'v2').subarray(0, 4);
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 385, maxLength: 385, max: 0x7e }), (rest) => {
        const block = Uint8Array.of(...head, ...rest);
        const blank = Uint8Array.of(...head, ...new Uint8Array(385));
        assert.deepEqual(serial.patchParameters('app', blank, serial.decodeParameters('app', block)), block);
      }),
      { ...SEEDED, numRuns: 50 },
    );
  });

  it('refuses a value that its field cannot hold, and a layout that is not known', () => {
    const block = blockOf('read-default-app', 'v2');
    for (const value of [256, -1, 1.5, NaN]) {
      assert.throws(() => serial.patchParameters('app', block, { controller_id: value }), { code: 'AK_BAD_INPUT' });
    }
    assert.throws(() => serial.patchParameters('app', block.subarray(0, 388), {}), { code: 'AK_UNSUPPORTED' });
    assert.throws(() => serial.decodeParameters('motor', block), { code: 'AK_UNSUPPORTED' });
  });
});
