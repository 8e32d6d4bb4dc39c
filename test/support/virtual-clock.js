/** A `Clock` that moves only when a test says so. */
class VirtualClock {
  #time = 0;
  #timers = [];

  now() {
    return this.#time;
  }

  at(time, callback) {
    const timer = { time, callback };
    const later = this.#timers.findIndex((other) => other.time > time);
    this.#timers.splice(later < 0 ? this.#timers.length : later, 0, timer);
    return () => {
      const index = this.#timers.indexOf(timer);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  /** Runs every timer due in the next `ms`, in order. */
  advance(ms) {
    const end = this.#time + ms;
    while (this.#timers[0]?.time <= end) {
      const { time, callback } = this.#timers.shift();
      this.#time = Math.max(this.#time, time);
      callback();
    }
    this.#time = end;
  }

  /** Lets time pass as it does for a process that is not running: no timer fires until the next `advance`. */
  stall(ms) {
    this.#time += ms;
  }

  /** Like `advance`, letting promises settle after each millisecond. */
  async run(ms) {
    for (let left = ms; left > 0; left -= 1) {
      await new Promise(setImmediate);
      this.advance(Math.min(1, left));
    }
    await new Promise(setImmediate);
  }
}

module.exports = { VirtualClock };
