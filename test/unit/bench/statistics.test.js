const assert = require('node:assert/strict');
const { lateness, median, missing, percentile } = require('../../bench/performance/statistics');

const WINDOW = { start: 500, end: 1500 };
/** A frame each millisecond, a quarter of one out of step with the window. */
const steady = Array.from({ length: 2000 }, (_, tick) => tick + 0.25);
const stalled = (time) => time >= 1000 && time < 1030;
const skipping = steady.filter((time) => !stalled(time));
const catchingUp = steady.map((time) => (stalled(time) ? 1030.25 : time));

describe("the benchmark's statistics", () => {
  it('find a steady stream punctual and whole, whatever its phase', () => {
    assert.equal(lateness(steady, WINDOW, 1), 0);
    assert.equal(missing(steady, WINDOW, 1), 0);
  });

  it('charge a stall the same lateness, whether the sender skips or catches up', () => {
    // Of 1000 ticks, 30 wait 30, 29 … 1 ms. The 99th percentile is the 11th longest wait.
    assert.equal(lateness(skipping, WINDOW, 1), 20);
    assert.equal(lateness(catchingUp, WINDOW, 1), 20);
  });

  it('count frames that never came, and not those that came late', () => {
    assert.equal(missing(skipping, WINDOW, 1), 30);
    assert.equal(missing(steady.toSpliced(700, 1), WINDOW, 1), 1);
    assert.equal(missing(catchingUp, { start: 1010, end: 1020 }, 1), 0);
  });

  it('do not pass a stream that ended early', () => {
    assert.ok(lateness(steady.slice(0, 1000), WINDOW, 1) > 400);
    assert.throws(() => missing(steady.slice(0, 1000), WINDOW, 1), /does not cover/);
  });

  it('take medians and percentiles by value', () => {
    assert.equal(median([10, 9, 100]), 10);
    assert.equal(median([10, 9, 100, 1]), 9.5);
    assert.equal(percentile([10, 9, 100, 1], 75), 10);
  });
});
