import { connectionFields, defineForm, nameField, parseScanOptions } from '../editor';

const form = defineForm({
  type: 'ak-scan',
  // With neither, the form itself asks for the one that `via` chooses.
  parse: (values) => (values.bus || values.rlink) && parseScanOptions(values),
  describe: ({ values, t }) => t(`labels.${values.probe === true ? 'probe' : 'listen'}`),
  items: [
    nameField,
    { key: 'via', choices: ['can', 'rlink'], derive: ({ bus, rlink }) => (rlink && !bus ? 'rlink' : 'can') },
    connectionFields[0],
    { ...connectionFields[1], topic: /are both set/ },
    { key: 'probe', checked: false, when: ({ via }) => via === 'can' },
  ],
});

RED.nodes.registerType('ak-scan', {
  category: 'CubeMars',
  color: '#b9aedc',
  icon: 'ak-scan.svg',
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
