import type { MitRanges } from '../codec/scaling';

export const FIRMWARES = ['servo', 'mit', 'v3'] as const;
export type Firmware = (typeof FIRMWARES)[number];
export type Units = 'deg' | 'rad';
export type StopMode = 'brake' | 'release' | 'hold';

/** What is known of the hardware: the model's row with the user's overrides. SI units, at the output shaft. */
export interface Motor {
  gearRatio?: number;
  polePairs?: number;
  /** N·m per amp of Iq. An estimate: the sources differ by a third or more. */
  torqueConstant?: number;
  ratedTorque?: number;
  peakTorque?: number;
  ratedCurrent?: number;
  peakCurrent?: number;
  ratedVelocity?: number;
  noLoadVelocity?: number;
  voltage?: number;
}

/** In the user's frame, so after `invert`. Only a custom model can be without the first three. */
export interface Limits {
  maxVelocity?: number;
  maxCurrent?: number;
  maxTorque?: number;
  /** The one of `maxCurrent` and `maxTorque` that has lowered the other, if either has. */
  effortSetBy?: 'maxCurrent' | 'maxTorque';
  maxTemperature: number;
  minPosition?: number;
  maxPosition?: number;
  /** How hard the load can be slowed, in rad/s². It sets the stopping distance before a position limit. */
  stopDeceleration: number;
  onLimit: 'refuse' | 'clamp';
}

/** An `ak-actuator`, checked and in SI units. Plain data, so that it can cross to the link process. */
export interface ActuatorConfig {
  /** The config node's id. */
  id: string;
  name: string;
  via: 'can' | 'rlink';
  /** Unused over R-link. */
  canId: number;
  model: string;
  firmware: Firmware;
  /** What the user reads and writes. Everything inside is SI. */
  units: Units;
  invert: boolean;
  /** Setpoints a second. */
  rate: number;
  motor: Motor;
  /** Present for `mit` and `v3` firmware. */
  ranges?: MitRanges;
  limits: Limits;
  onStop: StopMode;
  /** Milliseconds without a command after which the actuator stops. Absent means never. */
  commandTimeout?: number;
  /** Milliseconds of silence after which the drive is offline. Absent means that it follows the drive's status rate. */
  feedbackTimeout?: number;
  /** Accept servo commands without feedback, for a drive whose status upload is off. */
  openLoop: boolean;
}
