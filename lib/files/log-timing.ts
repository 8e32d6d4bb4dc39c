import type { LogEntry } from './candump';

/** All in ms. */
const UNTIMED_GAP = 10;
/** Logs that were joined, or appended to on another day, would otherwise seem to hang. */
const LONGEST_GAP = 10_000;
/** A time before 1973 is counted from the start of the log, or from when the computer was switched on. */
const EARLIEST_DATE = 1e11;

export interface Moment {
  /** How long after the first frame it is played. */
  offset: number;
  /** Since 1970. Absent when the log has no times. */
  timestamp?: number;
}

/** Works out when each entry of a log happened. */
export class LogTiming {
  private readonly deltas: boolean;
  /** `candump -H` prints zeros for an adapter that has no clock. */
  private readonly blank: boolean;
  private previous?: number;
  private first?: number;
  private offset?: number;

  /** `head` is the first entries. `epoch` is the date given to the start of a log that has none. */
  constructor(
    head: readonly LogEntry[],
    private readonly epoch: number,
  ) {
    this.deltas = areDeltas(head.flatMap(({ time }) => time ?? []));
    this.blank = head.length > 2 && head.every(({ time }) => time === 0);
  }

  next({ time: stamp, passed = 0 }: LogEntry): Moment {
    const written = this.blank ? undefined : stamp;
    const { previous } = this;
    const time = written !== undefined && this.deltas ? (previous ?? 0) + passed + written : written;
    const gap = time === undefined || previous === undefined ? UNTIMED_GAP : time - previous;
    const offset = this.offset === undefined ? 0 : this.offset + Math.min(Math.max(gap, 0), LONGEST_GAP);
    this.offset = offset;
    if (time === undefined) return { offset };
    this.previous = time;
    this.first ??= time;
    return { offset, timestamp: time >= EARLIEST_DATE ? time : this.epoch + time - this.first };
  }
}

/** `candump -td` prints the time since the frame before just as `-tz` prints that since the first, but it does not rise. */
function areDeltas(times: number[]): boolean {
  const steps = times.slice(1, 200);
  if (steps.length < 2 || steps.some((time) => time >= EARLIEST_DATE)) return false;
  const falls = steps.filter((time, index) => time < steps[index - 1]).length;
  return falls >= steps.length / 5 || (steps[0] > 0 && steps.every((time) => time === steps[0]));
}
