import { inRange } from './fields';

/** What full scale means in each MIT field. Position, velocity and torque run from minus to plus; gains from 0. */
export interface MitRanges {
  /** rad */
  position: number;
  /** rad/s */
  velocity: number;
  /** N·m */
  torque: number;
  /** N·m/rad */
  kp: number;
  /** N·m·s/rad */
  kd: number;
}

/** The drive applies kp·(position error) + kd·(velocity error) + torque. SI units, at the output shaft. */
export interface MitCommand {
  position: number;
  velocity: number;
  kp: number;
  kd: number;
  torque: number;
}

/** The largest count of the position field. */
export const TOP_16 = 0xffff;
/** The largest count of the other fields. */
export const TOP_12 = 0xfff;

// Keeps a value that sits exactly on a count from falling to the one below through rounding error.
const SLACK = 1e-9;

/**
 * Scales by 2^n − 1 and truncates, as the firmware does. The manuals' sample code scales by 2^n, which turns the
 * maximum into the minimum.
 */
function toCount(field: string, value: number, min: number, max: number, top: number): number {
  if (!(Number.isFinite(max) && max > 0)) {
    throw new RangeError(`ranges.${field} must be a positive number, not ${String(max)}`);
  }
  return Math.floor(((inRange(field, value, min, max) - min) * top) / (max - min) + SLACK);
}

export function signedCount(field: string, value: number, range: number, top: number): number {
  return toCount(field, value, -range, range, top);
}

export function signedValue(count: number, range: number, top: number): number {
  return ((2 * count - top) / top) * range;
}

/** The five fields as counts. Classic MIT and V3 differ only in the order they pack them in. */
export function commandCounts(command: MitCommand, ranges: MitRanges): MitCommand {
  return {
    position: signedCount('position', command.position, ranges.position, TOP_16),
    velocity: signedCount('velocity', command.velocity, ranges.velocity, TOP_12),
    kp: toCount('kp', command.kp, 0, ranges.kp, TOP_12),
    kd: toCount('kd', command.kd, 0, ranges.kd, TOP_12),
    torque: signedCount('torque', command.torque, ranges.torque, TOP_12),
  };
}

/** Turns the counts in `fields` into values, in place. */
export function scaleCommand<T extends MitCommand>(fields: T, ranges: MitRanges): T {
  fields.position = signedValue(fields.position, ranges.position, TOP_16);
  fields.velocity = signedValue(fields.velocity, ranges.velocity, TOP_12);
  fields.kp = (fields.kp / TOP_12) * ranges.kp;
  fields.kd = (fields.kd / TOP_12) * ranges.kd;
  fields.torque = signedValue(fields.torque, ranges.torque, TOP_12);
  return fields;
}

/** Two 12-bit counts share three bytes. */
export function writePair(data: Uint8Array, offset: number, first: number, second: number): void {
  data[offset] = first >> 4;
  data[offset + 1] = (first << 4) | (second >> 8);
  data[offset + 2] = second;
}

export function readFirst(data: Uint8Array, offset: number): number {
  return (data[offset] << 4) | (data[offset + 1] >> 4);
}

export function readSecond(data: Uint8Array, offset: number): number {
  return ((data[offset + 1] & 0xf) << 8) | data[offset + 2];
}
