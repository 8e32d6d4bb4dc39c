import type { Work } from './slices';
import { type Series, type Track, isSampled, lastOf, slopeAfter, trackOf, velocityBetween } from './track';

/** Two positions this close, in rad, are one position written with a few decimals. */
const SAME_POSITION = 2e-5;
const COPIED_AT_ONCE = 16_384;
/** Two velocities are the same within this share of the larger, plus this many rad/s. */
const SAME_VELOCITY = { share: 0.05, floor: 0.01 };

export interface Lap {
  series: Series[];
  tracks: Track[];
  /** The last row runs into the first, so that the next lap can follow without stopping. */
  seamless: boolean;
}

/** Joins the end of a trajectory to its start, where they belong together. */
export function* lapOf(written: Series[]): Work<Lap> {
  const short = !written.every(isClosed) && written.every(isOneRowShort);
  const series: Series[] = [];
  for (const axis of written) series.push(short ? yield* withFirstRowAgain(axis) : axis);
  const tracks: Track[] = [];
  for (const axis of series) tracks.push(yield* trackOf(axis));
  const velocities = series.map((axis, index) => (isClosed(axis) ? seamVelocity(axis, tracks[index]) : undefined));
  if (!velocities.every((velocity) => velocity !== undefined)) return { series, tracks, seamless: false };
  tracks.forEach(({ position, velocity }, axis) => {
    const last = position.length - 1;
    position[last] = position[0];
    velocity[0] = velocity[last] = velocities[axis];
  });
  return { series, tracks, seamless: true };
}

function isClosed({ position }: Series): boolean {
  return Math.abs(lastOf(position) - position[0]) <= SAME_POSITION;
}

function lastStep({ time }: Series): number {
  return lastOf(time) - time[time.length - 2];
}

/** One period of a wave is often sampled without its end point, which would repeat the first. */
function isOneRowShort(series: Series, _axis: number, all: Series[]): boolean {
  const step = lastStep(series);
  if (!isSampled(step) || step !== lastStep(all[0])) return false;
  const [leaving, arriving] = [slopeAfter(series, series.time.length - 2), slopeAfter(series, 0)];
  const gap = series.position[0] - lastOf(series.position);
  const tolerance = (step * Math.max(Math.abs(leaving), Math.abs(arriving))) / 4 + SAME_POSITION;
  return Math.abs(gap - (step * (leaving + arriving)) / 2) <= tolerance;
}

function* withFirstRowAgain(series: Series): Work<Series> {
  const { time, position, velocity, torque, row } = series;
  const length = time.length + 1;
  return {
    time: yield* extend(time, new Float64Array(length), lastOf(time) + lastStep(series)),
    position: yield* extend(position, new Float64Array(length)),
    velocity: velocity && (yield* extend(velocity, new Float64Array(length))),
    torque: torque && (yield* extend(torque, new Float64Array(length))),
    row: yield* extend(row, new Uint32Array(length)),
  };
}

function* extend<Values extends Float64Array | Uint32Array>(
  values: Values,
  longer: Values,
  last = values[0],
): Work<Values> {
  for (let at = 0; at < values.length; at += COPIED_AT_ONCE) {
    longer.set(values.subarray(at, at + COPIED_AT_ONCE), at);
    yield;
  }
  longer[values.length] = last;
  return longer;
}

/** The velocity at which a closed track passes from one lap to the next, unless its two ends disagree. */
function seamVelocity(series: Series, { velocity }: Track): number | undefined {
  const [first, last] = [velocity[0], lastOf(velocity)];
  if (!series.velocity) return first === 0 || last === 0 ? 0 : velocityBetween(series, velocity.length - 2, 0);
  const tolerance = SAME_VELOCITY.share * Math.max(Math.abs(first), Math.abs(last)) + SAME_VELOCITY.floor;
  return Math.abs(first - last) <= tolerance ? (first + last) / 2 : undefined;
}
