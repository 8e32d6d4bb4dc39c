import type { Problem } from '../errors';
import { openCan } from '../transport/open';
import { openSerial } from '../transport/serial';
import type { BytePort, CanListener, CanTransport } from '../transport/transport';
import type { SimulatedBus } from './bus';

/** Something simulated that talks over a serial line. */
export interface SerialDevice {
  push(bytes: Uint8Array): void;
  close(): void;
}

/** Frees the port. */
export type Stop = () => Promise<void>;

/** Puts a simulated device on a real serial port. What the port cannot take is dropped, as an adapter would. */
export async function serveSerial(
  path: string,
  baudRate: number,
  create: (write: (bytes: Uint8Array) => void) => SerialDevice,
  lost: (problem: Problem) => void,
): Promise<Stop> {
  const line: { port?: BytePort } = {};
  const device = create((bytes) => line.port?.write(bytes));
  try {
    line.port = await openSerial(path, baudRate, { data: (bytes) => device.push(bytes), lost }, { paced: false });
  } catch (error) {
    device.close();
    throw error;
  }
  return async () => {
    device.close();
    await line.port?.close();
  };
}

/** Joins a simulated bus to a SocketCAN interface, in both directions. */
export async function serveSocketCan(
  channel: string,
  bus: SimulatedBus,
  lost: (problem: Problem) => void,
): Promise<Stop> {
  const ends: { real?: CanTransport; simulated?: CanTransport } = {};
  const forwardTo = (end: keyof typeof ends): CanListener => ({
    frame: (frame) => void ends[end]?.send(frame, end === 'simulated'),
    busError() {},
    noise() {},
    lost,
  });
  ends.real = await openCan({ adapter: 'socketcan', channel, bitrate: 1e6, listenOnly: false }, forwardTo('simulated'));
  ends.simulated = bus.connect(forwardTo('real'));
  return async () => {
    await ends.simulated?.close();
    await ends.real?.close();
  };
}
