import { realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_BAUD_RATE, namesUart, SLCAN_BITRATES } from './channel';
import { openSerialAdapter, type SendCommand } from './serial-adapter';
import { encodeSlcan, SLCAN_RESYNC, SlcanParser } from './slcan-framing';
import { PortError, type CanListener, type CanSettings, type CanTransport } from './transport';

/** Milliseconds that an adapter gets for each command. None is waited on: CANable firmware acknowledges nothing. */
const COMMAND_PAUSE = 10;
/** Milliseconds for late replies to arrive, once a refusal has been seen. */
const REFUSAL_PAUSE = 200;
/** Milliseconds for the last stop frames to leave the adapter before it goes off the bus. */
const CLOSE_PAUSE = 20;
const CLOSE = Buffer.from('C\r');

/**
 * A Lawicel-style adapter, such as a CANable. It is opened with `O` even to listen: firmwares disagree on the command
 * for silent mode, and a lone drive needs its frames acknowledged.
 */
export async function openSlcan(settings: CanSettings, listener: CanListener): Promise<CanTransport> {
  /** The adapter's last two replies since it was closed. */
  let replies: boolean[] = [];
  let hasSent = false;

  async function start(command: SendCommand): Promise<void> {
    await command(SLCAN_RESYNC, 0);
    await command(CLOSE, COMMAND_PAUSE);
    replies = [];
    await command(Buffer.from(`S${SLCAN_BITRATES.get(settings.bitrate)}\r`), COMMAND_PAUSE);
    await command(Buffer.from('O\r'), COMMAND_PAUSE);
    // The resync is always refused, and so is closing a closed channel. Only the last two replies count.
    if (replies.includes(false)) await command(new Uint8Array(0), REFUSAL_PAUSE);
    if (!replies.includes(false)) return;
    // Left open at some other bit rate, it would disturb the bus.
    await command(CLOSE, 0);
    throw new PortError({
      code: 'adapter-refused',
      message:
        `The adapter on ${settings.channel} refused to join the bus at ${settings.bitrate} bit/s. ` +
        'Check that it runs SLCAN firmware and offers that rate, and plug it in again.',
    });
  }

  const port = await openSerialAdapter(settings, listener, {
    baudRate: settings.baudRate ?? DEFAULT_BAUD_RATE.slcan,
    paced: settings.baudRate !== undefined || isUart(settings.channel),
    resync: SLCAN_RESYNC,
    parser: (heard) =>
      new SlcanParser({
        ...heard,
        reply(accepted) {
          replies = [...replies.slice(-1), accepted];
          if (!accepted && hasSent) heard.busError('the adapter refused a frame');
        },
      }),
    start,
  });

  return {
    send(frame, urgent) {
      hasSent = true;
      return port.write(encodeSlcan(frame), urgent);
    },
    async close() {
      if (hasSent) await sleep(CLOSE_PAUSE);
      port.write(CLOSE, true);
      await port.close();
    },
  };
}

/** Sees through a link, such as a name in /dev/serial/by-id. */
function isUart(path: string): boolean {
  try {
    return namesUart(realpathSync(path));
  } catch {
    return false;
  }
}
