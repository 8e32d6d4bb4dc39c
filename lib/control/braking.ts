import type { ActuatorConfig } from '../actuator/config';
import { defaultGains } from '../actuator/defaults';
import { erpmPerRadPerSecond } from '../actuator/quantity';
import type { Fault } from '../actuator/sample';
import { NEUTRAL, type Gains, type Output } from '../actuator/setpoint';

/** Which kind of frame an actuator is being driven with. A V3 drive takes both. */
export type Dialect = 'servo' | 'mit';
/** The firmest way of stopping that is allowed. Each falls back on the next. */
export type StopKind = 'hold' | 'brake' | 'release';

/** For a custom model with neither a rating nor a limit. Every AK is rated for more. */
const LEAST_RATED_CURRENT = 1.5;

/** Braking feeds the supply, needs the encoder, and cannot tell when to end without feedback. */
const RELEASE_ONLY = new Set(['over-voltage', 'encoder', 'no-feedback', 'port-lost']);
/** Trips that leave the drive, its load and its position as they were. */
const MAY_HOLD = new Set(['emergency-stop', 'freeze', 'position-limit', 'over-speed']);

/** Stiff enough that the rated load sags by about 10°. */
export function holdingGains(config: ActuatorConfig): Gains {
  const { kp, kd } = defaultGains(config);
  return { kp: Math.min(5 * kp, config.ranges?.kp ?? 0), kd: Math.min(4 * kd, config.ranges?.kd ?? 0) };
}

/** A servo drive's speed loop at zero. Unlike the brake it carries a load, with as much current as the drive allows. */
export function standstill({ motor }: ActuatorConfig): Output | undefined {
  return erpmPerRadPerSecond(motor) === undefined ? undefined : { mode: 'velocity', velocity: 0 };
}

export function brakeCurrent({ motor, limits }: ActuatorConfig): number {
  const rated = motor.ratedCurrent ?? limits.maxCurrent ?? LEAST_RATED_CURRENT;
  return Math.min(rated, limits.maxCurrent ?? Infinity, 60);
}

/** Opposes motion and produces no torque at rest. A MIT one still has to pass the torque cap. */
export function brakeOutput(config: ActuatorConfig, dialect: Dialect): Output {
  return dialect === 'mit'
    ? { ...NEUTRAL, kd: holdingGains(config).kd }
    : { mode: 'brake', current: brakeCurrent(config) };
}

/** `onStop`, as far as the fault allows it. */
export function stopKindAfter(fault: Fault, onStop: StopKind): StopKind {
  if (RELEASE_ONLY.has(fault.code)) return 'release';
  return onStop === 'hold' && !MAY_HOLD.has(fault.code) ? 'brake' : onStop;
}
