import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, type Problem } from '../errors';
import { Pacer } from './pacer';
import { openBindingPort, type BindingPort, type UnixPort } from './serial-binding';
import { directIo, portableIo, type SerialEvents, type SerialIo } from './serial-io';
import { CLOSE_TIMEOUT, STALL_TIMEOUT, within } from './timeouts';
import type { ByteListener, BytePort } from './transport';

export interface SerialOptions {
  /** False for a native USB device, which ignores the baud rate and is faster. */
  paced?: boolean;
  /** Sent after a backlog is discarded, to make the far end forget a frame that was cut short. */
  resync?: Uint8Array;
  /** Use the I/O that Windows needs, whatever the system. */
  portable?: boolean;
}

/** Milliseconds of line time that ordinary writes may queue. */
const WINDOW = 5;
const BITS_PER_BYTE = 10;
const MAX_URGENT_BYTES = 4096;
const NOTHING: Uint8Array = new Uint8Array(0);

/** Opens a serial port, 8N1 with no flow control, or rejects with a `PortError`. */
export async function openSerial(
  path: string,
  baudRate: number,
  listener: ByteListener,
  options: SerialOptions = {},
): Promise<BytePort> {
  const port = await openBindingPort(path, baudRate);
  const pacer = new Pacer(options.paced === false ? Infinity : baudRate, WINDOW);
  return new SerialLine(path, port, pacer, listener, options);
}

class SerialLine implements BytePort {
  private readonly io: SerialIo;
  private state: 'open' | 'closing' | 'broken' = 'open';
  private released?: Promise<void>;
  /** Accepted, and not yet taken by the system: the rest of one ordinary write, or else stop frames. */
  private unsent = NOTHING;
  /** Whether ordinary writes have gone to the system since its buffer was last emptied. */
  private mayHoldSetpoints = false;
  private discarding = false;
  private lastProgress = 0;
  private retry?: NodeJS.Timeout;

  constructor(
    private readonly path: string,
    private readonly port: BindingPort | UnixPort,
    private readonly pacer: Pacer,
    private listener: ByteListener | undefined,
    private readonly options: SerialOptions,
  ) {
    const events: SerialEvents = {
      data: (bytes) => this.listener?.data(bytes),
      failed: (error) => this.fail(lostProblem(path, error)),
    };
    this.io = 'poller' in port && !options.portable ? directIo(port, events) : portableIo(port, events);
  }

  write(bytes: Uint8Array, urgent = false): boolean {
    if (this.state !== 'open' || !this.pacer.hasRoom(urgent)) return false;
    if (bytes.length === 0) return true;
    if (this.unsent.length === 0) {
      const taken = this.hand(bytes);
      if (this.state !== 'open') return false;
      this.mayHoldSetpoints ||= !urgent;
      if (taken < bytes.length) {
        this.lastProgress = performance.now();
        this.unsent = Uint8Array.from(bytes.subarray(taken));
        if (urgent && this.mayHoldSetpoints) this.overtake(bytes);
        this.retryLater();
      }
    } else if (!urgent || this.unsent.length + bytes.length > MAX_URGENT_BYTES) {
      return false;
    } else if (this.mayHoldSetpoints) {
      this.overtake(bytes);
    } else {
      this.unsent = Buffer.concat([this.unsent, bytes]);
    }
    this.pacer.add(bytes.length * BITS_PER_BYTE);
    return true;
  }

  close(): Promise<void> {
    this.listener = undefined;
    if (this.state === 'open') this.state = 'closing';
    this.released ??= this.drain().then((drained) => this.release(drained));
    return this.released;
  }

  private hand(bytes: Uint8Array): number {
    try {
      return this.io.write(bytes);
    } catch (error) {
      this.fail(lostProblem(this.path, error));
      return 0;
    }
  }

  /** The system's buffer is full of old setpoints: throws them away, so that a stop frame goes next. */
  private overtake(bytes: Uint8Array): void {
    this.unsent = Buffer.concat([this.options.resync ?? NOTHING, bytes]);
    this.mayHoldSetpoints = false;
    this.discarding = true;
    void within(STALL_TIMEOUT, this.io.discard()).then(() => {
      this.discarding = false;
      this.pump();
    });
  }

  private retryLater(): void {
    clearTimeout(this.retry);
    this.retry = setTimeout(() => this.pump(), 1);
  }

  private pump(): void {
    if (this.state === 'broken' || this.discarding || this.unsent.length === 0) return;
    const taken = this.hand(this.unsent);
    this.unsent = this.unsent.subarray(taken);
    if (taken > 0) this.lastProgress = performance.now();
    if (performance.now() - this.lastProgress > STALL_TIMEOUT) this.fail(stalledProblem(this.path));
    else if (this.unsent.length > 0) this.retryLater();
  }

  private fail(problem: Problem): void {
    if (this.state === 'broken') return;
    this.state = 'broken';
    // The owner hears once the port is free, so that it can open it again at once.
    this.released ??= this.release(false).then(() => {
      const { listener } = this;
      this.listener = undefined;
      listener?.lost(problem);
    });
  }

  private async drain(): Promise<boolean> {
    const deadline = performance.now() + CLOSE_TIMEOUT;
    while (this.unsent.length > 0) {
      if (this.state === 'broken' || performance.now() > deadline) return false;
      await sleep(1);
    }
    return within(CLOSE_TIMEOUT, this.io.drain());
  }

  private async release(drained: boolean): Promise<void> {
    this.state = 'broken';
    clearTimeout(this.retry);
    this.io.stop();
    // What is left must not reach a motor later, and Linux would wait 30 s for it in close().
    if (!drained) await within(CLOSE_TIMEOUT, this.io.discard());
    await within(CLOSE_TIMEOUT, this.port.close());
  }
}

function lostProblem(path: string, error: unknown): Problem {
  return { code: 'port-lost', message: `${path} is gone (${messageOf(error)}). Check the adapter's USB cable.` };
}

function stalledProblem(path: string): Problem {
  return {
    code: 'port-stalled',
    message: `${path} has stopped taking data. Check that the drives have power, then plug the adapter in again.`,
  };
}
