import type { ActuatorConfig } from '../actuator/config';
import { TOLERANCES } from '../actuator/defaults';
import { formatQuantity } from '../actuator/quantity';
import { targetOf, type MitSetpoint, type Output } from '../actuator/setpoint';
import { AkError } from '../errors';
import type { Feedback } from './feedback';

type Goal = { kind: 'position' | 'velocity'; value: number };

const REMEDIES = {
  position: { servo: 'raise the tolerance', mit: 'raise kp or the tolerance' },
  velocity: { servo: 'ask for less', mit: 'raise kd' },
};
/** Time allowed beyond what the move itself should take, in ms. */
const GRACE = 3000;

/** What feedback must show for a setpoint to count as reached. An effort has nothing to reach. */
export function goalOf(setpoint: Output): Goal | undefined {
  const position = targetOf(setpoint);
  if (position !== undefined) return { kind: 'position', value: position };
  const isSpeed = setpoint.mode === 'velocity' || (setpoint.mode === 'mit' && setpoint.kd > 0 && setpoint.torque === 0);
  return isSpeed ? { kind: 'velocity', value: setpoint.velocity } : undefined;
}

export function hasArrived(setpoint: Output, feedback: Feedback, tolerance?: number): boolean {
  const goal = goalOf(setpoint);
  if (!goal) return true;
  if (goal.kind === 'velocity') {
    if (goal.value === 0) return feedback.atRest;
    const allowed = Math.abs(goal.value) * (setpoint.mode === 'mit' ? 0.2 : 0.05);
    return Math.abs(feedback.velocity - goal.value) <= Math.max(allowed, Math.min(0.2, Math.abs(goal.value) / 2));
  }
  const near = tolerance ?? TOLERANCES[setpoint.mode === 'mit' ? 'mit' : 'servo'];
  return feedback.atRest && Math.abs((feedback.truePosition ?? Infinity) - goal.value) <= near;
}

/** How long to wait for arrival, in ms. */
export function timeToArrive(setpoint: Output | MitSetpoint, feedback: Feedback): number {
  const speed = setpoint.mode === 'position' ? setpoint : 'approach' in setpoint ? setpoint.approach : undefined;
  if (!speed) return 2 * GRACE;
  const distance = Math.abs((targetOf(setpoint) ?? 0) - (feedback.position ?? 0));
  const seconds = distance / speed.velocity + (speed.velocity + 2 * Math.abs(feedback.velocity)) / speed.acceleration;
  return 1500 * seconds + GRACE;
}

export function notArrived(setpoint: Output, feedback: Feedback, { units }: ActuatorConfig): AkError {
  const { kind, value } = goalOf(setpoint) ?? { kind: 'position', value: 0 };
  const [wanted, actual] = [value, feedback[kind] ?? NaN].map((quantity) => formatQuantity(quantity, kind, units));
  const remedy = REMEDIES[kind][setpoint.mode === 'mit' ? 'mit' : 'servo'];
  return new AkError(
    'AK_TIMEOUT',
    `did not reach ${wanted}: it is at ${actual}, and still trying. Look for an obstacle or a heavy load, or ${remedy}`,
  );
}
