import type { Motor } from '../actuator/config';
import { type MotorConstants, motorConstants } from './constants';

export const AMBIENT = 25;
// No source gives thermal data. These let the rated current run for ever, and the peak for about half a minute.
const RISE_AT_RATED_CURRENT = 45;
const THERMAL_SECONDS = 120;
/** rad/s. A speed that only decays toward zero would keep the model busy for ever. */
const STANDSTILL = 1e-6;

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

/** The mechanics and heat of one actuator, at its output shaft, in SI units. It has no clock: its owner steps it. */
export class SimulatedMotor {
  readonly constants: MotorConstants;
  /** From where the shaft is when a new drive reads 0. No origin changes it. */
  position = 0;
  velocity = 0;
  /** What the winding produces. */
  torque = 0;
  temperature = AMBIENT;
  load = 0;
  addedInertia = 0;
  /** `side` is 1 when the obstacle lies above the shaft, and 0 while they touch and the shaft has yet to leave. */
  private obstacle?: { position: number; side: number };

  constructor(ratings: Motor) {
    this.constants = motorConstants(ratings);
  }

  get inertia(): number {
    return this.constants.inertia + this.addedInertia;
  }

  get current(): number {
    return this.torque / this.constants.torqueConstant;
  }

  get erpm(): number {
    return this.velocity * this.constants.erpmPerVelocity;
  }

  /** The share of the supply voltage that this speed and current take. */
  get duty(): number {
    const { noLoadVelocity, stallCurrent } = this.constants;
    return clamp(this.velocity / noLoadVelocity + this.current / stallCurrent, -1, 1);
  }

  /** The torque at full duty and no speed, were there no current limit. */
  get stallTorque(): number {
    return this.constants.stallCurrent * this.constants.torqueConstant;
  }

  /** The torque that back-EMF takes away for each rad/s. */
  get backEmf(): number {
    return this.stallTorque / this.constants.noLoadVelocity;
  }

  placeObstacle(position: number | undefined): void {
    this.obstacle = position === undefined ? undefined : { position, side: Math.sign(position - this.position) };
  }

  turnTo(position: number): void {
    this.position = position;
    this.velocity = 0;
    if (position !== this.obstacle?.position) this.placeObstacle(this.obstacle?.position);
  }

  /**
   * Runs for `seconds` while the drive asks for `torque − damping × velocity`, with at most `currentLimit` amps.
   * The damping is solved at the end of the step, which keeps any gain stable on any inertia.
   */
  step(seconds: number, torque: number, damping: number, currentLimit = Infinity): void {
    const { stallTorque, backEmf } = this;
    const most = Math.min(currentLimit, this.constants.peakCurrent) * this.constants.torqueConstant;
    const withinVoltage = clamp(
      this.torqueUnder(seconds, torque, damping),
      this.torqueUnder(seconds, -stallTorque, backEmf),
      this.torqueUnder(seconds, stallTorque, backEmf),
    );
    this.torque = clamp(withinVoltage, -most, most);
    this.velocity = this.velocityUnder(seconds, this.torque, 0);
    if (Math.abs(this.velocity) < STANDSTILL) this.velocity = 0;
    this.position += this.velocity * seconds;
    if (this.meetsObstacle()) this.torque = clamp(torque, -most, most);
    this.heat(seconds);
  }

  /** Lets time pass at the present current, for the temperature alone. */
  heat(seconds: number): void {
    const settled = AMBIENT + RISE_AT_RATED_CURRENT * (this.current / this.constants.ratedCurrent) ** 2;
    this.temperature += (this.temperature - settled) * Math.expm1(-seconds / THERMAL_SECONDS);
  }

  private torqueUnder(seconds: number, torque: number, damping: number): number {
    return torque - damping * this.velocityUnder(seconds, torque, damping);
  }

  private velocityUnder(seconds: number, torque: number, damping: number): number {
    const { friction, viscosity } = this.constants;
    const gain = seconds / this.inertia;
    const free = this.velocity + gain * (torque - this.load);
    // Friction can stop the shaft, but never reverse it.
    return (free - clamp(free, -gain * friction, gain * friction)) / (1 + gain * (damping + viscosity));
  }

  private meetsObstacle(): boolean {
    const { obstacle } = this;
    if (!obstacle) return false;
    // An obstacle put right at the shaft blocks the way that the shaft first tries to go.
    obstacle.side ||= Math.sign(this.velocity);
    if ((this.position - obstacle.position) * obstacle.side <= 0) return false;
    this.position = obstacle.position;
    this.velocity = 0;
    return true;
  }
}
