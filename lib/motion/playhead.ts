/**
 * How far along its route a move is at any time of the clock. Every axis of a move has the same playhead, so they keep
 * to their common path through a pause or a change of speed.
 */
export interface Playhead {
  /** On the clock, in ms. */
  since: number;
  /** Seconds of route played by then. */
  played: number;
  /** Seconds of route for each second: 1 plays as planned, 0 is paused. */
  fromRate: number;
  toRate: number;
  /** Seconds that the change of rate takes. */
  ramp: number;
}

export interface Progress {
  played: number;
  rate: number;
  /** Of the rate, per second. */
  change: number;
}

/** A smooth ramp is this much steeper at its middle than a straight one. */
export const RAMP_STEEPNESS = 1.5;

export function startAt(since: number): Playhead {
  return { since, played: 0, fromRate: 1, toRate: 1, ramp: 0 };
}

/** `time` seconds into a change of rate that has no jump in acceleration at either end. */
export function ramped(fromRate: number, toRate: number, ramp: number, time: number): Progress {
  const step = toRate - fromRate;
  if (time >= ramp) return { played: toRate * time - (step * ramp) / 2, rate: toRate, change: 0 };
  const part = time / ramp;
  return {
    played: fromRate * time + step * ramp * part ** 3 * (1 - part / 2),
    rate: fromRate + step * part ** 2 * (3 - 2 * part),
    change: (6 * step * part * (1 - part)) / ramp,
  };
}

export function progressAt({ since, played, fromRate, toRate, ramp }: Playhead, now: number): Progress {
  const progress = ramped(fromRate, toRate, ramp, Math.max(0, now - since) / 1000);
  progress.played += played;
  return progress;
}

export function changeRate(playhead: Playhead, since: number, toRate: number, ramp: number): Playhead {
  const { played, rate } = progressAt(playhead, since);
  return { since, played, fromRate: rate, toRate, ramp };
}
