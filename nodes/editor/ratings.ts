import type { ActuatorConfig } from '../../lib/actuator/config';
import { findModel, modelData } from '../../lib/actuator/models';
import { formatQuantity, type Kind } from '../../lib/actuator/quantity';
import type { Draft } from './field';
import { textOf } from './values';

/** What the catalogue says of the chosen model. */
export function ratings({ values, parsed, t }: Draft<ActuatorConfig>): string | undefined {
  const model = findModel(textOf(values.model));
  if (!model || !parsed) return undefined;
  const { motor, provenance } = modelData(model, parsed.firmware);
  if (!provenance) return undefined;
  const show = (value: number | undefined, kind: Kind): string =>
    value === undefined ? '?' : formatQuantity(value, kind, parsed.units);
  const figures = t('ratings.figures', {
    revision: provenance.revision,
    voltage: show(motor.voltage, 'voltage'),
    ratedTorque: show(motor.ratedTorque, 'torque'),
    ratedVelocity: show(motor.ratedVelocity, 'velocity'),
    peakTorque: show(motor.peakTorque, 'torque'),
    peakCurrent: show(motor.peakCurrent, 'current'),
  });
  return provenance.nearest ? `${figures} ${t('ratings.nearest')}` : figures;
}
