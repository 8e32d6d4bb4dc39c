import { realpathSync } from 'node:fs';
import { parseServerChannel } from '../../transport/channel';
import type { LinkSettings } from '../settings';

/** What a connection has open, in a form that is equal for every name of the same thing. */
export interface PortIdentity {
  key: string;
  /** A serial port has one user. A CAN interface can have many, as long as no two command one drive. */
  exclusive: boolean;
}

function serialPort(path: string): PortIdentity {
  if (/^(\\\\\.\\)?COM\d+$/i.test(path)) return { key: path.replace(/^\W+/, '').toUpperCase(), exclusive: true };
  try {
    return { key: realpathSync(path), exclusive: true };
  } catch {
    return { key: path, exclusive: true };
  }
}

/** Undefined for a connection that cannot get in another's way. */
export function portIdentity(settings: LinkSettings): PortIdentity | undefined {
  if (settings.kind === 'rlink') return settings.port === 'simulator' ? undefined : serialPort(settings.port);
  const { adapter, channel, listenOnly } = settings;
  if (adapter === 'slcan' || adapter === 'usb-can-a') return serialPort(channel);
  if (adapter === 'simulator' || listenOnly) return undefined;
  const server = adapter === 'socketcand' ? parseServerChannel(channel) : undefined;
  return { key: server ? `${server.host.toLowerCase()}:${server.port}/${server.bus}` : channel, exclusive: false };
}
