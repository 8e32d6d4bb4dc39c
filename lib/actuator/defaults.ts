import type { ActuatorConfig } from './config';
import { DEGREE, RPM } from './quantity';
import type { Gains, MoveSpeed } from './setpoint';

/** How near a target counts as reached. A MIT joint is a spring, which friction and load hold further from it. */
export const TOLERANCES = { servo: 1 * DEGREE, mit: 2 * DEGREE };

/** 30 rpm and 120 rpm/s, or slower where the actuator's limit is lower. */
export function defaultMoveSpeed({ limits }: ActuatorConfig): MoveSpeed {
  return { velocity: Math.min(30 * RPM, limits.maxVelocity ?? Infinity), acceleration: 120 * RPM };
}

/**
 * A spring that gives about the rated torque at one radian of error, with damping in proportion. For an AK80-9 that
 * is kp 10 and kd 0.5, which a recorded step on a real one shows settling without overshoot.
 */
export function defaultGains({ motor, ranges }: ActuatorConfig): Gains {
  const ratedTorque = motor.ratedTorque ?? (ranges?.torque ?? 0) / 3;
  const kp = Math.min(Number(((ratedTorque * 10) / 9).toPrecision(2)), ranges?.kp ?? Infinity);
  return { kp, kd: Math.min(kp / 20, ranges?.kd ?? Infinity) };
}
