import type { ActuatorConfig } from '../actuator/config';
import { clamp, DEGREE } from '../actuator/quantity';
import type { Reading } from '../actuator/sample';
import type { Action } from './driver';

/** What ties the drive's position field to the user's frame, and has to outlive a link process. */
export interface Reference {
  /** The last position in the drive's frame, with whole turns of a wrapping field counted. */
  position?: number;
  /** The user's zero in the drive's frame. */
  offset: number;
}

/** Further than this from where it went silent, a drive may have restarted and lost its origin. */
const DROPOUT_TOLERANCE = 5 * DEGREE;
/** The same for a position that another link process remembered, which may be half a radian out of date. */
const MEMORY_TOLERANCE = 1;
/** The slowest status rate that the vendor's tool offers is 1 Hz. */
const LONGEST_INTERVAL = 1000;

/** Follows a drive's readings, and translates between its frame and the user's. */
export class Feedback {
  /** The latest reading, while the drive is online. */
  reading?: Reading;
  /** In the user's frame. While `reading.saturated`, the shaft is here or beyond. */
  position?: number;
  /** In the user's frame; the slope of position for a model whose ERPM cannot be converted. */
  velocity = 0;
  heardAt = -Infinity;
  readonly reference: Reference;
  readonly sign: 1 | -1;
  /** Speeds up to this are noise. */
  readonly restSpeed: number;
  private readonly velocityRange: number;
  private readonly intervals = [LONGEST_INTERVAL, LONGEST_INTERVAL, LONGEST_INTERVAL];
  private count = 0;
  private meanInterval = 20;

  /** `span` is the width over which the position field wraps, if it does. */
  constructor(
    config: ActuatorConfig,
    private readonly span: number | undefined,
    reference: Reference = { offset: 0 },
  ) {
    this.reference = { ...reference };
    this.sign = config.invert ? -1 : 1;
    this.velocityRange = (span && config.ranges?.velocity) || Infinity;
    // A real AK80-9 at rest reports up to 0.16 rad/s. The noise arises at the rotor, so the gears divide it.
    this.restSpeed = clamp(2.7 / (config.motor.gearRatio ?? 9), 0.08, 0.45);
  }

  get atRest(): boolean {
    return this.reading !== undefined && Math.abs(this.velocity) <= this.restSpeed;
  }

  /** The position, unless it is unknown or the field is stuck at its end. */
  get truePosition(): number | undefined {
    return this.reading?.saturated ? undefined : this.position;
  }

  /** The usual time between readings, in ms. */
  get interval(): number {
    return this.count > 1 ? Math.max(this.meanInterval, this.shortestInterval) : this.meanInterval;
  }

  /** The shortest of the last few intervals: a dropout does not lengthen it, as a slow status rate does. */
  get shortestInterval(): number {
    return Math.min(...this.intervals);
  }

  /** Returns the position before a dropout, if the drive has come back from it somewhere else. */
  update(reading: Reading, now: number): number | undefined {
    const returning = this.reading === undefined && this.count > 0;
    const elapsed = now - this.heardAt;
    this.intervals[this.count++ % this.intervals.length] = Math.min(elapsed, LONGEST_INTERVAL);
    if (this.reading) this.meanInterval += (elapsed - this.meanInterval) / 4;

    const before = this.reference.position;
    const previous = this.position;
    const velocity = this.unwrapVelocity(reading);
    let moved = false;
    if (reading.position !== undefined) {
      const speed = (this.sign * this.velocity + (velocity ?? 0)) / 2;
      let position = this.unwrap(reading.position, this.reading ? (speed * elapsed) / 1000 : 0);
      const distance = Math.abs(position - (before ?? position));
      // Turns that another process counted are believed only of a shaft that is still where it was left.
      const inherited = this.count === 1 && position !== reading.position;
      moved = returning ? distance > DROPOUT_TOLERANCE : inherited && distance > MEMORY_TOLERANCE;
      // A drive that has restarted reports a position within its first turn.
      if (moved && Math.abs(reading.position) <= 2 * Math.PI) position = reading.position;
      this.reference.position = position;
      this.position = this.toUser(position);
    }
    if (velocity !== undefined) this.velocity = this.sign * velocity;
    else if (previous === undefined || this.position === undefined) this.velocity = 0;
    else this.velocity = ((this.position - previous) * 1000) / Math.max(elapsed, this.meanInterval, 1);

    this.reading = reading;
    this.heardAt = now;
    return moved && before !== undefined ? this.toUser(before) : undefined;
  }

  lose(): void {
    this.reading = undefined;
    this.position = undefined;
    this.velocity = 0;
  }

  /** For when the drive's own origin moves: the next reading is taken as it stands. */
  forgetReference(): void {
    this.reference.position = undefined;
    this.reference.offset = 0;
  }

  /** Makes the present position the user's zero, without telling the drive. */
  zeroHere(): void {
    this.reference.offset = this.reference.position ?? 0;
    this.position = 0;
  }

  toUser(position: number): number {
    return this.sign * (position - this.reference.offset);
  }

  toDrive(action: Action): Action {
    const { sign } = this;
    const { offset } = this.reference;
    if (sign === 1 && offset === 0) return action;
    switch (action.mode) {
      case 'position':
      case 'position-direct':
        return { ...action, position: sign * action.position + offset };
      case 'velocity':
        return { ...action, velocity: sign * action.velocity };
      case 'current':
        return { ...action, current: sign * action.current };
      case 'duty':
        return { ...action, duty: sign * action.duty };
      case 'mit':
        return {
          ...action,
          position: action.kp > 0 ? sign * action.position + offset : 0,
          velocity: sign * action.velocity,
          torque: sign * action.torque,
        };
      default:
        return action;
    }
  }

  /** A MIT drive's speed wraps too: it then seems to have reversed at once, while its position runs on. */
  private unwrapVelocity({ position = 0, velocity }: Reading): number | undefined {
    const range = this.velocityRange;
    const last = this.sign * this.velocity;
    if (velocity === undefined || velocity * last >= 0 || Math.abs(velocity - last) < 1.25 * range) return velocity;
    const ranOn = (this.unwrap(position, 0) - (this.reference.position ?? position)) * last > 0;
    return ranOn ? velocity + 2 * Math.sign(last) * range : velocity;
  }

  /** `travel` is how far its speed says that it has gone, which at a low rate can be more than half the span. */
  private unwrap(position: number, travel: number): number {
    const last = this.reference.position;
    if (this.span === undefined || last === undefined) return position;
    return position + this.span * Math.round((last + travel - position) / this.span);
  }
}
