/** How many commands in a row may each have a frame at once, and how many a second after that. */
const BURST = 8;
const LEAST_SUSTAINED_RATE = 500;
/** A frame this late, in ms, is still sent, so that the rate holds through a short stall. Later ones are skipped. */
const CATCH_UP = 10;
const RETRY = 1;

/**
 * When an active actuator's next frame is due. Repeats fall on multiples of the period, so that they do not drift and
 * actuators with one rate share a wake-up. A new command goes out at once, unless they are flooding in.
 */
export class Cadence {
  dueAt = Infinity;
  private tickAt = Infinity;
  private credit = BURST;
  private creditAt = 0;
  private readonly period: number;
  private readonly creditPeriod: number;

  constructor(rate: number) {
    this.period = 1000 / rate;
    this.creditPeriod = 1000 / Math.max(rate, LEAST_SUSTAINED_RATE);
  }

  hurry(now: number): void {
    this.refill(now);
    this.tickAt = Infinity;
    this.dueAt = now + Math.max(0, 1 - this.credit) * this.creditPeriod;
  }

  /** Like `hurry`, for a stop, which no flood may delay. */
  rush(now: number): void {
    this.tickAt = this.dueAt = now;
  }

  sent(now: number): void {
    const { period } = this;
    if (this.tickAt === Infinity) {
      this.refill(now);
      this.credit -= 1;
    }
    const onBeat = now >= this.tickAt && now - this.tickAt <= CATCH_UP;
    this.tickAt = (Math.round((onBeat ? this.tickAt : now) / period) + 1) * period;
    this.dueAt = this.tickAt;
  }

  refused(now: number): void {
    this.dueAt = now + RETRY;
  }

  private refill(now: number): void {
    this.credit = Math.min(BURST, this.credit + (now - this.creditAt) / this.creditPeriod);
    this.creditAt = now;
  }
}
