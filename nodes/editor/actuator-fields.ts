import type { ActuatorConfig, Motor } from '../../lib/actuator/config';
import { findModel } from '../../lib/actuator/models';
import { fromSi, unitOf, type Kind } from '../../lib/actuator/quantity';
import type { MitRanges } from '../../lib/codec/scaling';
import { symbols, unitsOf } from './actuator-context';
import { rounded } from './common-fields';
import type { Field } from './field';
import { textOf } from './values';

type ActuatorField = Field<ActuatorConfig>;

/** A number in the actuator's own units. Its placeholder is what the runtime uses when it is left empty. */
export function quantity(
  key: string,
  kind: Kind,
  usual?: (config: ActuatorConfig) => number | undefined,
): ActuatorField {
  return {
    key,
    units: (values) => symbols(kind, unitsOf(values)),
    placeholder({ parsed }) {
      const value = parsed && usual?.(parsed);
      return parsed && value !== undefined ? rounded(fromSi(value, kind, parsed.units)) : undefined;
    },
  };
}

/** Shows its default only once there is a model to give it. */
export function fromModel(field: ActuatorField): ActuatorField {
  return {
    ...field,
    placeholder: (draft) => (findModel(textOf(draft.values.model)) ? field.placeholder?.(draft) : undefined),
  };
}

export function constant(key: keyof Motor, kind: Kind): ActuatorField {
  return fromModel(quantity(key, kind, ({ motor }) => motor[key]));
}

/** In SI units whatever the actuator's are, as in the manuals. */
export function range(kind: keyof MitRanges): ActuatorField {
  return fromModel({
    key: `${kind}Range`,
    when: ({ firmware }) => firmware !== 'servo',
    units: () => [unitOf(kind, 'rad')],
    placeholder: ({ parsed }) => parsed?.ranges?.[kind],
  });
}
