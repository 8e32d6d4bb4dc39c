import { AkError } from '../errors';

const LEAST_GAP = 5000;
const HOUR = 3_600_000;
const MOST_PER_HOUR = 20;

/** Flash wears out, so a flow that loops by mistake must not keep writing it. `writes` holds their times, in ms. */
export function spendFlashWrite(writes: number[], now: number): void {
  const recent = writes.slice(-MOST_PER_HOUR);
  const allowedAt = Math.max((recent.at(-1) ?? -Infinity) + LEAST_GAP, (recent.at(-MOST_PER_HOUR) ?? -Infinity) + HOUR);
  if (now < allowedAt) {
    const rule = `once in ${LEAST_GAP / 1000} s and ${MOST_PER_HOUR} times an hour`;
    const wait = Math.ceil((allowedAt - now) / 1000);
    throw new AkError('AK_LIMIT', `this writes the drive's flash, which is allowed ${rule}; try again in ${wait} s`);
  }
  writes.splice(0, writes.length, ...recent, now);
}
