import type { ActuatorConfig } from '../actuator/config';
import { clamp } from '../actuator/quantity';
import type { ActiveLimit } from '../actuator/sample';
import {
  targetOf,
  type Gains,
  type MitOutput,
  type MitSetpoint,
  type MoveSpeed,
  type Output,
} from '../actuator/setpoint';
import type { Feedback } from './feedback';
import { Governor } from './governor';
import type { Path, Source } from './job';
import { stepRamp, type Point } from './ramp';
import { capTorque } from './torque-cap';

/** How long a limit stays on show after it last acted, in ms, so that it does not flicker. */
const LIMIT_SHOWN = 200;

/** Turns what was asked for into the output for this instant: ramped, governed and capped. */
export class Shaper {
  /** Where a ramp, a path or a direct command last put the target, and how fast it was moving. */
  commanded?: Point;
  /** Whether the source has stopped changing: its ramp has arrived, or its path has ended. */
  settled = false;
  private commandedAt = 0;
  /** The kp with which `commanded` was pulled toward. */
  private stiffness = 0;
  private limit?: ActiveLimit;
  private limitedAt = 0;
  private readonly governor: Governor;

  constructor(
    private readonly config: ActuatorConfig,
    private readonly feedback: Feedback,
  ) {
    this.governor = new Governor(config, feedback);
  }

  /** Forgets the past, so that the next move starts from where the shaft is. */
  reset(): void {
    this.commanded = undefined;
    this.limit = undefined;
    this.governor.reset();
  }

  shape(source: Source, now: number): Output {
    const wanted = 'path' in source ? this.follow(source.path, now) : this.approach(source.setpoint, now);
    this.commandedAt = now;
    this.stiffness = wanted.mode === 'mit' ? wanted.kp : 0;
    const governed = this.governor.apply(wanted, now);
    const output = this.cap(governed);
    const clamped = 'clamped' in source ? source.clamped : undefined;
    const limit = this.governor.limit ?? (output === governed ? clamped : 'torque');
    if (limit) [this.limit, this.limitedAt] = [limit, now];
    return 'ownSpring' in source && output.mode === 'mit' ? this.springAsTorque(output) : output;
  }

  /** What has held an output back just now, if anything has. */
  recentLimit(now: number): ActiveLimit | undefined {
    return now - this.limitedAt <= LIMIT_SHOWN + 1000 / this.config.rate ? this.limit : undefined;
  }

  cap(output: Output): Output {
    if (output.mode !== 'mit') return output;
    const { position = output.position, velocity, reading } = this.feedback;
    const { maxTorque = 0, maxVelocity = 0 } = this.config.limits;
    // Without feedback, the shaft may be turning as fast as it is allowed to.
    const assumed = reading ? velocity : -Math.sign(output.velocity || 1) * maxVelocity;
    return capTorque(output, position, assumed, maxTorque);
  }

  private springAsTorque({ position, velocity, kp, kd, torque }: MitOutput): MitOutput {
    // No move can start from a target that the drive cannot be told.
    this.commanded = undefined;
    const spring = kp * (position - (this.feedback.position ?? position));
    return this.mit({ kp: 0, kd }, 0, velocity, torque + spring);
  }

  private approach(setpoint: Output | MitSetpoint, now: number): Output {
    if ('approach' in setpoint && setpoint.approach) return this.ramp(setpoint, setpoint.approach, now);
    // A profiled servo move runs in the drive, so its target is not where the shaft is meant to be now.
    const target = setpoint.mode === 'position' ? undefined : targetOf(setpoint);
    this.commanded = target === undefined ? undefined : { position: target, velocity: 0 };
    this.settled = true;
    return setpoint;
  }

  private ramp(setpoint: MitOutput, speed: MoveSpeed, now: number): MitOutput {
    const { position = setpoint.position, velocity, atRest } = this.feedback;
    let point = { position, velocity: atRest ? 0 : clamp(velocity, -speed.velocity, speed.velocity) };
    if (this.commanded) {
      // A stiffer spring starts with the torque that the last one had, however far that had left the shaft behind.
      if (setpoint.kp > this.stiffness) {
        const lead = ((this.commanded.position - position) * this.stiffness) / setpoint.kp;
        this.commanded = { ...this.commanded, position: position + lead };
      }
      // A stalled process must not make up for lost time in one step.
      const elapsed = Math.min(now - this.commandedAt, 1000 / this.config.rate + 50);
      // Taking over from something faster, the gentle acceleration of a move would carry it far past the target.
      const tooFast = Math.abs(this.commanded.velocity) > speed.velocity;
      const acceleration = Math.max(speed.acceleration, tooFast ? this.config.limits.stopDeceleration : 0);
      point = stepRamp(this.commanded, setpoint.position, { ...speed, acceleration }, elapsed / 1000);
    }
    point = this.commanded = this.insideField(this.inside(point));
    this.settled = point.position === setpoint.position;
    return this.mit(setpoint, point.position, setpoint.velocity + point.velocity, setpoint.torque);
  }

  private follow(path: Path, now: number): Output {
    const point = path.at(now);
    const { position, velocity } = (this.commanded = this.inside(point));
    this.settled = point.finished === true;
    if (!path.gains) return { mode: 'position-direct', position };
    return this.mit(path.gains, position, velocity, point.torque ?? 0);
  }

  private mit({ kp, kd }: Gains, position: number, velocity: number, torque: number): MitOutput {
    const { limits, ranges } = this.config;
    const fastest = Math.min(limits.maxVelocity ?? Infinity, ranges?.velocity ?? Infinity);
    const hardest = Math.min(limits.maxTorque ?? Infinity, ranges?.torque ?? Infinity);
    return {
      mode: 'mit',
      position,
      velocity: clamp(velocity, -fastest, fastest),
      kp,
      kd,
      torque: clamp(torque, -hardest, hardest),
    };
  }

  /** A ramp that takes over from a turning shaft runs past its target, and must not run out of the CAN field. */
  private insideField(point: Point): Point {
    const { via, ranges } = this.config;
    if (via !== 'can' || !ranges || Math.abs(point.position) <= ranges.position) return point;
    return { position: Math.sign(point.position) * ranges.position, velocity: 0 };
  }

  /** Stops a target at the position limits. One that starts outside them may stay there or come in. */
  private inside({ position, velocity }: Point): Point {
    const { minPosition = -Infinity, maxPosition = Infinity } = this.config.limits;
    const from = this.commanded?.position ?? this.feedback.position ?? position;
    const held = clamp(position, Math.min(minPosition, from), Math.max(maxPosition, from));
    return { position: held, velocity: held === position ? velocity : 0 };
  }
}
