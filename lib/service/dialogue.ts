import type { Clock } from '../clock';
import type { Generation, SerialCommand, SerialReply } from '../codec/serial';
import { AkError } from '../errors';

export type ReplyListener = (reply: SerialReply, generation: Generation) => void;

/** A serial line with one drive on it, in commands and replies. */
export interface DriveLine {
  /** Returns false when the port did not take the frame. `urgent` marks a stop frame. */
  send(generation: Generation, command: SerialCommand, urgent?: boolean): boolean;
  /** Returns a function that ends the listening. */
  listen(listener: ReplyListener): () => void;
}

export type ReplyOf<T extends SerialReply['type']> = SerialReply & { type: T };
type Pick<T> = (reply: SerialReply, generation: Generation) => T | undefined;

const REPLY_TIMEOUT = 400;
const ATTEMPTS = 4;
const PORT_RETRY = 2;

/** Questions to a drive and waits for it, each with a bound. Once `signal` aborts, nothing more is sent. */
export class Dialogue {
  generation: Generation = 'v2';

  constructor(
    private readonly line: DriveLine,
    readonly clock: Clock,
    private readonly signal: AbortSignal,
  ) {}

  /** For a command that is safe to repeat, and whose reply has its name. */
  async request<T extends SerialReply['type'] & SerialCommand['type']>(
    command: SerialCommand & { type: T },
  ): Promise<ReplyOf<T>> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt += 1) {
      const reply = await this.exchange(command, REPLY_TIMEOUT, ofType(command.type));
      if (reply) return reply;
    }
    throw new AkError('AK_TIMEOUT', `The drive did not answer "${command.type}". Check its power and the cable.`);
  }

  /** For a command that gets no reply. */
  async tell(command: SerialCommand, thenWait: number): Promise<void> {
    await this.exchange(command, thenWait, () => undefined);
  }

  async pause(ms: number): Promise<void> {
    await this.exchange(undefined, ms, () => undefined);
  }

  listen(listener: ReplyListener): () => void {
    return this.line.listen(listener);
  }

  /** Sends the command once. Resolves with the first thing that `pick` finds in a reply, or after `ms` with nothing. */
  exchange<T>(command: SerialCommand | undefined, ms: number, pick: Pick<T>): Promise<T | undefined> {
    const { clock, line, signal, generation } = this;
    if (signal.aborted) return Promise.reject(signal.reason as Error);
    const giveUp = clock.now() + REPLY_TIMEOUT;

    return new Promise((resolve, reject) => {
      let cancel = (): void => {};
      const finish = (found?: T, error?: Error): void => {
        cancel();
        unlisten();
        signal.removeEventListener('abort', abort);
        if (error) reject(error);
        else resolve(found);
      };
      const abort = (): void => finish(undefined, signal.reason as Error);
      const unlisten = line.listen((reply, from) => {
        const found = sent ? pick(reply, from) : undefined;
        if (found !== undefined) finish(found);
      });
      let sent = false;
      const send = (): void => {
        sent = !command || line.send(generation, command);
        if (sent) cancel = clock.at(clock.now() + ms, () => finish());
        else if (clock.now() < giveUp) cancel = clock.at(clock.now() + PORT_RETRY, send);
        else finish(undefined, new AkError('AK_OFFLINE', 'The serial port takes no data. Plug the R-link in again.'));
      };
      signal.addEventListener('abort', abort);
      send();
    });
  }
}

export function ofType<T extends SerialReply['type']>(type: T): (reply: SerialReply) => ReplyOf<T> | undefined {
  return (reply) => (reply.type === type ? (reply as ReplyOf<T>) : undefined);
}
