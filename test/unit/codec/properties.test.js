const assert = require('node:assert/strict');
const fc = require('fast-check');
const codec = require('node-red-contrib-cubemars-ak/codec');
const { assertNear } = require('../../support/assert-near');
const { mit, ranges } = require('./can-vectors');

const check = (...args) => fc.assert(fc.property(...args), { seed: 29, numRuns: 1000 });
// fc.double() favours tiny magnitudes, which would leave most counts untried.
const between = (min, max) =>
  fc.oneof(
    fc.constantFrom(min, max),
    fc.nat(1e9).map((n) => Math.min(max, min + ((max - min) * n) / 1e9)),
  );
const anyId = fc.nat(254);
const anyRanges = fc.tuple(between(1, 100), between(1, 100), between(1, 300)).map((each) => ranges(...each));
const anyCommand = anyRanges.chain((limits) => {
  const signed = (field) => between(-limits[field], limits[field]);
  const fields = fc.tuple(signed('position'), signed('velocity'), between(0, 500), between(0, 5), signed('torque'));
  return fields.map((each) => [mit(...each), limits]);
});

function oneCount(field, limits) {
  return (field.startsWith('k') ? 1 : 2) * (limits[field] / (field === 'position' ? 65535 : 4095));
}

describe('the CAN codec, for any input', () => {
  for (const [encode, decode] of [
    [codec.encodeMitCommand, codec.decodeMitCommand],
    [codec.encodeForceCommand, codec.decodeForceCommand],
  ]) {
    it(`${encode.name} comes back within one count, so no maximum wraps`, () => {
      check(anyId, anyCommand, (canId, [command, limits]) => {
        const back = decode(encode(canId, command, limits), limits);
        assert.equal(back.canId, canId);
        for (const field of Object.keys(command))
          assertNear(back[field], command[field], oneCount(field, limits) + 1e-9, field);
      });
    });

    it(`${encode.name} gives the same bytes for what was read from them`, () => {
      check(anyCommand, ([command, limits]) => {
        const sent = encode(1, command, limits);
        assert.deepEqual(encode(1, decode(sent, limits), limits), sent);
      });
    });
  }

  it('never opens a MIT command with seven FF bytes, whatever the torque', () => {
    const limits = ranges(12.5, 50, 18);
    for (let count = 0; count <= 4095; count++) {
      const { data } = codec.encodeMitCommand(1, mit(12.5, 50, 500, 5, (36 * count) / 4095 - 18), limits);
      assert.ok(data.subarray(0, 7).some((byte) => byte !== 0xff));
      assert.equal(((data[6] & 0xf) << 8) | data[7], count);
    }
  });

  it('brings a servo command back within half a count', () => {
    const HALF_COUNT = { duty: 5e-6, current: 5e-4, degrees: 5e-5, erpm: 0.5 };
    const of = (mode, fields) => fc.record({ mode: fc.constant(mode), ...fields });
    const degrees = between(-36000, 36000);
    const commands = fc.oneof(
      of('duty', { duty: between(-1, 1) }),
      of('current', { current: between(-60, 60) }),
      of('brake', { current: between(0, 60) }),
      of('velocity', { erpm: between(-1e5, 1e5) }),
      of('position-direct', { degrees }),
      of('position', { degrees, erpm: between(5, 327670), acceleration: between(5, 327670) }),
    );
    check(anyId, commands, (canId, { mode, ...fields }) => {
      const back = codec.decodeServoCommand(codec.encodeServoCommand(canId, { mode, ...fields }));
      assert.deepEqual([back.canId, back.mode], [canId, mode]);
      for (const [field, value] of Object.entries(fields)) {
        assertNear(
          back[field],
          value,
          (mode === 'position' && field !== 'degrees' ? 5 : HALF_COUNT[field]) + 1e-9,
          field,
        );
      }
    });
  });

  it('reads any frame as finite numbers or not at all', () => {
    const decoders = Object.keys(codec).filter((name) => name.startsWith('decode'));
    const packet = fc.constantFrom(0, 1, 2, 3, 4, 5, 6, 7, 8, 0x29, 0x2a, 0x2c);
    const id = fc.tuple(packet, fc.nat(255)).map(([high, low]) => (high << 8) | low);
    check(fc.record({ id, extended: fc.boolean(), data: fc.uint8Array({ maxLength: 8 }) }), (frame) => {
      for (const name of decoders) {
        for (const value of Object.values(codec[name](frame, ranges(12.5, 50, 18)) ?? {})) {
          assert.ok(value !== undefined && !Number.isNaN(value), name);
        }
      }
    });
  });
});
