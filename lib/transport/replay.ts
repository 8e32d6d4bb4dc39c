import { open, stat, type FileHandle } from 'node:fs/promises';
import { systemClock, type Clock } from '../clock';
import { messageOf, type Problem } from '../errors';
import { BusLogReader } from '../files/bus-log';
import type { LogEntry } from '../files/candump';
import { LogTiming } from '../files/log-timing';
import { describeErrorFrame } from './error-frame';
import { PortError, type CanListener, type CanSettings, type CanTransport } from './transport';

/** Bytes: a millisecond or two of parsing. */
const CHUNK = 16_384;
/** Milliseconds for a deploy to finish setting up its nodes, so that they see the first frame. */
const LEAD_IN = 300;

/** Plays a bus log once, with its own timing. Its end is reported as a loss, with the code `replay-ended`. */
export async function openReplay(
  { channel }: CanSettings,
  listener: CanListener,
  clock: Clock = systemClock,
): Promise<CanTransport> {
  let file: FileHandle | undefined;
  try {
    // Opening a pipe or a device could block for ever.
    if (!(await stat(channel)).isFile()) throw new Error('it is not a file');
    file = await open(channel);
    const replay = new Replay(channel, file, listener, clock);
    await replay.start();
    return replay;
  } catch (error) {
    await file?.close();
    throw new PortError(logProblem(channel, error));
  }
}

function logProblem(path: string, error: unknown): Problem {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return { code: 'log-missing', message: `There is no file ${path}. Give the path of a log on Node-RED's computer.` };
  }
  const remedy = code
    ? 'Check that Node-RED may read it.'
    : "Give a log from candump or ak-record, or a logic analyser's CSV. asc2log converts a Vector .asc file.";
  return { code: 'bad-log', message: `${path} cannot be replayed: ${messageOf(error)}. ${remedy}` };
}

class Replay implements CanTransport {
  private readonly reader = new BusLogReader();
  private readonly buffer = new Uint8Array(CHUNK);
  private readonly warned = new Set<string>();
  private atEnd = false;
  private closed = false;
  private frames = 0;
  private channel?: string;
  private playing?: Promise<void>;
  private wake?: () => void;

  constructor(
    private readonly path: string,
    private readonly file: FileHandle,
    private readonly listener: CanListener,
    private readonly clock: Clock,
  ) {}

  /** Rejects if the file holds no frames. */
  async start(): Promise<void> {
    const head = await this.read();
    this.playing = this.play(head)
      .then(
        () => this.ending(),
        (error: unknown) => this.ending(messageOf(error)),
      )
      .then(async (problem) => {
        await this.file.close().catch(() => undefined);
        if (!this.closed) this.listener.lost(problem);
      });
  }

  send(): boolean {
    return false;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.wake?.();
    await this.playing;
  }

  /** Empty at the end of the file. */
  private async read(): Promise<LogEntry[]> {
    while (!this.atEnd && !this.closed) {
      const { bytesRead } = await this.file.read(this.buffer, 0, CHUNK, null);
      this.atEnd = bytesRead === 0;
      const entries = this.reader.push(this.buffer.subarray(0, bytesRead));
      if (entries.length > 0) return entries;
    }
    return [];
  }

  private async play(head: LogEntry[]): Promise<void> {
    const timing = new LogTiming(head, Date.now() + LEAD_IN);
    const start = this.clock.now() + LEAD_IN;
    for (let entries = head; entries.length > 0; entries = await this.read()) {
      for (const entry of entries) {
        const { offset, timestamp } = timing.next(entry);
        if (!this.closed && this.clock.now() < start + offset) await this.until(start + offset);
        if (this.closed) return;
        this.deliver(entry, timestamp);
      }
    }
  }

  private until(time: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.at(time, resolve);
      this.wake = () => resolve(cancel());
    });
  }

  private deliver(entry: LogEntry, timestamp?: number): void {
    const { complaint } = this.reader;
    if (complaint)
      this.warnOnce({ code: 'bad-log-line', message: `${complaint}. It is skipped, as are any others like it.` });
    this.channel ??= entry.channel;
    // Frames of two buses would read as two drives on each id.
    if (entry.channel !== undefined && entry.channel !== this.channel) {
      const remedy = 'To play another, copy its lines to a file of their own.';
      return this.warnOnce({
        code: 'mixed-log',
        message: `only the frames of ${this.channel} are played, not those of ${entry.channel}. ${remedy}`,
      });
    }
    if (entry.kind === 'frame') {
      this.frames += 1;
      return this.listener.frame(entry.frame, timestamp);
    }
    const description = describeErrorFrame(entry.classes, entry.data);
    if (description) this.listener.busError(description);
  }

  private warnOnce({ code, message }: Problem): void {
    if (!this.warned.has(code)) this.listener.warning?.({ code, message: `${this.path}: ${message}` });
    this.warned.add(code);
  }

  private ending(failure?: string): Problem {
    const { reader, frames } = this;
    const how = failure ? `was cut short (${failure})` : 'has ended';
    const skipped = reader.unreadable > 0 ? `; ${reader.unreadableLines} could not be read` : '';
    const message = `The replay of ${this.path} ${how} after ${frames} ${frames === 1 ? 'frame' : 'frames'}${skipped}. Restart the flows to play it again.`;
    return { code: 'replay-ended', message };
  }
}
