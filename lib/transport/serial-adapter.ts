import { setTimeout as sleep } from 'node:timers/promises';
import type { Problem } from '../errors';
import { openSerial, type SerialOptions } from './serial';
import { PortError, type BytePort, type CanListener, type CanSettings } from './transport';

/** Writes a command, then waits until it has crossed the line and the adapter has had `pause` ms to act on it. */
export type SendCommand = (bytes: Uint8Array, pause: number) => Promise<void>;

export interface SerialAdapter extends SerialOptions {
  baudRate: number;
  /** Makes the parser of what the adapter sends. */
  parser(listener: Omit<CanListener, 'lost'>): { push(bytes: Uint8Array): void };
  /** Puts the adapter on the bus, or throws a `PortError`. */
  start(command: SendCommand): Promise<void>;
}

/** Opens and starts a CAN adapter on a serial port. The listener hears nothing until that has succeeded. */
export async function openSerialAdapter(
  settings: CanSettings,
  listener: CanListener,
  adapter: SerialAdapter,
): Promise<BytePort> {
  let audience: CanListener | undefined = undefined;
  let lost: Problem | undefined;
  const parser = adapter.parser({
    frame: (frame) => audience?.frame(frame),
    noise: (bytes) => audience?.noise(bytes),
    busError: (description) => audience?.busError(description),
  });
  const port = await openSerial(
    settings.channel,
    adapter.baudRate,
    {
      data: (bytes) => parser.push(bytes),
      lost(problem) {
        lost = problem;
        audience?.lost(problem);
      },
    },
    adapter,
  );

  try {
    if (settings.settleDelay) await sleep(settings.settleDelay);
    await adapter.start(async (bytes, pause) => {
      const written = port.write(bytes, true);
      await sleep(pause + (adapter.paced === false ? 0 : (bytes.length * 10000) / adapter.baudRate));
      if (written && !lost) return;
      const message = `${settings.channel} went away while it was being set up. Check the adapter's USB cable.`;
      throw new PortError(lost ?? { code: 'port-lost', message });
    });
  } catch (error) {
    await port.close();
    throw error;
  }
  audience = listener;
  return port;
}
