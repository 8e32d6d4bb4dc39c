import { setTimeout as sleep } from 'node:timers/promises';
import type { CanFrame } from '../codec/frame';
import type { Problem } from '../errors';
import { checkController, checkInterface, framesTransmitted, readInterface } from './can-interface';
import { describeErrorFrame } from './error-frame';
import { CanSocket, loadSocketcan, type RawMessage, type SocketcanPackage } from './socketcan-channel';
import { CLOSE_TIMEOUT, STALL_TIMEOUT } from './timeouts';
import { PortError, type CanListener, type CanSettings, type CanTransport } from './transport';

/**
 * Frames that nobody acknowledges wait in the kernel, and reach the motor when its power returns. Whatever txqueuelen
 * is, no more than twice this many setpoints are handed over without the interface's count of sent frames moving.
 */
const MAX_UNCONFIRMED = 16;
const MAX_WAITING = 256;
/** Milliseconds between looks at the interface. From version 4.3 the package does not report that it went down. */
const WATCH_INTERVAL = 200;

export async function openSocketcan(settings: CanSettings, listener: CanListener): Promise<CanTransport> {
  const { channel, bitrate } = settings;
  const socketcan = loadSocketcan();
  const problem = checkInterface(channel, bitrate) ?? (await checkController(channel, bitrate));
  if (problem) throw new PortError(problem);
  try {
    return new SocketcanTransport(socketcan, settings, listener);
  } catch {
    const message = `The kernel gave no CAN socket on ${channel}. Run "sudo modprobe can_raw".`;
    throw new PortError(checkInterface(channel, bitrate) ?? { code: 'adapter-unavailable', message });
  }
}

class SocketcanTransport implements CanTransport {
  private readonly socket: CanSocket;
  private readonly index?: number;
  private readonly watch: NodeJS.Timeout;
  private closed?: Promise<void>;
  /** Stop frames for which the kernel had no room. */
  private waiting: CanFrame[] = [];
  private retry?: NodeJS.Timeout;
  private unconfirmed = 0;
  private transmitted?: number;
  /** When a frame was first refused, and the count of sent frames then. Cleared when any frame leaves. */
  private blocked?: { since: number; transmitted?: number };

  constructor(
    socketcan: SocketcanPackage,
    private readonly settings: CanSettings,
    private readonly listener: CanListener,
  ) {
    this.index = readInterface(settings.channel)?.index;
    this.transmitted = framesTransmitted(settings.channel);
    this.socket = new CanSocket(
      socketcan,
      settings.channel,
      (message) => this.receive(message),
      () => this.interrupted(),
    );
    this.watch = setInterval(() => this.inspect(), WATCH_INTERVAL);
  }

  send(frame: CanFrame, urgent = false): boolean {
    if (this.closed) return false;
    if (this.waiting.length === 0 && (urgent || this.queueMoves()) && this.socket.send(frame)) {
      this.unconfirmed += 1;
      if (!urgent) this.blocked = undefined;
      return true;
    }
    this.blocked ??= { since: performance.now(), transmitted: framesTransmitted(this.settings.channel) };
    if (!urgent || this.waiting.length >= MAX_WAITING) return false;
    this.waiting.push({ ...frame, data: Uint8Array.from(frame.data) });
    this.retry ??= setTimeout(() => this.sendWaiting(), 1);
    return true;
  }

  close(): Promise<void> {
    return (this.closed ??= this.release());
  }

  private queueMoves(): boolean {
    if (this.unconfirmed < MAX_UNCONFIRMED) return true;
    const transmitted = framesTransmitted(this.settings.channel);
    if (transmitted !== undefined && transmitted === this.transmitted) return false;
    this.transmitted = transmitted;
    this.unconfirmed = 0;
    return true;
  }

  private sendWaiting(): void {
    while (this.waiting.length > 0 && this.socket.send(this.waiting[0])) this.waiting.shift();
    this.retry = this.waiting.length > 0 ? setTimeout(() => this.sendWaiting(), 1) : undefined;
  }

  private receive({ id, ext, rtr, err, data }: RawMessage): void {
    if (err) {
      const description = describeErrorFrame(id, data);
      if (description) this.listener.busError(description);
    } else if (!rtr && data.length <= 8) {
      this.listener.frame({ id, extended: ext === true, data: new Uint8Array(data) });
    }
  }

  private inspect(): void {
    const { channel } = this.settings;
    const state = readInterface(channel);
    if (!state?.up || state.index !== this.index) return this.interrupted();
    if (!this.blocked) return;
    if (framesTransmitted(channel) !== this.blocked.transmitted) {
      this.blocked = undefined;
    } else if (performance.now() - this.blocked.since > STALL_TIMEOUT) {
      this.fail({
        code: 'port-stalled',
        message:
          `No frame gets out of ${channel}, which happens when no device acknowledges them. ` +
          "Check the drives' power, the wiring, the termination and the bit rate.",
      });
    }
  }

  private interrupted(): void {
    const { channel, bitrate } = this.settings;
    this.fail(checkInterface(channel, bitrate) ?? { code: 'port-lost', message: `${channel} was restarted.` });
  }

  private fail(problem: Problem): void {
    if (this.closed) return;
    this.waiting = [];
    void this.close().then(() => this.listener.lost(problem));
  }

  private async release(): Promise<void> {
    clearInterval(this.watch);
    const deadline = performance.now() + CLOSE_TIMEOUT;
    while (this.waiting.length > 0 && performance.now() < deadline) await sleep(1);
    clearTimeout(this.retry);
    await this.socket.close();
  }
}
