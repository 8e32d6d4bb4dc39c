import type { ActuatorConfig } from '../actuator/config';
import { badInput } from '../actuator/payload';
import { DEGREE, RPM, formatQuantity } from '../actuator/quantity';
import { type Work, breakAt } from '../motion/slices';
import { type Series, isSampled } from '../motion/track';

/** Positions and velocities are compared over this many seconds at a time, so that rounding does not count. */
const STRETCH = 0.05;
/** They disagree past this share of the distance covered, provided that it somewhere comes to this angle. */
const DISAGREEMENT = { share: 0.3, angle: 0.2 * DEGREE };
/** And they agree below this share. */
const AGREEMENT = 0.1;

interface Comparison {
  share: number;
  worst: { angle: number; index: number; slope: number; velocity: number };
}

/**
 * Closely spaced rows state their velocity twice: in its column, and in the slope of their positions. When the two
 * disagree, one of them is in another unit than we think, and the table is refused. The one case that explains itself
 * is a column taken for rpm that fits as degrees per second: that one is corrected in place, and a warning returned.
 */
export function* reconcileVelocity(
  series: Series,
  actuator: ActuatorConfig,
  bareRpm: boolean,
): Work<string | undefined> {
  const { velocity } = series;
  if (!velocity) return undefined;
  const { share, worst } = yield* compare(series, velocity, 1);
  if (share <= DISAGREEMENT.share) return undefined;

  if (bareRpm && (yield* compare(series, velocity, DEGREE / RPM)).share < AGREEMENT) {
    for (let index = 0; index < velocity.length; index += 1) {
      velocity[index] *= DEGREE / RPM;
      if (breakAt(index)) yield;
    }
    return (
      `${actuator.name}: the velocities are not rpm but position units per second, so this plays as ° and °/s. ` +
      'If it is in radians, set msg.units to "rad", or head the columns "position (rad)" and "velocity (rad/s)"'
    );
  }
  if (worst.angle <= DISAGREEMENT.angle) return undefined;
  const [stated, slope] = [worst.velocity, worst.slope].map((speed) =>
    formatQuantity(speed, 'velocity', actuator.units),
  );
  throw badInput(
    `${actuator.name}: at row ${series.row[worst.index]} the velocity is ${stated} but the positions change by ${slope}; ` +
      'put the right units in the headings, or remove the velocities',
  );
}

function* compare({ time, position }: Series, velocity: Float64Array, scale: number): Work<Comparison> {
  const squares = { moved: 0, stated: 0, difference: 0 };
  let worst = { angle: 0, index: 0, slope: 0, velocity: 0 };
  let start = 0;
  let stated = 0;
  for (let index = 1; index < time.length; index += 1) {
    if (breakAt(index)) yield;
    const step = time[index] - time[index - 1];
    const span = time[index] - time[start];
    stated += ((velocity[index] + velocity[index - 1]) / 2) * step * scale;
    if (span < STRETCH) continue;
    if (isSampled(step) && !Number.isNaN(stated)) {
      const moved = position[index] - position[start];
      const angle = Math.abs(moved - stated);
      squares.moved += moved ** 2;
      squares.stated += stated ** 2;
      squares.difference += angle ** 2;
      if (angle > worst.angle) worst = { angle, index: start, slope: moved / span, velocity: stated / span };
    }
    start = index;
    stated = 0;
  }
  return { share: Math.sqrt(squares.difference / Math.max(squares.moved, squares.stated)) || 0, worst };
}
