import {
  accelerationField,
  commandedActuator,
  completeField,
  defineForm,
  gainFields,
  MIT_MODES,
  nameField,
  onActuator,
  parseMitOptions,
  speedField,
  toleranceField,
  unitContext,
} from '../editor';

const form = defineForm({
  type: 'ak-mit',
  parse: (values) => parseMitOptions(values, unitContext(values)),
  describe: (draft) => onActuator(draft, 'mode'),
  items: [
    nameField,
    commandedActuator('servo'),
    { key: 'mode', choices: MIT_MODES },
    ...gainFields,
    completeField,
    toleranceField('mit'),
    { section: 'advanced', items: [speedField, accelerationField] },
  ],
});

RED.nodes.registerType('ak-mit', {
  category: 'CubeMars',
  color: '#79b4e0',
  icon: 'ak-mit.svg',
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
