import { type Kinematics, advance } from './curve';
import { type Work, breakAt } from './slices';

/** One axis of a trajectory, as it was written: s from 0 and rising, rad, rad/s and N·m. Two rows at least. */
export interface Series {
  time: Float64Array;
  position: Float64Array;
  /** NaN where a waypoint leaves it open. */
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

/** In seconds, with a margin so that 0.6 - 0.4 reaches it. */
const WAYPOINT_SPACING = 0.2 - 1e-6;

/** Rows that are close in time are samples of a motion. Others are waypoints, which start and end at rest. */
export function isSampled(step: number): boolean {
  return step < WAYPOINT_SPACING;
}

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
  const last = time.length - 1;
  const velocity = series.velocity ?? new Float64Array(time.length);
  const atEnd = (row: number): number => (isSampled(time[row + 1] - time[row]) ? slopeAfter(series, row) : 0);
  for (let row = 0; row <= last; row += 1) {
    if (breakAt(row)) yield;
    if (series.velocity && !Number.isNaN(velocity[row])) continue;
    velocity[row] = row > 0 && row < last ? velocityBetween(series, row - 1, row) : atEnd(Math.min(row, last - 1));
  }
  return { time, position, velocity, torque };
}
