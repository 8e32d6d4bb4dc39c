import { systemClock } from '../../clock';
import { BEAT_PERIOD } from '../protocol';

/** A message crosses one wire in each turn of the event loop, so this many turns flush a flow of that depth. */
const TURNS = 50;
/** For what was waiting at the far end of a socket, in ms. */
const LEAST_WAIT = 50;

/** Tells the messages that piled up while this process was frozen from those that are new. */
export class FreezeGuard {
  private beatAt = systemClock.now();
  private thawedAt = -Infinity;
  private turnsLeft = 0;

  constructor(private readonly freezeTimeout: number) {}

  /** Whether a message that arrives now may have been queued during a freeze. */
  get stale(): boolean {
    const now = systemClock.now();
    return this.missed(now) || this.turnsLeft > 0 || now < this.thawedAt + LEAST_WAIT;
  }

  beat(now: number): void {
    if (this.missed(now)) {
      this.thawedAt = now;
      if (this.turnsLeft === 0) setImmediate(this.turn);
      this.turnsLeft = TURNS;
    }
    this.beatAt = now;
  }

  private missed(now: number): boolean {
    return now - this.beatAt > this.freezeTimeout + BEAT_PERIOD;
  }

  private readonly turn = (): void => {
    if (--this.turnsLeft > 0) setImmediate(this.turn);
  };
}
