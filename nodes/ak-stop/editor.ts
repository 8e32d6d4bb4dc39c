import { actuatorField, defineForm, nameField, onActuator, STOP_ACTIONS } from '../editor';

const form = defineForm({
  type: 'ak-stop',
  describe: (draft) => onActuator(draft, 'action', draft.values.actuator === '' ? 'all' : 'labels'),
  items: [nameField, actuatorField, { key: 'action', choices: STOP_ACTIONS }],
});

RED.nodes.registerType('ak-stop', {
  category: 'CubeMars',
  color: '#ec8379',
  icon: 'ak-stop.svg',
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
