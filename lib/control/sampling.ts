import type { ActuatorConfig } from '../actuator/config';
import { fromSi } from '../actuator/quantity';
import type { Sample, Status } from '../actuator/sample';
import type { Feedback } from './feedback';

/** `invert` turns these around with the shaft. */
const SIGNED = ['erpm', 'current', 'torque', 'duty', 'iq', 'vq'] as const;
const UNSIGNED = ['temperature', 'motorTemperature', 'voltage', 'inputCurrent', 'id', 'vd'] as const;

/** A sample with no readings. */
export function bareSample({ name, units }: ActuatorConfig, status: Status, timestamp: number): Sample {
  return { actuator: name, timestamp, units, ...status };
}

/** The latest reading in the user's frame and units. What is not known is left out, never set to undefined. */
export function sampleOf(
  config: ActuatorConfig,
  feedback: Feedback,
  status: Status,
  target: number | undefined,
  timestamp: number,
): Sample {
  const { units, motor } = config;
  const sample = bareSample(config, status, timestamp);
  const { reading, position, sign } = feedback;
  if (!reading) return sample;
  if (position !== undefined) sample.position = fromSi(position, 'position', units);
  if (reading.velocity !== undefined) sample.velocity = fromSi(feedback.velocity, 'velocity', units);
  for (const key of SIGNED) {
    const value = reading[key];
    if (value !== undefined) sample[key] = fromSi(sign * value, 'number', units);
  }
  for (const key of UNSIGNED) {
    const value = reading[key];
    if (value !== undefined) sample[key] = value;
  }
  if (sample.torque === undefined && sample.current !== undefined && motor.torqueConstant !== undefined) {
    sample.estimatedTorque = fromSi(sample.current * motor.torqueConstant, 'torque', units);
  }
  if (target !== undefined) sample.target = fromSi(target, 'position', units);
  return sample;
}
