import type { ActuatorConfig, Firmware, Units } from '../../lib/actuator/config';
import { defaultGains, defaultMoveSpeed, TOLERANCES } from '../../lib/actuator/defaults';
import { formatQuantity, fromSi, RPM, unitOf, type Kind } from '../../lib/actuator/quantity';
import { quantitySetting, type RawSettings } from '../../lib/actuator/setting';
import { chosenActuator, symbols, unitsOf } from './actuator-context';
import type { Draft, Field } from './field';
import { configNodes, referredNode, unlessRefused } from './values';

export const nameField: Field = { key: 'name' };
export const actuatorField: Field = {
  key: 'actuator',
  type: 'ak-actuator',
  optional: true,
  hint: ({ t }) => (configNodes('ak-actuator').length === 0 ? t('fields.actuator.first') : undefined),
};
export const busField: Field = { key: 'bus', type: 'ak-can-bus' };
export const rlinkField: Field = { key: 'rlink', type: 'ak-rlink' };

/** A number in a unit that never changes, with its default. */
export function fixed(key: string, unit: string, usual?: number): Field {
  return { key, units: () => [unit], placeholder: () => usual };
}

/** A number in the units of the chosen actuator, with the default, in SI units, that this actuator gives it. */
export function measured(key: string, kind: Kind, usual?: (actuator?: ActuatorConfig) => number | undefined): Field {
  const units = (values: RawSettings): Units | undefined => unitsOf(referredNode(values.actuator));
  return {
    key,
    units: (values) => symbols(kind, units(values)),
    placeholder({ values }) {
      const [value, known] = [usual?.(chosenActuator(values)), units(values)];
      if (value === undefined) return undefined;
      return known ? rounded(fromSi(value, kind, known)) : formatQuantity(value, kind, 'deg');
    },
  };
}

export function rounded(value: number): number {
  return Number(value.toPrecision(4));
}

function warnOfSpeed({ values, t }: Draft): string | undefined {
  const actuator = chosenActuator(values);
  const limit = actuator?.limits.maxVelocity;
  if (!actuator || limit === undefined) return undefined;
  const speed = unlessRefused(() => quantitySetting(values, 'velocity', 'velocity', {}, actuator));
  if (speed === undefined || speed <= limit) return undefined;
  return t(`warnings.speed.${actuator.limits.onLimit}`, { limit: formatQuantity(limit, 'velocity', actuator.units) });
}

export const speedField: Field = {
  ...measured('velocity', 'velocity', (actuator) => (actuator ? defaultMoveSpeed(actuator).velocity : 30 * RPM)),
  warn: warnOfSpeed,
};
export const accelerationField = measured('acceleration', 'acceleration', (actuator) =>
  actuator ? defaultMoveSpeed(actuator).acceleration : 120 * RPM,
);

export const gainFields: readonly Field[] = (['kp', 'kd'] as const).map((gain) => ({
  key: gain,
  units: () => [unitOf(gain, 'rad')],
  placeholder({ values }) {
    const actuator = chosenActuator(values);
    return actuator?.ranges && rounded(defaultGains(actuator)[gain]);
  },
}));

/** The actuator, with a warning if its firmware is one that ignores this node's commands. */
export function commandedActuator(deafFirmware: Firmware): Field {
  return {
    ...actuatorField,
    warn: ({ values, t }) => (chosenActuator(values)?.firmware === deafFirmware ? t('warnings.firmware') : undefined),
  };
}

export const completeField: Field = { key: 'complete', choices: ['sent', 'reached'] };

export function toleranceField(kind: keyof typeof TOLERANCES): Field {
  return {
    ...measured('tolerance', 'position', () => TOLERANCES[kind]),
    when: ({ complete }) => complete === 'reached',
  };
}

export const freezeField = fixed('freezeTimeout', 'ms', 1000);

function onlyBus(): string | undefined {
  const buses = configNodes('ak-can-bus');
  return buses.length === 1 && !buses[0].z ? buses[0].id : undefined;
}

/** The bus or the R-link, whichever `via` chooses. */
export const connectionFields: readonly Field[] = [
  { ...busField, prefill: onlyBus, when: ({ via }) => via === 'can' },
  { ...rlinkField, when: ({ via }) => via === 'rlink' },
];
