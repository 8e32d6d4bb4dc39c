import { Alarm } from '../alarm';
import type { Clock } from '../clock';
import type { Supervisor } from '../control/supervisor';
import type { FromLink, SampleReport, StatusReport } from './protocol';
import { Thinning } from './thinning';

/** The way to Node-RED's process. */
export interface Parent {
  send(message: FromLink): void;
  /** It has not read what it was sent. */
  readonly behind: boolean;
}

/** The least time between two reports, in ms, unless a state has changed. */
const BATCH = 20;
const MOST_SAMPLES = 4096;
/** The wall clock is followed when it is set by more than this, in ms. */
const CLOCK_STEP = 50;

interface Tracked {
  thinning: Thinning;
  /** What was last reported. */
  status?: string;
}

/** Thins and batches samples, and tells Node-RED's process of each new status. */
export class Reporter {
  private readonly tracked = new Map<Supervisor, Tracked>();
  private samples: SampleReport[] = [];
  private statuses = new Map<string, StatusReport>();
  private flushedAt = -Infinity;
  private epoch = 0;
  private readonly alarm: Alarm;

  constructor(
    private readonly clock: Clock,
    private readonly parent: Parent,
  ) {
    this.alarm = new Alarm(clock, () => this.flush());
    this.refresh();
  }

  /** Now, in ms since 1970: finer than `Date.now()`, so that samples at 1 kHz each have their own. */
  timestamp(): number {
    return Math.round((this.epoch + this.clock.now()) * 1000) / 1000;
  }

  /** `rate` is as in `Thinning`. */
  track(supervisor: Supervisor, rate: number): void {
    this.tracked.set(supervisor, { ...this.tracked.get(supervisor), thinning: new Thinning(rate) });
  }

  /** Sends its last status, which carries what the next link process has to know. */
  untrack(supervisor: Supervisor): void {
    this.noteStatus(supervisor, { thinning: new Thinning(0) });
    this.tracked.delete(supervisor);
  }

  sample(supervisor: Supervisor, changed: boolean, timestamp: number): void {
    const tracked = this.tracked.get(supervisor);
    if (!tracked?.thinning.passes(timestamp, changed)) return;
    if (changed) this.noteStatus(supervisor, tracked);
    // A parent that is frozen is spared stale readings, and the link its memory.
    if (this.samples.length >= MOST_SAMPLES || (this.parent.behind && !changed)) return;
    this.samples.push({ id: supervisor.config.id, sample: supervisor.sample(timestamp), changed });
    this.alarm.by(changed ? this.clock.now() : Math.max(this.clock.now(), this.flushedAt + BATCH));
  }

  /** Catches what changes with no new state: a limit, a diagnosis, the wall clock. */
  refresh(): void {
    const epoch = Date.now() - this.clock.now();
    if (Math.abs(epoch - this.epoch) > CLOCK_STEP) this.epoch = epoch;
    for (const [supervisor, tracked] of this.tracked) this.noteStatus(supervisor, tracked);
    if (this.statuses.size > 0 || this.samples.length > 0) this.alarm.by(this.clock.now());
  }

  /** For before a reply, so that a flow sees the new state before the result that follows from it. */
  flushChanges(): void {
    if (this.statuses.size > 0) this.flush(true);
  }

  flush(force = false): void {
    const { samples, statuses } = this;
    if ((samples.length === 0 && statuses.size === 0) || (this.parent.behind && !force)) return;
    this.samples = [];
    this.statuses = new Map();
    this.flushedAt = this.clock.now();
    this.parent.send({ type: 'report', samples, statuses: [...statuses.values()] });
  }

  private noteStatus(supervisor: Supervisor, tracked: Tracked): void {
    const { id } = supervisor.config;
    const status = supervisor.status();
    const memory = supervisor.memory();
    // The position to the radian is enough to count turns from, should this process be killed.
    const { position = 0, offset } = memory.reference ?? {};
    const key = JSON.stringify([status, memory.mayBeRunning, Math.round(position), offset, memory.flashWrites]);
    if (key === tracked.status) return;
    tracked.status = key;
    this.statuses.set(id, { id, status, memory });
  }
}
