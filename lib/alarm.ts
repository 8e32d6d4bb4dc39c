import type { Clock } from './clock';

/** One timer for many deadlines. It may ring before anything is due, so a deadline that moves later costs nothing. */
export class Alarm {
  private at = Infinity;
  private cancel?: () => void;

  /** `ring` is told how late it is, in ms. */
  constructor(
    private readonly clock: Clock,
    private readonly ring: (lateness: number) => void,
  ) {}

  /** How long ago it should have rung, in ms. A process that has stalled may see its input before its timers. */
  get overdue(): number {
    return Math.max(0, this.clock.now() - this.at);
  }

  /** Makes it ring at `time`, unless it will by then anyway. */
  by(time: number): void {
    if (time >= this.at) return;
    this.clear();
    this.at = time;
    this.cancel = this.clock.at(time, () => {
      this.cancel = undefined;
      this.at = Infinity;
      this.ring(this.clock.now() - time);
    });
  }

  clear(): void {
    this.cancel?.();
    this.cancel = undefined;
    this.at = Infinity;
  }
}
