import { createRequire } from 'node:module';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { CanFrame } from '../codec/frame';
import { messageOf, type Problem } from '../errors';
import { PortError } from './transport';

/** The parts of the optional `socketcan` package that are used here, the same in 4.0 and 4.3. */
export interface RawMessage {
  id: number;
  data: Buffer;
  ext?: boolean;
  rtr?: boolean;
  err?: boolean;
}

interface RawChannel {
  addListener(event: 'onMessage', listener: (message: RawMessage) => void): void;
  addListener(event: 'onStopped', listener: () => void): void;
  start(): void;
  stop(): void;
  /** The bytes written, or -1. */
  send(message: RawMessage): number;
}

export interface SocketcanPackage {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): RawChannel;
}

export function loadSocketcan(): SocketcanPackage {
  try {
    return createRequire(__filename)('socketcan') as SocketcanPackage;
  } catch (error) {
    throw new PortError(explainLoadFailure(messageOf(error), process.platform));
  }
}

export function explainLoadFailure(failure: string, platform: string): Problem {
  let message: string;
  if (platform !== 'linux') {
    message = 'SocketCAN exists only on Linux. Choose the SLCAN, USB-CAN-A or socketcand adapter.';
  } else if (failure.startsWith("Cannot find module 'socketcan'")) {
    message =
      'The optional socketcan package is not installed. It needs a compiler: run ' +
      '"sudo apt install build-essential python3", then "npm install socketcan" in Node-RED\'s user folder.';
  } else {
    const cause = /did not self-register|NODE_MODULE_VERSION/.test(failure)
      ? 'was built for another version of Node.js'
      : `does not load (${failure.split('\n')[0]})`;
    message = `The socketcan package ${cause}. Run "npm rebuild socketcan" in Node-RED's user folder.`;
  }
  return { code: 'adapter-unavailable', status: 'no socketcan', message };
}

/** A raw CAN socket that can really be closed, which the package's own cannot. */
export class CanSocket {
  private channel?: RawChannel;

  /** Throws when the socket cannot be made. `onStopped` may also be called by `close`. */
  constructor(
    socketcan: SocketcanPackage,
    name: string,
    onMessage: (message: RawMessage) => void,
    onStopped: () => void,
  ) {
    this.channel = socketcan.createRawChannelWithOptions(name, { non_block_send: true });
    this.channel.addListener('onMessage', onMessage);
    this.channel.addListener('onStopped', onStopped);
    this.channel.start();
  }

  /** False when the kernel's queue is full or the interface is down. */
  send({ id, extended, data }: CanFrame): boolean {
    const message = { id, ext: extended, data: Buffer.from(data.buffer, data.byteOffset, data.length) };
    return this.channel !== undefined && this.channel.send(message) > 0;
  }

  async close(): Promise<void> {
    // Stopping from within one of the channel's own callbacks would release it twice.
    await nextTurn();
    this.stop();
    // The package closes the descriptor only when the channel is collected, which is safe once libuv has let go of it.
    await sleep(1);
    collectGarbage();
  }

  private stop(): void {
    try {
      this.channel?.stop();
    } catch {
      // It stopped by itself when the interface went away.
    }
    this.channel = undefined;
  }
}

let gc: (() => void) | undefined;

function collectGarbage(): void {
  if (!gc) {
    setFlagsFromString('--expose-gc');
    gc = runInNewContext('gc') as () => void;
  }
  gc();
}
