import {
  actuatorField,
  defineForm,
  fixed,
  nameField,
  onActuator,
  parseTelemetryOptions,
  TELEMETRY_OUTPUTS,
} from '../editor';

const form = defineForm({
  type: 'ak-telemetry',
  parse: parseTelemetryOptions,
  describe: (draft) => onActuator(draft, 'output'),
  items: [nameField, actuatorField, { key: 'output', choices: TELEMETRY_OUTPUTS }, fixed('rate', 'Hz', 10)],
});

RED.nodes.registerType('ak-telemetry', {
  category: 'CubeMars',
  color: '#8cc9a0',
  icon: 'ak-telemetry.svg',
  inputs: 0,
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
