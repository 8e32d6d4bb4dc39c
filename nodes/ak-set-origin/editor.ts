import { actuatorField, defineForm, nameField, onActuator, ORIGIN_MODES } from '../editor';

const form = defineForm({
  type: 'ak-set-origin',
  describe: (draft) => onActuator(draft, 'mode'),
  items: [nameField, actuatorField, { key: 'mode', choices: ORIGIN_MODES }],
});

RED.nodes.registerType('ak-set-origin', {
  category: 'CubeMars',
  color: '#79b4e0',
  icon: 'ak-set-origin.svg',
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
