import type { CanFrame } from '../codec/frame';

export function maxId(extended: boolean): number {
  return extended ? 0x1fffffff : 0x7ff;
}

/** Adapters do not check: they would cut an id short, and so command another drive. */
export function fitsClassicCan({ id, extended, data }: CanFrame): boolean {
  return Number.isInteger(id) && id >= 0 && id <= maxId(extended) && data.length <= 8;
}

/** The least that a frame occupies on the bus: with the gap after it, and without stuff bits. */
export function leastBits({ extended, data }: CanFrame): number {
  return (extended ? 67 : 47) + 8 * data.length;
}
