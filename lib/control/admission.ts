import { missingSetting } from '../actuator/limits';
import { formatQuantity } from '../actuator/quantity';
import type { Fault } from '../actuator/sample';
import { NEUTRAL, targetOf, type Gains, type MitSetpoint, type Output } from '../actuator/setpoint';
import { AkError } from '../errors';
import type { Point } from './ramp';
import type { Rig } from './run';

export function trippedError({ code, message }: Fault): AkError {
  return new AkError('AK_TRIPPED', `tripped (${code}). ${message} Once it is safe, send a reset with ak-stop`);
}

/** Which way a command that names no position pushes the shaft. */
function directionOf(output: Output): number {
  switch (output.mode) {
    case 'velocity':
      return Math.sign(output.velocity);
    case 'current':
      return Math.sign(output.current);
    case 'duty':
      return Math.sign(output.duty);
    case 'mit':
      return output.kp > 0 ? 0 : Math.sign(output.kd * output.velocity + output.torque);
    default:
      return 0;
  }
}

/** Refuses a command that is wrong for where the shaft is now. */
export function checkAgainstFeedback(
  setpoint: Output | MitSetpoint,
  untilReached: boolean,
  { config, feedback, outlet }: Rig,
): void {
  const { limits, units } = config;
  const show = (position: number): string => formatQuantity(position, 'position', units);
  const { position, reading } = feedback;
  const target = targetOf(setpoint);
  if (!reading && (untilReached || (setpoint.mode === 'mit' && target !== undefined))) {
    throw new AkError('AK_OFFLINE', 'this command needs feedback, and the drive sends none. Turn on its status upload');
  }
  if (untilReached && Math.abs(target ?? 0) >= (outlet.driver.positionEnd ?? Infinity)) {
    const end = show(outlet.driver.positionEnd ?? 0);
    throw new AkError('AK_UNSUPPORTED', `the drive reports no position past ±${end}; set complete to "sent"`);
  }
  if (position === undefined) return;

  if (setpoint.mode === 'mit' && target !== undefined) {
    if (reading?.saturated || outlet.refusal({ ...setpoint, position })) {
      const cause = `the shaft has turned to ${show(position)}, past the range of MIT positions`;
      throw new AkError('AK_LIMIT', `${cause}; turn it back with a velocity, or set the origin here`);
    }
  }
  const direction = directionOf(setpoint);
  const { minPosition = -Infinity, maxPosition = Infinity } = limits;
  const limit = direction > 0 && position > maxPosition ? 'max' : direction < 0 && position < minPosition && 'min';
  if (limit && limits.onLimit === 'refuse') {
    throw new AkError('AK_LIMIT', `at ${show(position)} it is already past ${limit}Position; move the other way`);
  }
}

/** Where a path has to begin for the target not to jump. */
export function startingPoint({ shaper, feedback }: Rig): Point {
  const { truePosition, velocity, atRest } = feedback;
  if (truePosition === undefined) {
    throw new AkError('AK_LIMIT', 'it has turned past the last position that the drive reports; set the origin first');
  }
  return shaper.commanded ?? { position: truePosition, velocity: atRest ? 0 : velocity };
}

export function pathRefusal(position: number, gains: Gains | undefined, { config, outlet }: Rig): AkError | undefined {
  if (gains && config.limits.maxTorque === undefined) return missingSetting('maxTorque');
  return outlet.refusal(gains ? { ...NEUTRAL, ...gains, position } : { mode: 'position-direct', position });
}

export function throwIf(error: AkError | undefined): void {
  if (error) throw error;
}
