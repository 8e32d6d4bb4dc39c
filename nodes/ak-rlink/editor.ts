import { defineForm, FIRMWARES, fixed, freezeField, nameField, parseRlink, serialPorts, textOf } from '../editor';
import type { RawSettings } from '../../lib/actuator/setting';

function simulated({ port }: RawSettings): boolean {
  return /^(simulator)?$/i.test(textOf(port));
}

const form = defineForm({
  type: 'ak-rlink',
  config: true,
  parse: parseRlink,
  describe: ({ values, t }) =>
    `R-link ${simulated(values) ? t('labels.simulator') : textOf(values.port).replace(/^.*\//, '')}`,
  items: [
    nameField,
    {
      key: 'port',
      placeholder: () => 'simulator',
      suggest: () => async () => [...(await serialPorts()), { value: 'simulator' }],
    },
    { key: 'simulate', choices: FIRMWARES, when: simulated },
    { section: 'advanced', items: [fixed('baudRate', 'baud', 921_600), freezeField] },
  ],
});

RED.nodes.registerType('ak-rlink', {
  category: 'config',
  icon: 'ak-rlink.svg',
  defaults: form.defaults,
  label: form.label,
  oneditprepare: form.open,
  oneditsave: form.save,
  oneditcancel: form.close,
  oneditdelete: form.close,
});
