import { defineForm, FAULT_CODES, fixed, measured, nameField, parseFaultFilter, textOf } from '../editor';

const form = defineForm({
  type: 'ak-fault-filter',
  parse: parseFaultFilter,
  describe: ({ values, t }) =>
    t(`labels.${textOf(values.faults)}`, { codes: textOf(values.codes).replace(/^([^,]*,[^,]*),.*/, '$1…') }) ||
    t('labels.all'),
  items: [
    nameField,
    { key: 'faults', choices: ['all', 'only', 'except'] },
    {
      key: 'codes',
      when: ({ faults }) => faults !== 'all',
      several: true,
      suggest: () => () => Promise.resolve(FAULT_CODES.map((value) => ({ value }))),
    },
    { key: 'offline', checked: true },
    {
      section: 'thresholds',
      items: [
        fixed('maxTemperature', '°C'),
        fixed('maxCurrent', 'A'),
        fixed('maxTorque', 'N·m'),
        measured('maxVelocity', 'velocity'),
        fixed('minVoltage', 'V'),
        fixed('maxVoltage', 'V'),
        fixed('debounce', 'ms', 0),
      ],
    },
  ],
});

RED.nodes.registerType('ak-fault-filter', {
  category: 'CubeMars',
  color: '#8cc9a0',
  icon: 'ak-fault-filter.svg',
  inputs: 1,
  outputs: 3,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  outputLabels: form.outputLabels,
  oneditprepare: form.open,
  oneditsave: form.save,
  oneditcancel: form.close,
  oneditdelete: form.close,
});
