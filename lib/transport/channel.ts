// Also bundled into the editor: nothing here may import from Node.
import type { Adapter } from './transport';

export const DEFAULT_CHANNEL: Partial<Record<Adapter, string>> = { socketcan: 'can0' };

/** Of the serial line, when the user gives none. */
export const DEFAULT_BAUD_RATE = { slcan: 115200, 'usb-can-a': 2000000 } as const;

/** Whether the port's name shows a real serial line, which the baud rate limits, rather than native USB. */
export function namesUart(path: string): boolean {
  return /^\/dev\/(tty(USB|S|AMA|THS|mxc)\d|(cu|tty)\.(wch)?usbserial)/.test(path);
}

/** Bit rate to the digit of the `S` command. `S7` is left out: it is 800 kbit/s on some adapters and 750 on others. */
export const SLCAN_BITRATES: ReadonlyMap<number, number> = new Map([
  [1000000, 8],
  [500000, 6],
  [250000, 5],
  [125000, 4],
  [100000, 3],
  [50000, 2],
  [20000, 1],
  [10000, 0],
]);

/** Bit rate to byte 3 of the settings packet. */
export const USB_CAN_A_BITRATES: ReadonlyMap<number, number> = new Map(
  [1000, 800, 500, 400, 250, 200, 125, 100, 50, 20, 10, 5].map((kbit, index) => [kbit * 1000, index + 1]),
);

const SOCKETCAND_PORT = 29536;
/** Linux allows 15 characters. The name is spliced into paths and commands, so punctuation is kept to a few marks. */
const INTERFACE_NAME = /^\w[\w.-]{0,14}$/;
const SERVER_CHANNEL = /^(?:\[([\da-f:.]+)\]|(\w[\w.-]*))(?::(\d{1,5}))?\/(.*)$/i;
const MAX_LENGTH = 1024;

export interface ServerChannel {
  host: string;
  port: number;
  bus: string;
}

/** Reads `host/can0`, `host:port/can0` or `[IPv6]:port/can0`. */
export function parseServerChannel(channel: string): ServerChannel | undefined {
  const match = SERVER_CHANNEL.exec(channel);
  if (!match) return undefined;
  const port = Number(match[3] ?? SOCKETCAND_PORT);
  const bus = match[4];
  return port >= 1 && port <= 65535 && INTERFACE_NAME.test(bus) ? { host: match[1] ?? match[2], port, bus } : undefined;
}

/** What is wrong with the channel, as a sentence, or undefined. */
export function checkChannel(adapter: Adapter, channel: string): string | undefined {
  if (adapter === 'simulator') return undefined;
  if (channel.length > MAX_LENGTH) return `The channel is longer than ${MAX_LENGTH} characters.`;
  if (/\p{Cc}/u.test(channel)) return 'The channel holds a line break or another control character. Type it again.';
  const wrong = (wanted: string): string =>
    channel.trim() === '' ? `The channel is empty. Give ${wanted}.` : `The channel "${channel}" is not ${wanted}.`;

  switch (adapter) {
    case 'socketcan':
      if (/^(\/dev\/|COM\d+$)/i.test(channel)) {
        return `"${channel}" is a serial port. Choose the SLCAN or USB-CAN-A adapter, or give an interface such as can0.`;
      }
      return INTERFACE_NAME.test(channel) ? undefined : wrong('the name of a CAN interface, such as can0');
    case 'slcan':
    case 'usb-can-a':
      if (/^(v|sl)?can\d+$/.test(channel)) {
        return `"${channel}" is a CAN interface. Choose the SocketCAN adapter, or give a serial port such as /dev/ttyACM0 or COM6.`;
      }
      return /^(COM\d+$|.*[/\\].*\S$)/i.test(channel)
        ? undefined
        : wrong('a serial port, such as /dev/ttyACM0 or COM6');
    case 'socketcand':
      return parseServerChannel(channel)
        ? undefined
        : wrong('a host and its interface, such as raspberrypi:29536/can0');
    case 'replay':
      return channel.trim() === '' ? wrong('the path of a log file') : undefined;
  }
}

/** What is wrong with the bit rate, as a sentence, or undefined. */
export function checkBitrate(adapter: Adapter, bitrate: number): string | undefined {
  if (!Number.isInteger(bitrate) || bitrate < 5000 || bitrate > 1000000) {
    return `The bit rate ${bitrate} is not a whole number of bit/s from 5000 to 1000000. AK drives come set to 1000000.`;
  }
  const offered = adapter === 'slcan' ? SLCAN_BITRATES : adapter === 'usb-can-a' ? USB_CAN_A_BITRATES : undefined;
  if (!offered || offered.has(bitrate)) return undefined;
  return `The ${adapter} adapter cannot be set to ${bitrate} bit/s. Use one of ${[...offered.keys()].join(', ')}.`;
}
