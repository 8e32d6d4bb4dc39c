import { setImmediate as nextTurn } from 'node:timers/promises';

/** A long computation that yields wherever it may be interrupted. */
export type Work<Result> = Generator<void, Result, void>;

/** How long the event loop is kept at a time. A stop message waits this long, and one step more. */
const SLICE_MS = 2;
const ROWS_PER_STEP = 256;

/** Whether a loop over rows should yield at this one. */
export function breakAt(row: number): boolean {
  return row % ROWS_PER_STEP === ROWS_PER_STEP - 1;
}

/** Runs `work` between the event loop's other duties. `check` runs before each slice, and throws to end it. */
export async function inSlices<Result>(work: Work<Result>, check?: () => void): Promise<Result> {
  for (;;) {
    check?.();
    const end = performance.now() + SLICE_MS;
    do {
      const step = work.next();
      if (step.done) return step.value;
    } while (performance.now() < end);
    await nextTurn();
  }
}
