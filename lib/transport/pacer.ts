/**
 * Works out how much is still waiting for a wire of known speed. Operating systems and adapters buffer far more than
 * is safe, and do not say how much they hold.
 */
export class Pacer {
  private freeAt = 0;

  /** `window` is the backlog, in milliseconds, beyond which only stop frames are taken. */
  constructor(
    private readonly bitsPerSecond: number,
    private readonly window: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** Milliseconds until the wire has carried everything. */
  backlog(): number {
    return Math.max(0, this.freeAt - this.now());
  }

  hasRoom(urgent: boolean): boolean {
    return this.backlog() <= (urgent ? URGENT_WINDOW : this.window);
  }

  add(bits: number): void {
    this.freeAt = Math.max(this.freeAt, this.now()) + (bits * 1000) / this.bitsPerSecond;
  }
}

/** Milliseconds. Room for the stop frames of a full bus, even through a 115200 baud line. */
const URGENT_WINDOW = 250;
