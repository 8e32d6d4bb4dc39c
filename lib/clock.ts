/** Time as the control code and the simulator see it, so that tests can run them on a virtual clock. */
export interface Clock {
  /** Milliseconds on a monotonic clock that every process on this machine shares. */
  now(): number;
  /** Calls back once, at or soon after `time`. Returns a function that cancels the call. */
  at(time: number, callback: () => void): () => void;
}

// `performance.now()` is the cheap way to read the monotonic clock, but each process counts it from its own start.
const processStart = -performance.now() + Number(process.hrtime.bigint()) / 1e6;

export const systemClock: Clock = {
  now: () => processStart + performance.now(),
  at(time, callback) {
    // Node's timers count whole milliseconds, and can fire a fraction of one early.
    const arm = (): NodeJS.Timeout => setTimeout(fire, Math.max(1, Math.ceil(time - systemClock.now())));
    const fire = (): void => {
      if (systemClock.now() >= time) callback();
      else timer = arm();
    };
    let timer = arm();
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.at(clock.now() + ms, resolve));
}
