import type { OriginMode, Output } from '../actuator/setpoint';
import type { Clock } from '../clock';
import type { Conditions } from './conditions';
import { clamp, type SimulatedMotor } from './motor';
import { approachSpeed, Profile, TargetStream } from './references';

const STEP_MS = 0.25;
// Bounds the work of one update. Motion that nobody has looked at for longer than this is left out.
const LONGEST_CATCH_UP_MS = 60_000;
const MAX_DUTY = 0.95;

// Bandwidths in rad/s. The gains follow the inertia, as on a drive that has been tuned for its load.
const POSITION_BANDWIDTH = 80;
const SPEED_BANDWIDTH = 320;
const LOAD_BANDWIDTH = 100;
// Shares of the rated torque: what the speed loop may spend on accelerating, and what a move plans to.
const ACCELERATING_SHARE = 0.7;
const PLANNED_SHARE = 0.5;
const DIRECT_SPEED_SHARE = 0.98;
const POSITION_DEADBAND = 2e-5;
const HANDBRAKE_DAMPING = 1e9;

/**
 * A drive's control laws, origin and command timeout, apart from any framing. It keeps no timers: call `update`
 * before reading the motor, and it catches up with the clock.
 */
export class ServoLoops {
  /** Milliseconds without a command after which the motor goes limp. 0 means never. */
  timeout = 0;
  flashWrites = 0;
  private running?: Output;
  private time: number;
  private commanded = 0;
  private origin = 0;
  private savedOrigin = 0;
  private profile?: Profile;
  private stream?: TargetStream;
  /** The torque that load and friction are seen to take. It does the work of an integrator, and cannot wind up. */
  private resistance = 0;

  constructor(
    private readonly clock: Clock,
    readonly motor: SimulatedMotor,
  ) {
    this.time = clock.now();
  }

  /** Undefined while the motor is limp. */
  get output(): Output | undefined {
    return this.running;
  }

  /** From the origin, as the drive reports it. */
  get position(): number {
    return this.motor.position - this.origin;
  }

  command(output: Output): void {
    this.keepAlive();
    if (output.mode !== 'position') this.profile = undefined;
    if (output.mode !== 'position-direct') this.stream = undefined;
    else this.stream?.add(output.position, this.time);
    this.running = output;
  }

  /** Restarts the command timeout. */
  keepAlive(): void {
    this.update();
    this.commanded = this.time;
  }

  release(): void {
    this.update();
    this.letGo();
  }

  /** A position target keeps its number, so the shaft moves if one is running. */
  setOrigin(mode: OriginMode): void {
    this.update();
    this.origin = mode === 'restore' ? 0 : this.motor.position;
    this.profile = undefined;
    if (mode === 'temporary') return;
    this.savedOrigin = this.origin;
    this.flashWrites++;
  }

  /** The encoder is on the rotor, so a drive that starts knows its angle only within one rotor turn. */
  reboot(): void {
    this.release();
    const rotorTurn = (2 * Math.PI) / this.motor.constants.gearRatio;
    this.origin = this.savedOrigin + rotorTurn * Math.round((this.motor.position - this.savedOrigin) / rotorTurn);
  }

  /** Applies the mechanical and thermal conditions. Fault, silence and power are the firmware's business. */
  impose({ load, inertia, obstacle, temperature, position }: Conditions): void {
    this.update();
    const { motor } = this;
    motor.load = load ?? motor.load;
    motor.addedInertia = inertia ?? motor.addedInertia;
    motor.temperature = temperature ?? motor.temperature;
    if (position !== undefined) {
      motor.turnTo(position + this.origin);
      this.profile = undefined;
    }
    if (obstacle !== undefined) motor.placeObstacle(obstacle === null ? undefined : obstacle + this.origin);
  }

  update(): void {
    const now = this.clock.now();
    const expiry = this.commanded + this.timeout;
    if (this.running && this.timeout > 0 && expiry <= now) {
      this.runUntil(expiry);
      this.letGo();
    }
    this.runUntil(now);
  }

  private letGo(): void {
    this.running = this.profile = this.stream = undefined;
    this.motor.torque = 0;
  }

