import type { ActuatorConfig } from '../actuator/config';
import { type Kind, clamp, formatQuantity } from '../actuator/quantity';
import { AkError } from '../errors';
import { type Curve, type Extent, cover, extentOf } from './curve';
import { type Work, breakAt } from './slices';
import { type Track, segmentAfter } from './track';

/** The positions that a drive's frames can carry, in the user's frame. */
export interface Reach {
  min: number;
  max: number;
}

interface Bound {
  value: number;
  /** What the user knows it as. */
  name: string;
}

/** Lets a value that was typed as the limit pass, whatever rounding did to either. Finer than any drive's step. */
const ROUNDING = 1e-6;

function tighter(setting: string, limit: number | undefined, range: number | undefined, sign = 1): Bound {
  const [own, wire] = [limit ?? sign * Infinity, range ?? sign * Infinity];
  return sign * own <= sign * wire ? { value: own, name: setting } : { value: wire, name: "the drive's range" };
}

/** One actuator's limits, held against everything that it is about to play. Refusals are AK_LIMIT. */
export class Envelope {
  private readonly min: Bound;
  private readonly max: Bound;
  private readonly velocity: Bound;
  private readonly torque: Bound;

  constructor(
    private readonly config: ActuatorConfig,
    reach: Reach,
  ) {
    const { limits, ranges } = config;
    this.min = tighter('minPosition', limits.minPosition, reach.min, -1);
    this.max = tighter('maxPosition', limits.maxPosition, reach.max);
    this.velocity = tighter('maxVelocity', limits.maxVelocity, ranges?.velocity);
    this.torque = tighter('maxTorque', limits.maxTorque, ranges?.torque);
  }

  get maxVelocity(): number {
    return this.velocity.value;
  }

  /** A position to move to, clamped if the user chose that. */
  target(position: number, where: string): number {
    if (this.config.limits.onLimit !== 'clamp') this.checkPosition(position, where);
    return clamp(position, this.min.value, this.max.value);
  }

  checkSpeed(speed: number, where: string, remedy: string): void {
    if (speed > this.velocity.value + ROUNDING) throw this.refusal(where, 'velocity', speed, this.velocity, remedy);
  }

  /** A curve may start outside the limits, so that the user can move back in, but may not go farther out. */
  checkCurve(curve: Curve): void {
    const { min, max, speed } = extentOf(curve);
    const { position, velocity } = curve.from;
    const where = 'blending in from the present motion would reach ';
    const remedy = 'raise acceleration or jerk, or pause first';
    if (min < position - ROUNDING) this.checkPosition(Math.min(min, this.max.value), where, remedy);
    if (max > position + ROUNDING) this.checkPosition(Math.max(max, this.min.value), where, remedy);
    if (speed > Math.abs(velocity) + ROUNDING) this.checkSpeed(speed, where, remedy);
  }

  /** Checks the rows, and then the curves between them as played at `speed`. Returns the top speed. */
  *checkTrack(track: Track, rows: Uint32Array, speed: number): Work<number> {
    const { time, position, torque } = track;
    const seconds = (row: number): string => `${Number(time[row].toFixed(3))} s in`;
    for (let row = 0; row < time.length; row += 1) {
      const strong = torque !== undefined && Math.abs(torque[row]) > this.torque.value + ROUNDING;
      if (strong || !this.holds(position[row])) {
        const where = `row ${rows[row]} (${seconds(row)}) has `;
        if (strong) throw this.refusal(where, 'torque', torque[row], this.torque);
        this.checkPosition(position[row], where);
      }
      if (breakAt(row)) yield;
    }

    const extent: Extent = { min: position[0], max: position[0], speed: 0 };
    for (let row = 0; row < time.length - 1; row += 1) {
      const { from, jerk, duration } = segmentAfter(track, row);
      cover(extent, from, jerk, duration);
      if (!Number.isFinite(jerk)) extent.speed = Infinity;
      if (!this.holds(extent.min) || !this.holds(extent.max) || extent.speed * speed > this.maxVelocity + ROUNDING) {
        const scaled = speed === 1 ? '' : ` at speed ${speed}`;
        const where = `the way from row ${rows[row]} to row ${rows[row + 1]} (${seconds(row)})${scaled} reaches `;
        this.checkSpeed(extent.speed * speed, where, 'allow more time, lower speed, or set smoothing if it is noise');
        for (const end of [extent.min, extent.max]) this.checkPosition(end, where, 'lower the velocity of those rows');
      }
      if (breakAt(row)) yield;
    }
    return extent.speed * speed;
  }

  private holds(position: number): boolean {
    return position >= this.min.value - ROUNDING && position <= this.max.value + ROUNDING;
  }

  private checkPosition(position: number, where: string, remedy?: string): void {
    if (this.holds(position)) return;
    throw this.refusal(where, 'position', position, position < this.min.value ? this.min : this.max, remedy);
  }

  private refusal(where: string, kind: Kind, value: number, bound: Bound, remedy = 'stay inside it'): AkError {
    const { name, units } = this.config;
    const [asked, allowed] = [value, bound.value].map((quantity) => formatQuantity(quantity, kind, units));
    return new AkError('AK_LIMIT', `${name}: ${where}${kind} ${asked}, beyond ${bound.name} (${allowed}); ${remedy}`);
  }
}
