import {
  accelerationField,
  actuatorField,
  defineForm,
  fixed,
  gainFields,
  measured,
  nameField,
  onActuator,
  parseMotionSettings,
  speedField,
} from '../editor';

const form = defineForm({
  type: 'ak-motion',
  parse: parseMotionSettings,
  describe: (draft) => onActuator(draft, 'loop'),
  items: [
    nameField,
    actuatorField,
    speedField,
    accelerationField,
    fixed('speed', '×', 1),
    { key: 'loop', checked: false },
    { section: 'advanced', items: [measured('jerk', 'jerk'), fixed('smoothing', 'ms'), ...gainFields] },
  ],
});

RED.nodes.registerType('ak-motion', {
  category: 'CubeMars',
  color: '#79b4e0',
  icon: 'ak-motion.svg',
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
