import type { CanFrame } from '../codec/frame';
import type { Problem } from '../errors';

export const ADAPTERS = ['simulator', 'socketcan', 'slcan', 'usb-can-a', 'socketcand', 'replay'] as const;
export type Adapter = (typeof ADAPTERS)[number];

export interface CanSettings {
  adapter: Adapter;
  /** `can0`, a serial path, `host:port/can0` or a log's path. */
  channel: string;
  /** Of the CAN bus, in bit/s. */
  bitrate: number;
  /** When true, no frame is ever sent. */
  listenOnly: boolean;
  /** Of the serial line to an SLCAN or USB-CAN-A adapter. Absent means the adapter's usual rate. */
  baudRate?: number;
  /** Milliseconds to wait after opening a serial adapter, for boards that reset when opened. */
  settleDelay?: number;
  /** True when every drive on the bus uses 11-bit ids, as MIT firmware does. A USB-CAN-A is told which kind to expect. */
  standardFrames?: boolean;
}

export interface PortListener {
  /**
   * The port is gone, or has taken nothing for half a second (`port-stalled`). It has dropped its backlog and closed
   * itself. Called at most once, never from inside `send` or `write`, and never after `close`.
   */
  lost(problem: Problem): void;
}

export interface CanListener extends PortListener {
  /** `timestamp` (ms since 1970) is given only when the frame is not from now, as in a replay. */
  frame(frame: CanFrame, timestamp?: number): void;
  /** The controller reported an error on the bus. */
  busError(description: string): void;
  /** This many bytes from the adapter made no sense, and were dropped. */
  noise(bytes: number): void;
  /** Something that the user should know of, though frames go on coming: a line of a log could not be read. */
  warning?(warning: Problem): void;
}

export interface ByteListener extends PortListener {
  /** The bytes are valid only during the call. */
  data(bytes: Uint8Array): void;
}

/** An open CAN adapter. It never echoes its own frames, and never reconnects: its owner does. */
export interface CanTransport {
  /**
   * Hands the frame to the wire now, or returns false. It never blocks or throws, and keeps no more backlog than the
   * wire carries in a few milliseconds, so the caller retries with its newest setpoint. `urgent` marks a stop frame,
   * which is taken even when a setpoint would not be.
   */
  send(frame: CanFrame, urgent?: boolean): boolean;
  /** Lets what was sent drain, within a bound, and frees the port. Never rejects. */
  close(): Promise<void>;
}

/** An open serial line. `write` takes all of the bytes or none, and otherwise behaves as `CanTransport.send`. */
export interface BytePort {
  write(bytes: Uint8Array, urgent?: boolean): boolean;
  close(): Promise<void>;
}

/** Why a port could not be opened. */
export class PortError extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}
