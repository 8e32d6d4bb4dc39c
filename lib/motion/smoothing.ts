import { type Work, breakAt } from './slices';
import { type Series, lastOf, slopeAfter } from './track';

/** Three moving averages in a row come close to a Gaussian. */
const PASSES = 3;

/**
 * Averages each position over the `window` seconds around it, at a cost that does not depend on the window. Nothing is
 * delayed, the first and last positions stay, and the result is never farther out or steeper than the original.
 * Velocities are dropped, since they belong to the old positions.
 */
export function* smooth(series: Series, window: number): Work<Series> {
  const { time, torque, row } = series;
  const reach = Math.min(window / PASSES, lastOf(time)) / 2;
  let { position } = series;
  for (let pass = 0; pass < PASSES; pass += 1) position = yield* average(time, position, reach);
  return { time, position, torque, row };
}

function* average(time: Float64Array, position: Float64Array, reach: number): Work<Float64Array> {
  const last = time.length - 1;
  const area = new Float64Array(time.length);
  for (let row = 0; row < last; row += 1) {
    area[row + 1] = area[row] + ((position[row] + position[row + 1]) / 2) * (time[row + 1] - time[row]);
    if (breakAt(row)) yield;
  }

  const lines = { time, position };
  /** The area under the rows up to a time. Each edge of the window has its own, which walks on from where it was. */
  const edge = (): ((to: number) => number) => {
    let row = 0;
    const areaTo = (to: number): number => {
      // Past either end the motion goes on as its own reflection through the end point.
      if (to < 0) return areaTo(-to) + 2 * position[0] * to;
      if (to > time[last]) return areaTo(2 * time[last] - to) + 2 * position[last] * (to - time[last]);
      while (row < last - 1 && time[row + 1] < to) row += 1;
      while (row > 0 && time[row] > to) row -= 1;
      const into = to - time[row];
      return area[row] + into * (position[row] + (slopeAfter(lines, row) * into) / 2);
    };
    return areaTo;
  };

  const [behind, ahead] = [edge(), edge()];
  const averaged = new Float64Array(time.length);
  for (let row = 1; row < last; row += 1) {
    averaged[row] = (ahead(time[row] + reach) - behind(time[row] - reach)) / (2 * reach);
    if (breakAt(row)) yield;
  }
  averaged[0] = position[0];
  averaged[last] = position[last];
  return averaged;
}
