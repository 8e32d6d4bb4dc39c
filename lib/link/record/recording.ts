import { once } from 'node:events';
import { systemClock } from '../../clock';
import { AkError, messageOf } from '../../errors';
import { telemetryHeader } from '../../files/telemetry-csv';
import { isBetweenLinks } from '../client/between-links';
import type { RemoteActuator } from '../client/remote-actuator';
import type { RemoteConnection } from '../client/remote-connection';
import type { Batch, Capture } from './calls';
import { Writer } from './writer';

export type Subject = { what: 'frames'; bus: RemoteConnection } | { what: 'telemetry'; actuators: RemoteActuator[] };

export interface Summary {
  path: string;
  /** Lines in the file, without the header. */
  rows: number;
  /** Lines that should be in it, and are not. */
  dropped: number;
  bytes: number;
  /** In s. */
  duration: number;
}

/** The rows of several links wait for the slowest, so that they can be put in order, but for no more than this, in s. */
const LONGEST_HOLD = 5;

let nextKey = 0;

function datedName(what: Subject['what']): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  return `${what}-${local.slice(0, 10)}-${local.slice(11, 19).replaceAll(':', '')}.${what === 'frames' ? 'log' : 'csv'}`;
}

/** One recording, from start to stop: the links make the lines, and this hands them to the writer. */
export class Recording {
  /** Never rejects. Resolves once the file is closed, whatever ended it. */
  readonly finished: Promise<Summary & { failure?: AkError }>;
  private readonly key = nextKey++;
  private readonly start = systemClock.now();
  private readonly writer: Writer;
  /** With the count of lines that each has made. */
  private readonly sources = new Map<RemoteConnection, number>();
  /** The time that each has reported up to. */
  private readonly reached = new Map<RemoteConnection, number>();
  private held: { line: string; time: number }[] = [];
  private stoppedAt?: number;
  private failure?: AkError;
  private overrun = false;

  /** `path` is absolute. `onOverrun` is called once, when lines are first dropped. The recording goes on. */
  constructor(
    subject: Subject,
    path: string,
    private readonly onOverrun: (error: AkError) => void,
  ) {
    this.writer = new Writer({ path, datedName: datedName(subject.what) }, (failure) => this.fail(failure));
    const actuators = subject.what === 'telemetry' ? subject.actuators : [];
    const units = actuators.every(({ config }) => config.units === 'rad') ? 'rad' : 'deg';
    const ids = actuators.map(({ config }) => config.id);
    const capture: Capture =
      subject.what === 'frames' ? { what: 'frames' } : { what: 'telemetry', ids, units, start: this.start };
    if (subject.what === 'telemetry') this.writer.write(telemetryHeader(units), 0);
    else this.sources.set(subject.bus, 0);
    for (const { connection } of actuators) this.sources.set(connection, 0);

    const connections = [...this.sources.keys()];
    const releases = [...connections.map((each) => each.use()), ...actuators.map((each) => each.subscribe(Infinity))];
    this.finished = Promise.all(connections.map((connection) => this.follow(connection, capture))).then(async () => {
      for (const release of releases) release();
      this.write(this.held.map(({ line }) => line));
      await this.writer.close();
      return { ...this.summary(), ...(this.failure && { failure: this.failure }) };
    });
  }

  /** Rejects if the file cannot be made. */
  get opened(): Promise<void> {
    return this.writer.opened;
  }

  /** The file's own, once it is open. */
  get path(): string {
    return this.writer.path;
  }

  /** It has been stopped, or has failed, though its file may not be closed yet. */
  get ending(): boolean {
    return this.stoppedAt !== undefined;
  }

  /** With `afterStops`, the file also holds the stops that are under way. */
  stop(afterStops = false): void {
    if (this.stoppedAt !== undefined) return;
    this.stoppedAt = systemClock.now();
    // A link that cannot be asked is closing, which ends its capture too.
    for (const connection of this.sources.keys())
      connection.call('endCapture', { key: this.key, afterStops }).catch(() => undefined);
  }

  private fail(failure: AkError): void {
    this.failure ??= failure;
    this.stop();
  }

  private summary(): Summary {
    const { path, rows, bytes } = this.writer;
    const made = [...this.sources.values()].reduce((sum, total) => sum + total, 0);
    const duration = Math.round((this.stoppedAt ?? this.start) - this.start) / 1000;
    return { path, rows, dropped: made - rows, bytes, duration };
  }

  private async follow(connection: RemoteConnection, capture: Capture): Promise<void> {
    try {
      while (isBetweenLinks(connection)) await once(connection, 'state');
      if (this.ending) return;
      const take = (batch: Batch): void => this.take(connection, batch);
      take(await connection.call('capture', { ...capture, key: this.key }, take));
      this.stop();
    } catch (error) {
      this.fail(
        new AkError(error instanceof AkError ? error.code : 'AK_OFFLINE', `${connection.name}: ${messageOf(error)}`),
      );
    }
  }

  private take(connection: RemoteConnection, { lines, total, upTo }: Batch): void {
    if (total > (this.sources.get(connection) ?? 0) + lines.length) this.dropping('Node-RED was too busy to take them');
    this.sources.set(connection, total);
    if (this.sources.size === 1) return this.write(lines);
    // A row of telemetry opens with its time.
    const rows = lines.map((line) => ({ line, time: parseFloat(line) }));
    this.held = [...this.held, ...rows].sort((a, b) => a.time - b.time);
    this.reached.set(connection, upTo);
    const slowest = Math.min(...[...this.sources.keys()].map((source) => this.reached.get(source) ?? 0));
    const ripe = Math.max(slowest, (this.held.at(-1)?.time ?? 0) - LONGEST_HOLD);
    const due = this.held.splice(0, this.held.findLastIndex(({ time }) => time <= ripe) + 1);
    this.write(due.map(({ line }) => line));
  }

  private write(lines: string[]): void {
    if (lines.length === 0 || this.writer.write(lines.join(''), lines.length)) return;
    this.dropping('the disk is too slow. Record fewer actuators, or to a faster disk');
  }

  private dropping(cause: string): void {
    if (this.overrun || this.failure) return;
    this.overrun = true;
    this.onOverrun(new AkError('AK_LIMIT', `rows are being dropped from ${this.writer.path}: ${cause}`));
  }
}
