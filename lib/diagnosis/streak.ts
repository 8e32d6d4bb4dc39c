/** Counts events that keep coming, so that one stray event is never taken for a cause. */
export class Streak {
  /** When the last event came, in ms. */
  lastAt = -Infinity;
  /** When a streak that was long enough last grew. */
  confirmedAt = -Infinity;
  private count = 0;

  /** A streak is `length` events, with no more than `gap` ms from one to the next. */
  constructor(
    private readonly length: number,
    private readonly gap: number,
  ) {}

  add(now: number, events = 1): void {
    this.count = events + (now - this.lastAt > this.gap ? 0 : this.count);
    this.lastAt = now;
    if (this.count >= this.length) this.confirmedAt = now;
  }

  end(): void {
    this.count = 0;
  }
}
