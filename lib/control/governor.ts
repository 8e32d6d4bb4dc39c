import type { ActuatorConfig } from '../actuator/config';
import { clamp } from '../actuator/quantity';
import type { ActiveLimit } from '../actuator/sample';
import { targetOf, type MitOutput, type Output } from '../actuator/setpoint';
import { brakeOutput } from './braking';
import type { Feedback } from './feedback';

/**
 * A bare AK80-9 reaches its rated speed in about 20 ms at peak torque. Assuming half of that, for every model, errs
 * toward a light load, for which the same gain is the less stable.
 */
const SPIN_UP_SECONDS = 0.01;
/** The share of the speed error that is added to the effort at each step. */
const INTEGRAL = 0.2;

interface Headroom {
  /** The speed allowed in one direction. */
  speed: number;
  limit: ActiveLimit;
}

/**
 * Keeps commands that name no position inside the speed and position limits. A speed is lowered to one from which the
 * shaft can still stop. An effort (current, torque or duty) is rationed by a PI loop on that speed, so a blocked shaft
 * gets all of it and a free one only what keeps it inside.
 */
export class Governor {
  /** What the last output was held back by. */
  limit?: ActiveLimit;
  private loop?: { mode: Output['mode']; direction: number; effort: number; error: number; at: number };

  constructor(
    private readonly config: ActuatorConfig,
    private readonly feedback: Feedback,
  ) {}

  reset(): void {
    this.loop = undefined;
  }

  apply(output: Output, now: number): Output {
    this.limit = undefined;
    if (!this.feedback.reading || !this.governs(output)) {
      this.reset();
      return output;
    }
    // The drive's own speed loop has its whole current to slow down with, which is more than the brake has.
    if (output.mode === 'velocity') return { ...output, velocity: this.speed(output.velocity) };
    if (this.mustBrake(output)) return brakeOutput(this.config, output.mode === 'mit' ? 'mit' : 'servo');

    const { torqueConstant, noLoadVelocity, peakTorque, ratedVelocity } = this.config.motor;
    const { maxTorque, maxCurrent, maxVelocity } = this.config.limits;
    const perSpeed = (peak = 0): number => (peak * SPIN_UP_SECONDS) / (ratedVelocity ?? maxVelocity ?? 40) / this.delay;
    const torqueGain = perSpeed(peakTorque ?? maxTorque);
    switch (output.mode) {
      case 'current': {
        const gain = torqueConstant && torqueGain ? torqueGain / torqueConstant : perSpeed(maxCurrent);
        return { ...output, current: this.effort(output, output.current, gain, now) };
      }
      case 'duty':
        return { ...output, duty: this.effort(output, output.duty, 1 / (noLoadVelocity ?? 100), now) };
      case 'mit':
        return {
          ...output,
          velocity: this.speed(output.velocity),
          torque: this.effort(output, output.torque, torqueGain, now),
        };
      default:
        return output;
    }
  }

  /** Seconds from something happening at the shaft to our answer arriving there. */
  private get delay(): number {
    return (this.feedback.interval + 1000 / this.config.rate + 10) / 1000;
  }

  private governs(output: Output): boolean {
    if (output.mode === 'brake' || output.mode === 'handbrake') return false;
    return targetOf(output) === undefined || (output.mode === 'mit' && this.settlesOutside(output));
  }

  /** Whether the feed-forward would push the spring past a position limit. */
  private settlesOutside({ position, kp, torque }: MitOutput): boolean {
    const { minPosition = -Infinity, maxPosition = Infinity } = this.config.limits;
    const { position: actual = position, velocity } = this.feedback;
    const settled = position + torque / kp;
    // Feed-forward that only carries a load leaves the shaft on its target, and must not be taken away.
    const ahead = Math.sign(torque) * (actual + velocity * this.delay - position) > 0.02;
    return ahead && (settled > maxPosition || settled < minPosition);
  }

  private headroom(direction: number): Headroom {
    const { minPosition, maxPosition, maxVelocity = Infinity, stopDeceleration } = this.config.limits;
    const { position, velocity } = this.feedback;
    const end = direction > 0 ? maxPosition : minPosition;
    if (end === undefined || position === undefined) return { speed: maxVelocity, limit: 'velocity' };
    const { delay } = this;
    const distance = Math.max(0, direction * (end - position) - Math.max(0, direction * velocity) * delay);
    // The second term eases the last stretch, where the first is too steep for a loop with this delay.
    const speed = Math.min(Math.sqrt(2 * stopDeceleration * distance), distance / (3 * delay));
    if (speed >= maxVelocity) return { speed: maxVelocity, limit: 'velocity' };
    return { speed, limit: direction > 0 ? 'max-position' : 'min-position' };
  }

  private mustBrake(output: Output): boolean {
    const { velocity, atRest } = this.feedback;
    if (atRest) return false;
    const { speed, limit } = this.headroom(Math.sign(velocity));
    if (Math.abs(velocity) <= speed * (limit === 'velocity' ? 1.08 : 1.2)) return false;
    this.limit = limit;
    if (this.loop?.mode === output.mode) this.loop.effort = 0;
    return true;
  }

  private speed(wanted: number): number {
    if (wanted === 0) return 0;
    const { speed, limit } = this.headroom(Math.sign(wanted));
    if (Math.abs(wanted) <= speed) return wanted;
    this.limit = limit;
    return Math.sign(wanted) * speed;
  }

  /** `gain` is effort per rad/s. */
  private effort({ mode }: Output, wanted: number, gain: number, now: number): number {
    const direction = Math.sign(wanted);
    const { speed, limit } = this.headroom(direction);
    if (direction === 0 || speed === Infinity) {
      this.reset();
      return wanted;
    }
    const error = speed - direction * this.feedback.velocity;
    // Duty sets a speed rather than an acceleration, so it starts from the allowed speed and needs only trimming.
    const proportional = mode === 'duty' ? 0 : gain;
    const most = Math.abs(wanted);
    const start = Math.max(0, gain * (mode === 'duty' ? speed : error));
    let { loop } = this;
    if (loop?.mode !== mode || loop.direction !== direction) {
      loop = this.loop = { mode, direction, effort: start, error, at: now };
    }
    const steps = Math.min(1, (now - loop.at) / 1000 / this.delay);
    const change = proportional * (error - loop.error) + gain * INTEGRAL * error * steps;
    // The integral never winds the effort up past what is asked.
    loop.effort = speed === 0 ? 0 : clamp(loop.effort + change, 0, Math.max(most, start));
    loop.error = error;
    loop.at = now;
    if (loop.effort >= most) return wanted;
    this.limit = limit;
    return direction * loop.effort;
  }
}
