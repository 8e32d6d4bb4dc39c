import {
  ADAPTERS,
  canInterfaces,
  DEFAULT_BAUD_RATE,
  DEFAULT_CHANNEL,
  defineForm,
  fixed,
  freezeField,
  nameField,
  parseCanBus,
  serialPorts,
  textOf,
} from '../editor';
import type { RawSettings } from '../../lib/actuator/setting';

function isSerial({ adapter }: RawSettings): boolean {
  return adapter === 'slcan' || adapter === 'usb-can-a';
}

function channelKind(values: RawSettings): string {
  if (isSerial(values)) return 'serial';
  return ADAPTERS.find((adapter) => adapter === values.adapter && adapter !== 'simulator') ?? 'any';
}

/** Short enough for a label. */
function channelOf({ adapter, channel }: RawSettings): string {
  if (adapter === 'simulator') return '';
  if (adapter === 'socketcan') return textOf(channel) || (DEFAULT_CHANNEL.socketcan ?? '');
  return adapter === 'socketcand' ? textOf(channel) : textOf(channel).replace(/^.*[/\\]/, '');
}

const form = defineForm({
  type: 'ak-can-bus',
  config: true,
  parse: parseCanBus,
  describe: ({ values, t }) =>
    [t(`labels.${textOf(values.adapter)}`) || textOf(values.adapter), channelOf(values)].join(' ').trim(),
  items: [
    nameField,
    { key: 'adapter', choices: ADAPTERS },
    {
      key: 'channel',
      topic: /^(The channel|")/,
      // It passes as a serial path, a server and a file. SocketCAN has a default.
      standIn: 'host/can0',
      when: ({ adapter }) => adapter !== 'simulator',
      words: (values) => `channel-${channelKind(values)}`,
      suggest: (values) =>
        isSerial(values) ? serialPorts : values.adapter === 'socketcan' ? canInterfaces : undefined,
    },
    { ...fixed('bitrate', 'bit/s', 1_000_000), topic: /bit\/s/, when: ({ adapter }) => adapter !== 'replay' },
    {
      section: 'advanced',
      items: [
        { key: 'listenOnly', checked: false, when: ({ adapter }) => adapter !== 'replay' },
        {
          ...fixed('baudRate', 'baud'),
          when: isSerial,
          placeholder: ({ values }) => DEFAULT_BAUD_RATE[values.adapter === 'usb-can-a' ? 'usb-can-a' : 'slcan'],
        },
        { ...fixed('settleDelay', 'ms', 0), when: isSerial },
        freezeField,
      ],
    },
  ],
});

RED.nodes.registerType('ak-can-bus', {
  category: 'config',
  icon: 'ak-can-bus.svg',
  defaults: form.defaults,
  label: form.label,
  oneditprepare: form.open,
  oneditsave: form.save,
  oneditcancel: form.close,
  oneditdelete: form.close,
});
