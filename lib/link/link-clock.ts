import { systemClock, type Clock } from '../clock';

interface Timer {
  time: number;
  callback: () => void;
}

/** Node's timers are good to about this, in ms. */
const TIMER_ERROR = 1.2;
/** The longest that the event loop is kept from its input, in ms. */
const NAP = 0.2;

const nothing = new Int32Array(new SharedArrayBuffer(4));

/**
 * The link's clock: all of its deadlines share one Node timer. While `precise`, it covers the last millisecond before
 * each with short naps between turns of the event loop, which costs CPU and holds 1 kHz.
 */
export class LinkClock implements Clock {
  precise = false;
  /** Latest first, so that the next is taken from the end. */
  private readonly timers: Timer[] = [];
  private wakeAt = Infinity;
  private cancelWake?: () => void;

  now(): number {
    return systemClock.now();
  }

  at(time: number, callback: () => void): () => void {
    const { timers } = this;
    const timer = { time, callback };
    timers.splice(timers.findLastIndex((other) => other.time > time) + 1, 0, timer);
    if (time < this.wakeAt) this.arm();
    return () => {
      const index = timers.lastIndexOf(timer);
      if (index >= 0) timers.splice(index, 1);
    };
  }

  private arm(): void {
    this.cancelWake?.();
    this.cancelWake = undefined;
    this.wakeAt = this.timers.at(-1)?.time ?? Infinity;
    if (this.wakeAt === Infinity) return;
    const wait = this.wakeAt - this.now();
    const timeout = this.precise ? Math.floor(wait - TIMER_ERROR) : Math.ceil(wait);
    if (timeout >= 1) {
      const timer = setTimeout(this.wake, timeout);
      this.cancelWake = () => clearTimeout(timer);
    } else {
      const immediate = setImmediate(this.wake);
      this.cancelWake = () => clearImmediate(immediate);
    }
  }

  private readonly wake = (): void => {
    const { timers } = this;
    const wait = this.wakeAt - this.now();
    if (this.precise && wait > 0) Atomics.wait(nothing, 0, 0, Math.min(wait, NAP));
    const now = this.now();
    this.wakeAt = -Infinity;
    try {
      // No more than were waiting, so that timers which keep renewing themselves cannot starve the input.
      for (let left = timers.length; left > 0 && (timers.at(-1)?.time ?? Infinity) <= now; left--) {
        timers.pop()?.callback();
      }
    } finally {
      this.arm();
    }
  };
}
