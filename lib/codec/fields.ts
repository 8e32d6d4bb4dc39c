/** Every drive in servo mode obeys this id. */
export const BROADCAST_ID = 255;

export interface AddressOptions {
  /** Allow id 255, which commands every drive on the bus. */
  broadcast?: boolean;
}

/** Returns `value` if it is a number from `min` to `max`. A value that wrapped would reverse the motor. */
export function inRange(field: string, value: number, min: number, max: number): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  throw new RangeError(`${field} must be a number from ${min} to ${max}, not ${show(value)}`);
}

export function wholeInRange(field: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${field} must be a whole number from ${min} to ${max}, not ${show(value)}`);
}

export function driveId(canId: number, options?: AddressOptions): number {
  if (canId !== BROADCAST_ID) return wholeInRange('canId', canId, 0, BROADCAST_ID - 1);
  if (options?.broadcast === true) return canId;
  throw new RangeError('canId 255 is the broadcast id, which every drive obeys; use an id from 0 to 254');
}

/** Looks up a name that came from a caller without types. */
export function oneOf<T>(field: string, name: string, table: Readonly<Record<string, T>>): T {
  if (Object.hasOwn(table, name)) return table[name];
  throw new RangeError(`${field} must be one of ${Object.keys(table).join(', ')}, not ${show(name)}`);
}

function show(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

/** Halves go away from zero, so that a value and its opposite give opposite counts. */
export function nearest(value: number): number {
  return value < 0 ? -Math.round(-value) : Math.round(value);
}

// Everything on the wire is big-endian. A DataView would cost an allocation for each frame.

export function readInt16(data: Uint8Array, offset: number): number {
  return ((data[offset] << 24) >> 16) | data[offset + 1];
}

export function readInt32(data: Uint8Array, offset: number): number {
  return (data[offset] << 24) | (data[offset + 1] << 16) | (data[offset + 2] << 8) | data[offset + 3];
}

export function writeInt16(data: Uint8Array, offset: number, value: number): void {
  data[offset] = value >> 8;
  data[offset + 1] = value;
}

export function writeInt32(data: Uint8Array, offset: number, value: number): void {
  writeInt16(data, offset, value >> 16);
  writeInt16(data, offset + 2, value);
}

export function readUint16(data: Uint8Array, offset: number): number {
  return (data[offset] << 8) | data[offset + 1];
}
