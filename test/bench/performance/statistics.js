/** Offsets of the grid that `lateness` tries, per period. */
const PHASES = 200;

/** By nearest rank, so that it is always a value that was measured. */
function percentile(values, percent) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.max(0, Math.ceil((percent / 100) * sorted.length) - 1)];
}

function median(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** For each tick of a grid, the wait for the first arrival at or after it. */
function waits(arrivals, first, end, period) {
  const result = [];
  for (let tick = first, next = 0; tick < end; tick += period) {
    while (arrivals[next] < tick) next++;
    result.push((arrivals[next] ?? end) - tick);
  }
  return result;
}

/**
 * The 99th percentile of how long a tick waits for a fresh frame. It counts ticks rather than frames, so a stall costs
 * the same whether the sender then skips what it missed or sends it all at once. The sender's own grid is not known,
 * so it is given the one that suits it best.
 */
function lateness(arrivals, { start, end }, period) {
  const offsets = Array.from({ length: PHASES }, (_, phase) => (phase * period) / PHASES);
  return Math.min(...offsets.map((offset) => percentile(waits(arrivals, start + offset, end, period), 99)));
}

/**
 * How many frames of a periodic stream never came. Each that is missing puts all later ones a period behind their
 * count. Delay does that only to some, so the most punctual frame near the end is compared with that near the start.
 */
function missing(arrivals, { start, end }, period, edge = 250) {
  const punctual = (from, to) =>
    arrivals.reduce(
      (least, at, index) => (at >= from && at < to ? Math.min(least, at / period - index) : least),
      Infinity,
    );
  const [before, after] = [punctual(start - edge, start), punctual(end, end + edge)];
  if (!Number.isFinite(before + after)) throw new Error('The stream does not cover the time that was measured');
  return Math.round(after - before) || 0;
}

module.exports = { percentile, median, sum, lateness, missing };
