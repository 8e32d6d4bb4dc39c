import { type Kinematics, advance } from './curve';
import { type Work, breakAt } from './slices';

/** One axis of a trajectory, as it was written: s from 0 and rising, rad, rad/s and N·m. Two rows at least. */
export interface Series {
  time: Float64Array;
  position: Float64Array;
  velocity?: Float64Array;
  torque?: Float64Array;
  /** The user's own number for each row. */
  row: Uint32Array;
}

/** One axis of a trajectory, as it is played: a cubic from each row to the next, through both rows' velocities. */
export interface Track {
  time: Float64Array;
  position: Float64Array;
  velocity: Float64Array;
  torque?: Float64Array;
}

export interface Point extends Kinematics {
  /** Feed-forward, in N·m. */
  torque: number;
}

/** Rows this many seconds apart are waypoints, which start and end at rest. Closer ones are samples of a motion. */
export const WAYPOINT_SPACING = 0.2;

/** The index of the last value that is not above `value`, or 0. */
export function indexAt(rising: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = rising.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (rising[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function lastOf(values: Float64Array): number {
  return values[values.length - 1];
}

/** The straight line from one row to the next. */
export function slopeAfter({ time, position }: Pick<Track, 'time' | 'position'>, row: number): number {
  return (position[row + 1] - position[row]) / (time[row + 1] - time[row]);
}

/** The cubic from one row to the next. */
export function segmentAfter(track: Track, row: number): { from: Kinematics; jerk: number; duration: number } {
  const duration = track.time[row + 1] - track.time[row];
  const slope = slopeAfter(track, row);
  const start = track.velocity[row];
  const end = track.velocity[row + 1];
  return {
    from: {
      position: track.position[row],
      velocity: start,
      acceleration: (6 * slope - 4 * start - 2 * end) / duration,
    },
    jerk: (6 * (start + end - 2 * slope)) / duration ** 2,
    duration,
  };
}

export function sampleTrack(track: Track, time: number): Point {
  const row = Math.min(indexAt(track.time, time), track.time.length - 2);
  const { from, jerk, duration } = segmentAfter(track, row);
  const into = Math.min(Math.max(time - track.time[row], 0), duration);
  const { position, velocity, acceleration } = advance(from, jerk, into);
  const { torque } = track;
  return {
    position,
    velocity,
    acceleration,
    torque: torque ? torque[row] + ((torque[row + 1] - torque[row]) * into) / duration : 0,
  };
}

/** The velocity at `row` between two straight lines, such that neither cubic overshoots (Fritsch and Butland, 1984). */
export function velocityBetween(series: Series, rowBefore: number, row: number): number {
  const before = slopeAfter(series, rowBefore);
  const after = slopeAfter(series, row);
  if (before * after <= 0) return 0;
  const spanBefore = series.time[rowBefore + 1] - series.time[rowBefore];
  const spanAfter = series.time[row + 1] - series.time[row];
  const weight = (spanBefore + 2 * spanAfter) / (3 * (spanBefore + spanAfter));
  return 1 / (weight / before + (1 - weight) / after);
}

/** Gives a series the velocities that it lacks. */
export function* trackOf(series: Series): Work<Track> {
  const { time, position, torque } = series;
  if (series.velocity) return { time, position, velocity: series.velocity, torque };
  const last = time.length - 1;
  const velocity = new Float64Array(time.length);
  for (let row = 1; row < last; row += 1) {
    velocity[row] = velocityBetween(series, row - 1, row);
    if (breakAt(row)) yield;
  }
  // The margin keeps 0.6 - 0.4 a waypoint's spacing.
  const sampled = (row: number): boolean => time[row + 1] - time[row] < WAYPOINT_SPACING - 1e-6;
  if (sampled(0)) velocity[0] = slopeAfter(series, 0);
  if (sampled(last - 1)) velocity[last] = slopeAfter(series, last - 1);
  return { time, position, velocity, torque };
}
