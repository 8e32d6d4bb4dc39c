import { clamp } from './motor';

/**
 * The speed from which `distance` is just enough to stop in, after reacting `delay` seconds late. Close to the
 * target it becomes distance / delay, so it has no corner to chatter on.
 */
export function approachSpeed(distance: number, deceleration: number, delay: number): number {
  const lag = deceleration * delay;
  return Math.sign(distance) * (Math.sqrt(lag * lag + 2 * deceleration * Math.abs(distance)) - lag);
}

/** A trapezoid that is planned afresh at each step, so that a repeated or changed target continues the move. */
export class Profile {
  acceleration = 0;

  constructor(
    public position: number,
    public velocity: number,
  ) {}

  step(seconds: number, target: number, speed: number, acceleration: number): void {
    const distance = target - this.position;
    const change = acceleration * seconds;
    if (Math.abs(this.velocity) <= 2 * change && Math.abs(distance) <= change * seconds) {
      this.position = target;
      this.velocity = this.acceleration = 0;
      return;
    }
    const wanted = clamp(approachSpeed(distance, acceleration, seconds / 2), -speed, speed);
    // The margin lets it regain the braking curve after steps of uneven length.
    const gained = clamp(wanted - this.velocity, -1.001 * change, 1.001 * change);
    this.acceleration = gained / seconds;
    this.velocity += gained;
    this.position += this.velocity * seconds;
  }
}

// Targets further apart than this are separate steps.
const LONGEST_PERIOD_MS = 100;

/** Joins a stream of position targets into a line one period behind them. A lone step stays a step. */
export class TargetStream {
  private period = 0;
  private slope = 0;
  private steadySlope = 0;

  constructor(
    private target: number,
    private arrived: number,
  ) {}

  add(target: number, time: number): void {
    const gap = time - this.arrived;
    // Averaged, because frames arrive in bunches.
    this.period = gap > LONGEST_PERIOD_MS ? 0 : this.period + (gap - this.period) * (this.period ? 0.1 : 1);
    const slope = this.period ? (target - this.target) / Math.max(this.period, 0.5) : 0;
    // Only what two steps in a row agree on counts as speed.
    this.steadySlope = clamp(slope, Math.min(0, this.slope), Math.max(0, this.slope));
    this.slope = slope;
    this.target = target;
    this.arrived = time;
  }

  positionAt(time: number): number {
    return this.target - this.steadySlope * Math.max(0, this.arrived + this.period - time);
  }

  velocityAt(time: number): number {
    return time - this.arrived < 1.5 * this.period ? this.steadySlope * 1000 : 0;
  }
}
