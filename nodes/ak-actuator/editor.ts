import {
  actuatorName,
  connectionFields,
  constant,
  defineForm,
  driveFinder,
  findModel,
  FIRMWARES,
  fromModel,
  MODEL_NAMES,
  nameField,
  parseActuator,
  quantity,
  range,
  ratings,
  readOut,
  warnOfId,
  warnOfName,
  warnOfRate,
  warnOfTwin,
  warnOfUnits,
} from '../editor';
import type { RawSettings } from '../../lib/actuator/setting';

function onCan({ via }: RawSettings): boolean {
  return via === 'can';
}

const form = defineForm({
  type: 'ak-actuator',
  config: true,
  parse: parseActuator,
  describe: ({ values }) => actuatorName(values),
  items: [
    { ...nameField, warn: warnOfName },
    { key: 'via', choices: ['can', 'rlink'] },
    connectionFields[0],
    { ...connectionFields[1], warn: warnOfTwin },
    driveFinder,
    { key: 'canId', prefill: () => '1', standIn: '1', when: onCan, warn: warnOfId },
    { key: 'firmware', choices: FIRMWARES },
    readOut,
    { key: 'model', choices: ['', ...MODEL_NAMES], spelling: findModel, standIn: 'AK80-9', hint: ratings },
    { key: 'units', choices: ['deg', 'rad'], warn: warnOfUnits },
    { key: 'invert', checked: false },
    {
      section: 'limits',
      open: true,
      items: [
        fromModel(quantity('maxVelocity', 'velocity', ({ limits }) => limits.maxVelocity)),
        fromModel(quantity('maxTorque', 'torque', ({ limits }) => limits.maxTorque)),
        fromModel(quantity('maxCurrent', 'current', ({ limits }) => limits.maxCurrent)),
        quantity('minPosition', 'position'),
        { ...quantity('maxPosition', 'position'), topic: /^position limits must/ },
        quantity('maxTemperature', 'temperature', ({ limits }) => limits.maxTemperature),
      ],
    },
    {
      section: 'stopping',
      items: [
        { key: 'onStop', choices: ['brake', 'release', 'hold'] },
        { key: 'onLimit', choices: ['refuse', 'clamp'] },
        quantity('stopDeceleration', 'acceleration', ({ limits }) => limits.stopDeceleration),
        quantity('commandTimeout', 'duration'),
      ],
    },
    {
      section: 'advanced',
      items: [
        { ...quantity('rate', 'frequency', ({ rate }) => rate), warn: warnOfRate },
        quantity('feedbackTimeout', 'duration'),
        { key: 'openLoop', checked: false, when: (values) => onCan(values) && values.firmware !== 'mit' },
      ],
    },
    {
      section: 'constants',
      items: [
        { ...constant('gearRatio', 'number'), units: () => [': 1'], standIn: '1' },
        { ...constant('polePairs', 'number'), standIn: '1' },
        { ...constant('torqueConstant', 'number'), units: () => ['N·m/A'] },
        constant('ratedTorque', 'torque'),
        constant('peakTorque', 'torque'),
        constant('ratedCurrent', 'current'),
        constant('peakCurrent', 'current'),
        constant('ratedVelocity', 'velocity'),
        constant('noLoadVelocity', 'velocity'),
        constant('voltage', 'voltage'),
      ],
    },
    { section: 'ranges', items: (['position', 'velocity', 'torque', 'kp', 'kd'] as const).map(range) },
  ],
});

RED.nodes.registerType('ak-actuator', {
  category: 'config',
  icon: 'ak-actuator.svg',
  defaults: form.defaults,
  label: form.label,
  oneditprepare: form.open,
  oneditsave: form.save,
  oneditcancel: form.close,
  oneditdelete: form.close,
});
