import { defineForm, nameField, onActuator, rlinkField, SERVICE_ACTIONS, textOf } from '../editor';

/** The actions that need the tick whatever the firmware. */
const UNTRIED = ['write-parameters', 'import', 'restore', 'switch-mode'];

const form = defineForm({
  type: 'ak-drive',
  describe: (draft) => onActuator(draft, 'action'),
  items: [
    nameField,
    rlinkField,
    {
      key: 'action',
      choices: SERVICE_ACTIONS,
      warn: ({ values, t }) =>
        UNTRIED.includes(textOf(values.action)) && values.untried === false ? t('warnings.untried') : undefined,
    },
    { key: 'untried', checked: false },
    { section: 'advanced', items: [{ key: 'includeCalibration', checked: false }, { key: 'backupFolder' }] },
  ],
});

RED.nodes.registerType('ak-drive', {
  category: 'CubeMars',
  color: '#b9aedc',
  icon: 'ak-drive.svg',
  inputs: 1,
  outputs: 2,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  outputLabels: form.outputLabels,
  oneditprepare: form.open,
  oneditsave: form.save,
  oneditcancel: form.close,
  oneditdelete: form.close,
});
