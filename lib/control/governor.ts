import type { ActuatorConfig } from '../actuator/config';
import { clamp, torquePerAmp } from '../actuator/quantity';
import type { ActiveLimit } from '../actuator/sample';
import { NEUTRAL, targetOf, type MitOutput, type Output } from '../actuator/setpoint';
import { brakeCurrent, holdingGains, standstill } from './braking';
import { Envelope } from './envelope';
import type { Feedback } from './feedback';
import { leastInertia, Ration } from './ration';
import { capTorque } from './torque-cap';

/** How far over `maxVelocity` the shaft may be before it is braked. */
const OVER_SPEED = 1.05;
/** For a custom model without them: N·m/A, and rad/s at full duty. Both err toward less effort. */
const LARGEST_TORQUE_CONSTANT = 9;
const FASTEST_NO_LOAD = 100;
/** Duty sets a speed, so it needs only trimming: by this share of the speed error. */
const DUTY_GAIN = 0.15;

/**
 * Keeps commands that name no position inside the speed and position limits. A speed is lowered to what the `Envelope`
 * allows, an effort (current, torque or duty) goes through a `Ration`, and a shaft that is still too fast is braked.
 */
export class Governor {
  /** What the last output was held back by. */
  limit?: ActiveLimit;
  private readonly envelope: Envelope;
  private readonly inertia: number;
  private pushing?: { mode: Output['mode']; direction: number; ration: Ration };
  /** Where the spring that brakes a MIT drive before a position limit is tied. */
  private anchor?: number;
  /** For how many delays it has been braking. */
  private braked = 0;
  private appliedAt = -Infinity;

  constructor(
    private readonly config: ActuatorConfig,
    private readonly feedback: Feedback,
  ) {
    this.envelope = new Envelope(config, feedback);
    this.inertia = leastInertia(config);
  }

  reset(): void {
    this.pushing = this.anchor = undefined;
    this.braked = 0;
  }

  apply(output: Output, now: number): Output {
    const steps = Math.min(1, (now - this.appliedAt) / 1000 / this.envelope.delay);
    this.appliedAt = now;
    this.limit = undefined;
    if (!this.feedback.reading || !this.governs(output)) {
      this.reset();
      return output;
    }
    if (output.mode === 'velocity') {
      this.reset();
      return { ...output, velocity: this.speed(output.velocity) };
    }
    return this.brake(output, steps) ?? this.ration(output, steps);
  }

  private governs(output: Output): boolean {
    if (output.mode === 'brake' || output.mode === 'handbrake') return false;
    return targetOf(output) === undefined || (output.mode === 'mit' && this.settlesOutside(output));
  }

  /** Whether the feed-forward would push the spring past a position limit. */
  private settlesOutside({ position, velocity, kp, kd, torque }: MitOutput): boolean {
    const { minPosition = -Infinity, maxPosition = Infinity } = this.config.limits;
    const push = torque + kd * velocity;
    const settled = position + push / kp;
    if (settled <= maxPosition && settled >= minPosition) return false;
    // Feed-forward that only carries a load leaves the shaft on its target, and must not be taken away.
    const { position: actual = position, velocity: speed } = this.feedback;
    return Math.sign(push) * (actual + speed * this.envelope.delay - position) > 0.02;
  }

  private brake({ mode }: Output, steps: number): Output | undefined {
    const { velocity, atRest, restSpeed } = this.feedback;
    const direction = Math.sign(velocity);
    const { speed, limit } = this.envelope.headroom(direction);
    const nearEnd = limit !== 'velocity';
    const still = nearEnd && speed <= 0 ? Math.abs(velocity) <= restSpeed / 2 : atRest;
    if (still || Math.abs(velocity) <= speed * (nearEnd ? 1 : OVER_SPEED)) {
      this.anchor = undefined;
      this.braked = 0;
      return undefined;
    }
    this.limit = limit;
    this.braked += steps;
    if (this.pushing?.direction === direction) this.pushing.ration.doubt(Math.abs(velocity), steps);
    const allowed = direction * Math.max(0, speed);
    return mode === 'mit' ? this.brakeMit(allowed, nearEnd) : this.brakeServo(allowed, nearEnd);
  }

