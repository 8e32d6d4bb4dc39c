import { actuatorField, defineForm, isSimulated, linkOf, nameField, onActuator, referredNode } from '../editor';
import type { RawSettings } from '../../lib/actuator/setting';

function isReal({ actuator }: RawSettings): boolean {
  const node = referredNode(actuator);
  const link = node && linkOf(node);
  return link !== undefined && !isSimulated(link);
}

const form = defineForm({
  type: 'ak-simulate',
  describe: (draft) => onActuator(draft),
  items: [nameField, { ...actuatorField, warn: ({ values, t }) => (isReal(values) ? t('warnings.real') : undefined) }],
});

RED.nodes.registerType('ak-simulate', {
  category: 'CubeMars',
  color: '#b9aedc',
  icon: 'ak-simulate.svg',
  inputs: 1,
  outputs: 1,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  outputLabels: form.outputLabels,
  oneditprepare: form.open,
  oneditsave: form.save,
  oneditcancel: form.close,
  oneditdelete: form.close,
});
