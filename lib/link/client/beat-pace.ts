import type { StatusReport } from '../protocol';

/** In ms. */
const LONGEST_GAP = 500;

/**
 * Which heartbeats are worth waking the link for: all of them while there is anything that a freeze would stop, and
 * otherwise a few. A beat that is left out can only make the link see a freeze sooner, never later.
 */
export class BeatPace {
  private readonly driven = new Set<string>();
  private readonly gap: number;
  private sentAt = -Infinity;

  constructor(freezeTimeout: number) {
    this.gap = Math.min(LONGEST_GAP, freezeTimeout / 2);
  }

  note(statuses: readonly StatusReport[]): void {
    for (const { id, status } of statuses) {
      if (status.state === 'idle' || status.state === 'offline') this.driven.delete(id);
      else this.driven.add(id);
    }
  }

  /** `calling`: a call is still unanswered. */
  passes(now: number, calling: boolean): boolean {
    if (!calling && this.driven.size === 0 && now - this.sentAt < this.gap) return false;
    this.sentAt = now;
    return true;
  }
}
