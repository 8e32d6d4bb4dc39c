import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CanFrame } from '../codec/frame';
import type { Problem } from '../errors';
import { parseServerChannel, type ServerChannel } from './channel';
import { describeErrorFrame } from './error-frame';
import { encodeSocketcand, SocketcandParser } from './socketcand-framing';
import { CLOSE_TIMEOUT, STALL_TIMEOUT } from './timeouts';
import { PortError, type CanListener, type CanSettings, type CanTransport } from './transport';

// All in milliseconds.
const HANDSHAKE_TIMEOUT = 3000;
const HEARTBEAT = 100;
/** While frames are being sent, the server is asked this often how far it has read. */
const ECHO_INTERVAL = 10;
/** TCP would deliver any backlog, however old. Setpoints are refused while an echo is this late. */
const MAX_LAG = 50;

const ECHO = '< echo >';

/** A socketcand server in raw mode. Its default mode has cyclic jobs, which would outlive whoever set them. */
export function openSocketcand(settings: CanSettings, listener: CanListener): Promise<CanTransport> {
  const server = parseServerChannel(settings.channel) as ServerChannel;
  return new Promise((resolve, reject) => new SocketcandTransport(server, listener, resolve, reject));
}

class SocketcandTransport implements CanTransport {
  private readonly socket = new Socket();
  private readonly address: string;
  private state: 'greeting' | 'opening' | 'choosing-mode' | 'open' | 'closing' | 'closed' = 'greeting';
  private timer: NodeJS.Timeout;
  private lastEcho = 0;
  /** Counted rather than timed, so that a pause of this process is not blamed on the server. */
  private silentBeats = 0;
  /** When each unanswered echo was sent: one at most, and one more on closing. */
  private readonly echoes: number[] = [];

  constructor(
    private readonly server: ServerChannel,
    private readonly listener: CanListener,
    private readonly opened: (transport: CanTransport) => void,
    private readonly refused: (error: PortError) => void,
  ) {
    this.address = `${server.host.includes(':') ? `[${server.host}]` : server.host}:${server.port}`;
    const audience = (): CanListener | undefined => (this.state === 'open' ? listener : undefined);
    const parser = new SocketcandParser({
      frame: (frame) => audience()?.frame(frame),
      noise: (bytes) => audience()?.noise(bytes),
      errorFrame(classes) {
        const description = describeErrorFrame(classes, new Uint8Array(0));
        if (description) audience()?.busError(description);
      },
      reply: (text) => this.onReply(text),
    });
    this.timer = setTimeout(() => this.disconnected('no answer as a socketcand server'), HANDSHAKE_TIMEOUT);
    this.socket
      .on('data', (chunk: Buffer) => parser.push(chunk.toString('latin1')))
      .on('error', (error: NodeJS.ErrnoException) => this.disconnected(error.code ?? error.message))
      .on('close', () => this.disconnected('it closed the connection'))
      .setNoDelay(true)
      .connect(server.port, server.host);
  }

  send(frame: CanFrame, urgent = false): boolean {
    if (this.state !== 'open' || !this.socket.writable) return false;
    if (!urgent && (this.lag() > MAX_LAG || this.socket.writableLength > 0)) return false;
    const echoDue = this.echoes.length === 0 && performance.now() - this.lastEcho >= ECHO_INTERVAL;
    this.socket.write(encodeSocketcand(frame) + (echoDue ? this.echo() : ''), 'latin1');
    return true;
  }

  async close(): Promise<void> {
    if (this.state !== 'open') return;
    this.state = 'closing';
    // The answer proves that the server has read the last stop frame.
    this.socket.write(this.echo());
    const deadline = performance.now() + CLOSE_TIMEOUT;
    while (this.state === 'closing' && this.echoes.length > 0 && performance.now() < deadline) await sleep(1);
    this.release();
  }

  private onReply(text: string): void {
    const { bus } = this.server;
    if (this.state === 'greeting' && text === 'hi') {
      this.state = 'opening';
      this.socket.write(`< open ${bus} >`);
    } else if (this.state === 'opening' && text === 'ok') {
      this.state = 'choosing-mode';
      this.socket.write('< rawmode >');
    } else if (this.state === 'choosing-mode' && text === 'ok') {
      this.state = 'open';
      clearTimeout(this.timer);
      this.timer = setInterval(() => this.beat(), HEARTBEAT);
      this.opened(this);
    } else if (text === 'echo') {
      this.echoes.shift();
      this.silentBeats = 0;
    } else if (text.startsWith('error') && this.state === 'open') {
      this.listener.busError(`the server reports "${text}"`);
    } else if (text.startsWith('error')) {
      this.fail({
        code: 'interface-missing',
        message: `socketcand at ${this.address} would not open ${bus} ("${text}"). Start it with "socketcand -i ${bus}".`,
      });
    }
  }

  private echo(): string {
    this.lastEcho = performance.now();
    this.echoes.push(this.lastEcho);
    return ECHO;
  }

  private lag(): number {
    return this.echoes.length > 0 ? performance.now() - this.echoes[0] : 0;
  }

  private beat(): void {
    if (this.state !== 'open') return;
    if (this.echoes.length === 0) {
      this.socket.write(this.echo());
    } else if (++this.silentBeats >= STALL_TIMEOUT / HEARTBEAT) {
      const message = `socketcand at ${this.address} has stopped answering. Check the network: a cable is safer than Wi-Fi.`;
      this.fail({ code: 'port-stalled', message });
    }
  }

  private disconnected(reason: string): void {
    if (this.state === 'open') {
      this.fail({
        code: 'port-lost',
        message:
          `Lost socketcand at ${this.address} (${reason}). Check the network, that ${this.server.bus} is up, ` +
          'and that the drives have power: the server hangs up when it cannot send a frame.',
      });
    } else {
      this.fail({
        code: 'server-unreachable',
        message: `Cannot reach socketcand at ${this.address} (${reason}). Check the address, and that it is running there.`,
      });
    }
  }

  private fail(problem: Problem): void {
    const { state } = this;
    this.release();
    if (state === 'open') this.listener.lost(problem);
    else this.refused(new PortError(problem));
  }

  private release(): void {
    this.state = 'closed';
    clearTimeout(this.timer);
    // A reset makes the kernel drop what it has not delivered; a plain close would keep trying.
    if (this.echoes.length > 0 && this.socket.writable) this.socket.resetAndDestroy();
    else this.socket.destroy();
  }
}
