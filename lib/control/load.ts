import type { Motor } from '../actuator/config';
import type { Reading } from '../actuator/sample';

/** The effort in a reading over the continuous rating. It is 0 for a model without one. */
export function loadShare({ current, torque = 0 }: Reading, motor: Motor): number {
  return current === undefined ? torque / (motor.ratedTorque ?? Infinity) : current / (motor.ratedCurrent ?? Infinity);
}