  private runUntil(end: number): void {
    // A sliver of time is left for the next update: dividing by it would amplify rounding error.
    if (end - this.time < 1e-6) return;
    const { motor } = this;
    const span = Math.min(end - this.time, LONGEST_CATCH_UP_MS);
    const steps = Math.ceil(span / STEP_MS);
    const seconds = span / steps / 1000;
    for (let done = 0; done < steps; done++) {
      const before = motor.velocity;
      this.time += span / steps;
      const steady = this.step(seconds);
      if (steady && before === 0 && motor.velocity === 0) {
        this.resistance = motor.torque;
        break;
      }
      const resisted = motor.torque - (motor.inertia * (motor.velocity - before)) / seconds;
      this.resistance += (resisted - this.resistance) * LOAD_BANDWIDTH * seconds;
    }
    motor.heat((end - this.time) / 1000);
    this.time = end;
  }

  /** Returns true when the demand will not change for as long as the shaft stands still. */
  private step(seconds: number): boolean {
    const { motor, running: output } = this;
    switch (output?.mode) {
      case 'position':
        return this.followProfile(seconds, output);
      case 'position-direct': {
        const stream = (this.stream ??= new TargetStream(output.position, this.commanded));
        const speed = DIRECT_SPEED_SHARE * motor.constants.ratedVelocity;
        return this.holdPosition(seconds, stream.positionAt(this.time), stream.velocityAt(this.time), 0, speed);
      }
      case 'velocity':
        return this.holdSpeed(seconds, output.velocity, 0);
      case 'mit': {
        const { position, velocity, kp, kd, torque } = output;
        motor.step(seconds, kp * (position - this.position) + kd * velocity + torque, kd);
        return true;
      }
      case 'duty':
        motor.step(seconds, clamp(output.duty, -MAX_DUTY, MAX_DUTY) * motor.stallTorque, motor.backEmf);
        return true;
      case 'current':
        motor.step(seconds, output.current * motor.constants.torqueConstant, 0);
        return true;
      // The brake works on back-EMF, so it fades with speed and does not hold a load. The handbrake does.
      case 'brake':
      case 'handbrake':
        motor.step(seconds, 0, output.mode === 'brake' ? motor.backEmf : HANDBRAKE_DAMPING, Math.abs(output.current));
        return true;
      case undefined:
        motor.step(seconds, 0, 0, 0);
        return true;
    }
  }

  private get ratedTorque(): number {
    const { ratedTorque, ratedCurrent, torqueConstant } = this.motor.constants;
    return Math.min(ratedTorque, ratedCurrent * torqueConstant);
  }

  private get plannedAcceleration(): number {
    return (PLANNED_SHARE * this.ratedTorque) / this.motor.inertia;
  }

  private followProfile(seconds: number, move: Extract<Output, { mode: 'position' }>): boolean {
    const profile = (this.profile ??= new Profile(this.position, this.motor.velocity));
    const speed = Math.min(Math.abs(move.velocity), 0.9 * this.motor.constants.noLoadVelocity);
    profile.step(seconds, move.position, speed, Math.min(Math.abs(move.acceleration), this.plannedAcceleration));
    const most = Math.max(speed, Math.abs(profile.velocity));
    const steady = this.holdPosition(seconds, profile.position, profile.velocity, profile.acceleration, most);
    return steady && profile.position === move.position;
  }

  private holdPosition(seconds: number, target: number, velocity: number, acceleration: number, most: number): boolean {
    // The target is for the end of this step.
    const error = target - velocity * seconds - this.position;
    const correction =
      Math.abs(error) < POSITION_DEADBAND ? 0 : approachSpeed(error, this.plannedAcceleration, 1 / POSITION_BANDWIDTH);
    return this.holdSpeed(seconds, clamp(velocity + correction, -most, most), acceleration);
  }

  private holdSpeed(seconds: number, velocity: number, acceleration: number): boolean {
    const { motor } = this;
    const most = ACCELERATING_SHARE * this.ratedTorque;
    const push = motor.inertia * (acceleration + SPEED_BANDWIDTH * (velocity - motor.velocity));
    motor.step(seconds, this.resistance + clamp(push, -most, most), 0);
    return velocity === 0 && acceleration === 0;
  }
}
