const assert = require('node:assert/strict');
const fc = require('fast-check');
const { assertNear: near } = require('../../support/assert-near');
const { atRest, durationOf, endOf, extentOf, sampleCurve } = require('../../../dist/lib/motion/curve');
const { planMove } = require('../../../dist/lib/motion/profile');

const RUNS = { seed: 6, numRuns: Number(process.env.RUNS ?? 400) };
const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((n) => min + ((max - min) * n) / 1e6);
const paces = fc.record({ velocity: between(0.05, 40), acceleration: between(0.1, 300), jerk: between(1, 5000) });
const positions = fc.oneof(between(-50, 50), between(-0.01, 0.01));

/** A state that the pace itself can lead to: some way through an earlier move. */
const reachable = fc
  .tuple(paces, positions, positions, between(0, 1), positions)
  .map(([pace, start, first, part, to]) => {
    const { curves, duration } = planMove([{ from: atRest(start), to: first, pace }]);
    return { from: sampleCurve(curves[0], part * duration), to, pace };
  });
const anyState = fc.record({
  from: fc.record({ position: positions, velocity: between(-60, 60), acceleration: between(-100, 100) }),
  to: positions,
  pace: fc.record({ velocity: between(1, 40), acceleration: between(5, 300), jerk: between(50, 5000) }),
  entry: fc.option(fc.constant({ velocity: 40, acceleration: 3000, jerk: 1e5 }), { nil: undefined, freq: 2 }),
});

function assertArrives(curve) {
  const end = endOf(curve.from, curve.phases);
  near(end.position, curve.to, 1e-6 * Math.max(1, extentOf(curve).max - extentOf(curve).min));
  near(end.velocity, 0, 1e-6);
  near(end.acceleration, 0, 1e-6);
}

describe('a jerk-limited move', () => {
  it('takes the time that its three bounds dictate', () => {
    const pace = { velocity: 2, acceleration: 4, jerk: 40 };
    near(planMove([{ from: atRest(0), to: 10, pace }]).duration, 10 / 2 + 2 / 4 + 4 / 40, 1e-9);
    // Too short to reach the acceleration: four phases of jerk, each (distance / 2 jerk)^(1/3) long.
    near(planMove([{ from: atRest(0), to: -0.01, pace }]).duration, 4 * 0.05, 1e-9);
  });

  it('takes no time when it is already there', () => {
    const { duration, curves } = planMove([
      { from: atRest(1), to: 1, pace: { velocity: 1, acceleration: 1, jerk: 1 } },
    ]);
    assert.equal(duration, 0);
    assert.deepEqual(sampleCurve(curves[0], 0), atRest(1));
  });

  it('keeps its bounds and brings all axes in together, from anywhere in an earlier move', () => {
    const property = fc.property(fc.array(reachable, { minLength: 1, maxLength: 4 }), (moves) => {
      const { duration, curves } = planMove(moves);
      curves.forEach((curve, axis) => {
        const { from, pace } = moves[axis];
        assert.deepEqual(curve.from, from);
        assertArrives(curve);
        assert.ok(extentOf(curve).speed <= pace.velocity * (1 + 1e-7));
        curve.phases.forEach(({ jerk, duration: length }, index) => {
          assert.ok(length >= 0 && Math.abs(jerk) <= pace.jerk * (1 + 1e-9));
          const { acceleration } = endOf(from, curve.phases.slice(0, index + 1));
          assert.ok(Math.abs(acceleration) <= pace.acceleration * (1 + 1e-7));
        });
        const onlyStops = curve.phases.length <= 4;
        if (!onlyStops) near(durationOf(curve.phases), duration, 1e-9 * duration);
      });
    });
    fc.assert(property, RUNS);
  });

  it('arrives even from a state that is beyond its bounds', () => {
    const property = fc.property(fc.array(anyState, { minLength: 1, maxLength: 3 }), (moves) =>
      planMove(moves).curves.forEach(assertArrives),
    );
    fc.assert(property, RUNS);
  });

  it('goes in a straight line from rest, without overshoot, whatever the axes’ own bounds', () => {
    const axis = fc.record({ from: positions.map(atRest), to: positions, pace: paces });
    const property = fc.property(fc.array(axis, { minLength: 2, maxLength: 4 }), between(0, 1), (moves, part) => {
      const { duration, curves } = planMove(moves);
      const shares = curves
        .filter(({ from, to }) => from.position !== to)
        .map(
          (curve) =>
            (sampleCurve(curve, part * duration).position - curve.from.position) / (curve.to - curve.from.position),
        );
      for (const share of shares) {
        near(share, shares[0], 1e-5);
        assert.ok(share >= -1e-6 && share <= 1 + 1e-6);
      }
    });
    fc.assert(property, RUNS);
  });

  it('is not slowed, and does not overshoot, when its own target is sent again', () => {
    const property = fc.property(paces, positions, between(0, 1), (pace, to, part) => {
      const first = planMove([{ from: atRest(0), to, pace }]);
      const again = planMove([{ from: sampleCurve(first.curves[0], part * first.duration), to, pace }]);
      assert.ok(again.duration <= (1 - part) * first.duration + 1e-3);
      const { min, max } = extentOf(again.curves[0]);
      assert.ok(min >= Math.min(0, to) - 1e-7 && max <= Math.max(0, to) + 1e-7);
    });
    fc.assert(property, RUNS);
  });

  it('reports the extremes that sampling it finds', () => {
    const property = fc.property(reachable, (move) => {
      const { curves, duration } = planMove([move]);
      const { min, max, speed } = extentOf(curves[0]);
      const samples = Array.from({ length: 401 }, (_, step) => sampleCurve(curves[0], (duration * step) / 400));
      const slack = (speed * duration) / 400 + 1e-7;
      const [low, high] = [Math.min, Math.max].map((pick) => pick(...samples.map(({ position }) => position)));
      assert.ok(min <= low + 1e-7 && min >= low - slack && max >= high - 1e-7 && max <= high + slack);
      assert.ok(samples.every(({ velocity }) => Math.abs(velocity) <= speed + 1e-7));
    });
    fc.assert(property, RUNS);
  });
});
