const assert = require('node:assert/strict');
const fc = require('fast-check');
const { formatQuantity, fromSi, parseQuantity } = require('../../../dist/lib/actuator/quantity');
const { assertNear } = require('../../support/assert-near');

const motor = { polePairs: 21, gearRatio: 9 };
const deg = { units: 'deg', motor };
const rad = { units: 'rad', motor };

describe('a value', () => {
  const readings = [
    [90, 'position', deg, Math.PI / 2],
    ['90', 'position', deg, Math.PI / 2],
    [' 90° ', 'position', rad, Math.PI / 2],
    ['90º', 'position', rad, Math.PI / 2],
    ['−90 deg', 'position', rad, -Math.PI / 2],
    ['９０°', 'position', rad, Math.PI / 2],
    ['1.57 rad', 'position', deg, 1.57],
    ['0.5 turns', 'position', deg, Math.PI],
    ['1,5', 'position', rad, 1.5],
    ['0,500', 'position', rad, 0.5],
    ['1.500', 'position', rad, 1.5],
    ['1234,567', 'position', rad, 1234.567],
    ['.5', 'position', rad, 0.5],
    ['+2e-1', 'position', rad, 0.2],
    [30, 'velocity', deg, Math.PI],
    [30, 'velocity', rad, 30],
    ['180 °/s', 'velocity', deg, Math.PI],
    ['1890erpm', 'velocity', deg, Math.PI / 3],
    ['1890 ERPM/s', 'acceleration', rad, Math.PI / 3],
    ['2 rad/s²', 'acceleration', deg, 2],
    ['2 rad/s^2', 'acceleration', deg, 2],
    ['20 %', 'duty', deg, 0.2],
    ['500 mA', 'current', deg, 0.5],
    ['3 N·m', 'torque', deg, 3],
    ['3Nm', 'torque', deg, 3],
    ['0.5 N·m·s/rad', 'kd', deg, 0.5],
    ['70 ℃', 'temperature', deg, 70],
    ['1.5 s', 'duration', deg, 1500],
  ];
  for (const [value, kind, context, si] of readings) {
    it(`${JSON.stringify(value)} as ${kind} in ${context.units} is ${si.toPrecision(4)} in SI units`, () => {
      assertNear(parseQuantity(value, kind, 'it', context), si, 1e-12);
    });
  }

  const nonsense = [null, undefined, '', ' ', true, false, NaN, Infinity, [], [1], {}, 'abc', '1e999', '0x10', '1.2.3'];
  for (const value of [...nonsense, '1,2,3', '1 000', '--1', '1,500.5', Buffer.from('1'), '9'.repeat(1e6), 1n]) {
    it(`${typeof value} ${String(value).slice(0, 12)} is refused, and never read as a number`, () => {
      assert.throws(() => parseQuantity(value, 'position', 'position', deg), {
        code: 'AK_BAD_INPUT',
        message: /^position /,
      });
    });
  }

  it('that could hold a thousands separator is refused with both readings', () => {
    assert.throws(() => parseQuantity('1,500', 'velocity', 'velocity', deg), /ambiguous; write 1\.500 or 1500/);
    assert.throws(() => parseQuantity('-12,000 erpm', 'velocity', 'velocity', deg), /ambiguous/);
  });

  it('in a unit of another kind is refused', () => {
    assert.throws(() => parseQuantity('5 A', 'position', 'position', deg), /cannot be given in "A"; use ° or rad/);
    assert.throws(() => parseQuantity('5 constructor', 'position', 'position', deg), /cannot be given in/);
  });

  it('in ERPM is refused when the pole pairs are not known', () => {
    assert.throws(() => parseQuantity('5000 erpm', 'velocity', 'velocity', { units: 'deg', motor: {} }), /polePairs/);
  });

  it('comes back from SI units as it was typed', () => {
    const tenths = fc.integer({ min: -32000, max: 32000 });
    const roundTrip = (count) =>
      fromSi(parseQuantity(count / 10, 'position', 'it', deg), 'position', 'deg') === count / 10;
    fc.assert(fc.property(tenths, roundTrip), { seed: 1, numRuns: 500 });
    assert.ok(Object.is(fromSi(-1e-12, 'position', 'deg'), 0));
    assert.equal(formatQuantity(Math.PI, 'velocity', 'deg'), '30 rpm');
  });

  it('is finite or refused, whatever text it is', () => {
    const text = fc.string({ unit: fc.constantFrom(...'0123456789.,eE+- °%radpm') });
    const finiteOrRefused = (value) => {
      try {
        return Number.isFinite(parseQuantity(value, 'position', 'it', deg));
      } catch (error) {
        return error.code === 'AK_BAD_INPUT';
      }
    };
    fc.assert(fc.property(text, finiteOrRefused), { seed: 2, numRuns: 2000 });
  });
});
