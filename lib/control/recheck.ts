import { loadShare } from './load';
import type { Rig } from './run';

/** In ms. An adapter that has stalled can hold frames for a few seconds before that shows. */
const WINDOW = 5000;
const LEAST_GAP = 100;
/** A limp drive reports less than this share of its rating. */
const LIMP_LOAD = 0.05;

/** No drive acknowledges a release. This watches a released drive, and releases it again if there is cause for doubt. */
export class Recheck {
  private until?: number;
  private repeatAt = -Infinity;
  /** Nothing has been heard since the release. A reading later than this means that frames were being lost. */
  private readingDueBy?: number;

  constructor(private readonly rig: Rig) {}

  /** `firstSentAt` is when the first release frame went out. */
  begin(firstSentAt: number, now: number): void {
    const { heardAt, interval, reading } = this.rig.feedback;
    this.until = now + WINDOW;
    this.repeatAt = now + LEAST_GAP;
    this.readingDueBy = reading && heardAt <= firstSentAt ? heardAt + 2.5 * interval : undefined;
  }

  end(): void {
    this.until = this.readingDueBy = undefined;
  }

  heard(tripped: boolean, now: number): void {
    const { config, feedback, outlet } = this.rig;
    if (this.until === undefined || !feedback.reading || (!tripped && now > this.until)) return;
    const missed = now > (this.readingDueBy ?? Infinity);
    this.readingDueBy = undefined;
    const pushing = Math.abs(loadShare(feedback.reading, config.motor)) > LIMP_LOAD;
    if (!missed && (now < this.repeatAt || !(pushing || (tripped && !feedback.atRest)))) return;
    this.repeatAt = now + LEAST_GAP;
    outlet.release();
  }

  /** Whether the release may never have arrived, now that the drive's feedback, or the whole port, is lost. */
  inDoubt(portLost: boolean, now: number): boolean {
    return this.readingDueBy !== undefined || (portLost && now < (this.until ?? -Infinity));
  }
}
