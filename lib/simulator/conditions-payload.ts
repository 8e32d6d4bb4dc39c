import type { ActuatorConfig } from '../actuator/config';
import { badInput, checkKeys, field, flagField, isFields, keyword } from '../actuator/payload';
import { quote } from '../actuator/quantity';
import type { Conditions } from './conditions';

const KEYS = ['load', 'inertia', 'obstacle', 'temperature', 'fault', 'silent', 'power', 'position'];
const ORDINARY: Conditions = {
  load: 0,
  inertia: 0,
  obstacle: null,
  temperature: 25,
  fault: null,
  silent: false,
  power: true,
};

/** Reads the payload of a message to `ak-simulate`, into the drive's frame. Throws AK_BAD_INPUT. */
export function parseConditions(payload: unknown, config: ActuatorConfig): Conditions {
  if (keyword(payload, ['clear'])) return ORDINARY;
  if (!isFields(payload)) {
    throw badInput(`payload is ${quote(payload)}; send "clear", or an object with any of ${KEYS.join(', ')}`);
  }
  checkKeys(payload, KEYS);
  const { fault } = payload;
  if ('fault' in payload && fault !== null && typeof fault !== 'string' && typeof fault !== 'number') {
    throw badInput(`fault is ${quote(fault)}; it must be a code such as "stall", the raw byte, or null for none`);
  }
  const signed = (value?: number): number | undefined => (value !== undefined && config.invert ? -value : value);
  return {
    load: signed(field(payload, 'load', 'torque', config)),
    inertia: field(payload, 'inertia', 'inertia', config),
    obstacle: payload.obstacle === null ? null : signed(field(payload, 'obstacle', 'position', config)),
    temperature: field(payload, 'temperature', 'temperature', config),
    fault: fault as Conditions['fault'],
    silent: flagField(payload, 'silent'),
    power: flagField(payload, 'power'),
    position: signed(field(payload, 'position', 'position', config)),
  };
}
