import { unplacedFloats } from '../codec/serial/parameters';
import type { ParameterFile } from '../files/parameter-file';

type Extras = ParameterFile['extras'];

/** The vendor's tool keeps these in the file alone. */
export const isNote = (name: string): boolean => name.startsWith('motor_');

/** V3 stores these ten in an order that is not established. */
export const isMitLimit = (name: string): boolean => name.startsWith('t_pid_');

/**
 * What an export of `block` may repeat from an imported file. Its MIT limits were not written, so they are repeated
 * only if the drive holds the same numbers: a file must not vouch for limits that the drive does not have.
 */
export function repeatableExtras(extras: Extras, block: Uint8Array): Extras {
  const entries = Object.entries(extras);
  const limits = entries.filter(([name]) => isMitLimit(name)).map(([, text]) => Number(text.replace(',', '.')));
  const held = fingerprint(limits) === fingerprint(unplacedFloats(block));
  return Object.fromEntries(entries.filter(([name]) => isNote(name) || (held && isMitLimit(name))));
}

/** In any order, and to the six digits that the vendor's tool saves. */
function fingerprint(values: number[]): string {
  return values
    .map((value) => value.toPrecision(6))
    .sort()
    .join();
}
