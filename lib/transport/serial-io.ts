import { readSync, writeSync } from 'node:fs';
import type { BindingPort, UnixPort } from './serial-binding';

/** Moves bytes to and from an open port, with no policy. */
export interface SerialIo {
  /** Returns how many of the bytes were taken, which is 0 while the port is full. Throws when the port is gone. */
  write(bytes: Uint8Array): number;
  /** Drops whatever has been taken and not yet sent. This can cut a frame short. */
  discard(): Promise<void>;
  /** Resolves when all that was taken has been sent, which may be never. */
  drain(): Promise<void>;
  /** Ends the calls to `SerialEvents`. */
  stop(): void;
}

export interface SerialEvents {
  data(bytes: Uint8Array): void;
  failed(error: unknown): void;
}

const READ_SIZE = 16384;
const UV_READABLE = 1;

/** Reads and writes a non-blocking descriptor on this thread, which saves two thread switches a frame. */
export function directIo(port: UnixPort, events: SerialEvents): SerialIo {
  const { fd, poller } = port;
  const buffer = Buffer.allocUnsafeSlow(READ_SIZE);

  function read(): number {
    try {
      const length = readSync(fd, buffer, 0, READ_SIZE, null);
      if (length === 0) throw new Error('the device hung up');
      poller.poll(UV_READABLE);
      return length;
    } catch (error) {
      if (wouldBlock(error)) poller.poll(UV_READABLE);
      else events.failed(error);
      return 0;
    }
  }

  poller.on('readable', (error) => {
    if (error) return events.failed(new Error('the device hung up'));
    const length = read();
    if (length > 0) deliver(events, buffer.subarray(0, length));
  });
  poller.poll(UV_READABLE);

  return {
    write(bytes) {
      try {
        return writeSync(fd, bytes);
      } catch (error) {
        if (wouldBlock(error)) return 0;
        throw error;
      }
    },
    discard: () => port.flush(),
    drain: () => port.drain(),
    stop() {
      poller.removeAllListeners();
      poller.stop();
    },
  };
}

/** The port counts as full when this many bytes wait for a write to end, or that write is this many ms old. */
const MAX_BATCH = 1024;
const MAX_WRITE_AGE = 50;

/** Uses only the binding's promises, as Windows requires. Bytes that arrive during one write go out in the next. */
export function portableIo(port: BindingPort, events: SerialEvents): SerialIo {
  let batch = Buffer.alloc(0);
  let writing: Promise<void> | undefined;
  let writeStart = 0;
  let discards = 0;
  let stopped = false;

  async function writeBatches(): Promise<void> {
    while (batch.length > 0 && !stopped) {
      const bytes = batch;
      const discardsBefore = discards;
      batch = Buffer.alloc(0);
      writeStart = performance.now();
      await port.write(bytes).catch((error: unknown) => {
        // On Windows a flush aborts the write in progress.
        if (!stopped && discards === discardsBefore) events.failed(error);
      });
    }
    writing = undefined;
  }

  async function readForever(): Promise<void> {
    const buffer = Buffer.allocUnsafeSlow(READ_SIZE);
    while (!stopped) {
      const { bytesRead } = await port.read(buffer, 0, READ_SIZE);
      if (!stopped) deliver(events, buffer.subarray(0, bytesRead));
    }
  }

  readForever().catch((error: unknown) => {
    if (!stopped) events.failed(error);
  });

  return {
    write(bytes) {
      if (writing && (batch.length >= MAX_BATCH || performance.now() - writeStart > MAX_WRITE_AGE)) return 0;
      batch = Buffer.concat([batch, bytes]);
      writing ??= writeBatches();
      return bytes.length;
    },
    discard() {
      batch = Buffer.alloc(0);
      discards += 1;
      return port.flush();
    },
    async drain() {
      await writing;
      await port.drain();
    },
    stop() {
      stopped = true;
    },
  };
}

/** A listener's exception is raised afresh: inside the addon's callback it would abort the process, motors running. */
function deliver(events: SerialEvents, bytes: Uint8Array): void {
  try {
    events.data(bytes);
  } catch (error) {
    setImmediate(() => {
      throw error;
    });
  }
}

function wouldBlock(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EAGAIN' || code === 'EINTR';
}
