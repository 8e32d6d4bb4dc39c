import {
  actuatorField,
  busField,
  defineForm,
  nameField,
  onActuator,
  parseRecordOptions,
  RECORD_KINDS,
} from '../editor';

const form = defineForm({
  type: 'ak-record',
  parse: parseRecordOptions,
  describe: (draft) => onActuator(draft, 'what'),
  items: [
    nameField,
    { key: 'what', choices: RECORD_KINDS },
    { ...actuatorField, when: ({ what }) => what === 'telemetry' },
    { ...busField, optional: true, when: ({ what }) => what === 'frames' },
    { key: 'path' },
  ],
});

RED.nodes.registerType('ak-record', {
  category: 'CubeMars',
  color: '#8cc9a0',
  icon: 'ak-record.svg',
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
