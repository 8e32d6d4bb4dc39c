import type { ActuatorConfig, Units } from '../../lib/actuator/config';
import { ANY_ACTUATOR, unitOf, type Kind, type UnitContext } from '../../lib/actuator/quantity';
import type { RawSettings } from '../../lib/actuator/setting';
import { actuatorName, parseActuator } from '../../lib/actuator/settings';
import { parseCanBus, parseRlink, type LinkSettings } from '../../lib/link/settings';
import type { Draft } from './field';
import { referredNode, textOf, unlessRefused } from './values';

/** The units that an actuator's settings choose, unless a variable does. */
export function unitsOf(actuator?: RawSettings): Units | undefined {
  const units = actuator && (textOf(actuator.units).toLowerCase() || 'deg');
  return units === 'deg' || units === 'rad' ? units : undefined;
}

/** Both symbols when the units are not known. */
export function symbols(kind: Kind, units?: Units): string[] {
  return [...new Set((units ? [units] : (['deg', 'rad'] as const)).map((each) => unitOf(kind, each)))];
}

/** The actuator that a node's settings name, if it can be known before the flow starts. */
export function chosenActuator({ actuator }: RawSettings): ActuatorConfig | undefined {
  const node = referredNode(actuator);
  return node && unlessRefused(() => parseActuator(node));
}

export function unitContext(values: RawSettings): UnitContext {
  return chosenActuator(values) ?? ANY_ACTUATOR;
}

/** The `ak-can-bus` or `ak-rlink` that an actuator's settings name. */
export function connectionOf(actuator: RawSettings): EditorNode | undefined {
  return referredNode(textOf(actuator.via).toLowerCase() === 'rlink' ? actuator.rlink : actuator.bus);
}

export function linkOf(actuator: RawSettings): LinkSettings | undefined {
  const connection = connectionOf(actuator);
  return connection && unlessRefused(() => (connection.type === 'ak-rlink' ? parseRlink : parseCanBus)(connection));
}

/** A label: the name of the node's actuator if it has one, then the words for its setting `key`, or the plain ones. */
export function onActuator({ values, t }: Draft, key?: string, group = 'labels'): string {
  const action = (key && t(`${group}.${textOf(values[key])}`)) || t('labels.plain');
  const node = referredNode(values.actuator);
  return node ? t('onActuator', { actuator: actuatorName(node), action }) : action;
}
