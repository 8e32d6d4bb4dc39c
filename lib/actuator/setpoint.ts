export const ORIGIN_MODES = ['temporary', 'permanent', 'restore'] as const;
export type OriginMode = (typeof ORIGIN_MODES)[number];

/** The five MIT fields. */
export interface MitOutput {
  mode: 'mit';
  position: number;
  velocity: number;
  kp: number;
  kd: number;
  torque: number;
}

export type ServoOutput =
  | { mode: 'position'; position: number; velocity: number; acceleration: number }
  | { mode: 'position-direct'; position: number }
  | { mode: 'velocity'; velocity: number }
  | { mode: 'current' | 'brake' | 'handbrake'; current: number }
  | { mode: 'duty'; duty: number };

/** What one frame tells a drive to do. SI units at the output shaft. */
export type Output = ServoOutput | MitOutput;

export interface MoveSpeed {
  velocity: number;
  acceleration: number;
}

/** A MIT command. With `approach`, the link ramps the position at that speed instead of stepping it. */
export interface MitSetpoint extends MitOutput {
  approach?: MoveSpeed;
}

/** What a user asked for, in the user's frame. The link turns it into a stream of outputs. */
export type Setpoint = ServoOutput | { mode: 'torque'; torque: number } | MitSetpoint;

export interface Gains {
  kp: number;
  kd: number;
}

/** MIT fields that produce no torque. */
export const NEUTRAL: MitOutput = { mode: 'mit', position: 0, velocity: 0, kp: 0, kd: 0, torque: 0 };

/** The position that a setpoint or an output pulls toward, if it does. */
export function targetOf(setpoint: Setpoint): number | undefined {
  if (setpoint.mode === 'mit') return setpoint.kp > 0 ? setpoint.position : undefined;
  return 'position' in setpoint ? setpoint.position : undefined;
}