  /** Damping fades as the shaft slows, and would let a heavy load coast through a position limit. A spring does not. */
  private brakeMit(allowed: number, nearEnd: boolean): Output {
    const { config, feedback } = this;
    const { kp, kd } = holdingGains(config);
    const { position: widest = 0, velocity: fastest = 0 } = config.ranges ?? {};
    if (!nearEnd) return { ...NEUTRAL, kd, velocity: clamp(allowed, -fastest, fastest) };
    const position = (this.anchor ??= (feedback.position ?? 0) + (feedback.velocity * this.envelope.delay) / 2);
    const inRange = Math.abs(position) + Math.abs(feedback.reference.offset) < widest;
    if (!inRange) return { ...NEUTRAL, kd };
    const ahead = (feedback.position ?? 0) + feedback.velocity * this.envelope.delay;
    return capTorque({ ...NEUTRAL, kp, kd, position }, ahead, feedback.velocity, config.limits.maxTorque ?? 0);
  }

  private brakeServo(allowed: number, nearEnd: boolean): Output {
    const { config } = this;
    const full = brakeCurrent(config);
    // The drive's speed loop does not fade as its brake does, but it knows nothing of a lowered maxCurrent.
    const unrestricted = full === config.motor.ratedCurrent && standstill(config);
    if (nearEnd) return unrestricted ? { mode: 'velocity', velocity: allowed } : { mode: 'brake', current: full };
    // The whole brake would all but stop a light load before the next reading, so it begins gently.
    const excess = Math.abs(this.feedback.velocity - allowed);
    return { mode: 'brake', current: Math.min(full, this.currentGain * excess * 3 ** this.braked) };
  }

  private get currentGain(): number {
    return this.inertia / this.envelope.delay / (torquePerAmp(this.config.motor) ?? LARGEST_TORQUE_CONSTANT);
  }

  private ration(output: Output, steps: number): Output {
    const { noLoadVelocity = FASTEST_NO_LOAD } = this.config.motor;
    const gain = this.inertia / this.envelope.delay;
    switch (output.mode) {
      case 'current':
        return { ...output, current: this.effort(output, output.current, this.currentGain, 0, steps) };
      case 'duty':
        return {
          ...output,
          duty: this.effort(output, output.duty, DUTY_GAIN / noLoadVelocity, 1 / noLoadVelocity, steps),
        };
      case 'mit': {
        const governed = { ...output, velocity: this.speed(output.velocity) };
        return { ...governed, torque: this.effort(governed, output.torque, gain, output.kd, steps) };
      }
      default:
        return output;
    }
  }

  private speed(wanted: number): number {
    if (wanted === 0) return 0;
    const { speed, limit } = this.envelope.headroom(Math.sign(wanted));
    if (Math.abs(wanted) <= speed) return wanted;
    this.limit = limit;
    return speed > 0 ? Math.sign(wanted) * speed : 0;
  }

  /** `damping` is the effort that the drive itself takes away for each rad/s. */
  private effort(output: Output, wanted: number, gain: number, damping: number, steps: number): number {
    const direction = Math.sign(wanted);
    const { speed, limit } = this.envelope.headroom(direction);
    if (direction === 0 || speed === Infinity) {
      this.pushing = undefined;
      return wanted;
    }
    const { mode } = output;
    if (this.pushing?.mode !== mode || this.pushing.direction !== direction) {
      this.pushing = { mode, direction, ration: new Ration(direction * this.carried(mode)) };
      steps = 0;
    }
    const velocity = direction * this.feedback.velocity;
    const base = damping * (speed - (output.mode === 'mit' ? direction * output.velocity : 0));
    const { restSpeed } = this.feedback;
    const nearEnd = limit !== 'velocity';
    const demand = {
      wanted: Math.abs(wanted),
      base,
      gain,
      allowed: speed,
      measured: velocity,
      nearEnd,
      restSpeed,
      steps,
    };
    const allowed = this.pushing.ration.allow(demand);
    if (allowed === demand.wanted) return wanted;
    this.limit = limit;
    return allowed > 0 ? direction * allowed : 0;
  }

  /** The effort that holds the shaft still now, so that a load is not dropped when an effort takes it over. */
  private carried(mode: Output['mode']): number {
    const { reading, atRest, sign } = this.feedback;
    if (!reading || !atRest || mode === 'duty') return 0;
    const { current = 0, torque = current * (this.config.motor.torqueConstant ?? 0) } = reading;
    return sign * (mode === 'mit' ? torque : current);
  }
}
