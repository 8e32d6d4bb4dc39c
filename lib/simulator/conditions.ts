import { AkError } from '../errors';

/** What the world does to a simulated drive. SI units, in the drive's frame. What is left out stays as it is. */
export interface Conditions {
  /** N·m on the shaft. A positive load pushes toward negative positions, so holding it takes positive torque. */
  load?: number;
  /** kg·m² added to the actuator's own. */
  inertia?: number;
  /** A hard stop at this position, on whichever side of the shaft it lies. Null removes it. */
  obstacle?: number | null;
  /** °C. The drive heats and cools from there. */
  temperature?: number;
  /** A fault code such as `stall`, or the raw byte to report. Null clears it. */
  fault?: string | number | null;
  /** The cable is out: the drive hears and says nothing, and keeps running. */
  silent?: boolean;
  /** Switching it back on reboots the drive, which loses its temporary origin. */
  power?: boolean;
  /** The shaft is turned by hand to here, and let go. */
  position?: number;
}

const BOUNDS = {
  load: [-10_000, 10_000, 'N·m'],
  inertia: [0, 10_000, 'kg·m²'],
  obstacle: [-1e6, 1e6, 'rad'],
  temperature: [-40, 200, '°C'],
  position: [-1e6, 1e6, 'rad'],
} as const;

/** One NaN would spread through the model and never leave it. */
export function checkConditions(conditions: Conditions): void {
  for (const [name, [min, max, unit]] of Object.entries(BOUNDS)) {
    const value = conditions[name as keyof typeof BOUNDS];
    if (value === undefined || (value === null && name === 'obstacle')) continue;
    if (typeof value === 'number' && value >= min && value <= max) continue;
    throw new AkError('AK_BAD_INPUT', `The simulated ${name} must be from ${min} to ${max} ${unit}, not ${value}.`);
  }
  const { fault } = conditions;
  if (typeof fault === 'number' && !(Number.isInteger(fault) && fault >= 0 && fault <= 0xff)) {
    throw new AkError('AK_BAD_INPUT', `A raw fault must be a whole number from 0 to 255, not ${fault}.`);
  }
}
