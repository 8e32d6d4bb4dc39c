/**
 * Passes the first sample of each 1/`rate` of a second, and every one whose state or fault is new. The slots are the
 * same for all actuators and in both processes, so thinning twice loses no more than thinning once.
 */
export class Thinning {
  private slot = NaN;

  /** `Infinity` passes every sample, and 0 only the changes. */
  constructor(public rate: number) {}

  passes(timestamp: number, changed: boolean): boolean {
    if (this.rate === Infinity) return true;
    const slot = Math.floor((timestamp * this.rate) / 1000);
    const due = this.rate > 0 && slot !== this.slot;
    this.slot = slot;
    return due || changed;
  }
}
