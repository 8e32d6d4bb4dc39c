import type { BlockKind } from '../codec/serial';
import { spendFlashWrite } from '../control/flash-budget';

/** Each is counted apart, so that a drive's two files can be imported one after the other. */
export type FlashArea = BlockKind | 'other';

export interface FlashWrite {
  /** Of the drive, since one R-link may serve a whole batch in turn. */
  uuid?: string;
  area: FlashArea;
  /** On the monotonic clock, which every link process shares. */
  at: number;
}

/** More than three drives' allowance for an hour. */
const REMEMBERED = 200;

/** The log with a write to each of the areas added. Throws if any of them has been written too often of late. */
export function withFlashWrites(
  log: readonly FlashWrite[],
  uuid: string | undefined,
  areas: FlashArea[],
  now: number,
): FlashWrite[] {
  for (const area of areas) {
    const times = log.filter((write) => write.uuid === uuid && write.area === area).map(({ at }) => at);
    spendFlashWrite(times, now);
  }
  return [...log, ...areas.map((area) => ({ uuid, area, at: now }))].slice(-REMEMBERED);
}
