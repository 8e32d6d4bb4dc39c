import {
  accelerationField,
  commandedActuator,
  completeField,
  defineForm,
  nameField,
  onActuator,
  parseServoOptions,
  SERVO_MODES,
  speedField,
  toleranceField,
  unitContext,
} from '../editor';

const form = defineForm({
  type: 'ak-servo',
  parse: (values) => parseServoOptions(values, unitContext(values)),
  describe: (draft) => onActuator(draft, 'mode'),
  items: [
    nameField,
    commandedActuator('mit'),
    { key: 'mode', choices: SERVO_MODES },
    { ...speedField, when: ({ mode }) => mode === 'position' },
    { ...accelerationField, when: ({ mode }) => mode === 'position' },
    completeField,
    toleranceField('servo'),
  ],
});

RED.nodes.registerType('ak-servo', {
  category: 'CubeMars',
  color: '#79b4e0',
  icon: 'ak-servo.svg',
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
