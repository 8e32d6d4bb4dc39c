import type { AxisPlan } from '../../motion/plan';
import type { Part } from './stage';

/** Each takes the link a fraction of a millisecond to read. Larger ones pile up as garbage between its collections. */
const ROWS_PER_PART = 512;
const LEGS_PER_PART = 8;

/** An axis's route and track, cut up for the way to the link process. */
export function* partsOf({ route, track }: AxisPlan): Generator<Part> {
  for (const of of ['first', 'repeat'] as const) {
    for (let at = 0; at < route[of].length; at += LEGS_PER_PART) {
      yield { of, legs: route[of].slice(at, at + LEGS_PER_PART) };
    }
  }
  if (!track) return;
  const { time, position, velocity, torque } = track;
  for (let offset = 0; offset < time.length; offset += ROWS_PER_PART) {
    const cut = (column: Float64Array): Float64Array => column.slice(offset, offset + ROWS_PER_PART);
    const rows = { time: cut(time), position: cut(position), velocity: cut(velocity), torque: torque && cut(torque) };
    yield { rows, offset, total: time.length };
  }
}
