/** V2 boards frame with 02…03 and V3 boards with AA…BB. Their command ids differ too. */
export type Generation = 'v2' | 'v3';

export const GENERATIONS: readonly Generation[] = ['v2', 'v3'];

export const MARKS = {
  v2: { short: 0x02, long: 0x03, tail: 0x03 },
  v3: { short: 0xaa, long: 0xab, tail: 0xbb },
} as const;

/** The packet buffer of the VESC firmware that the drives derive from. The longest known payload has 478 bytes. */
export const MAX_SERIAL_PAYLOAD = 512;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit += 1) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  return crc;
});

/** CRC-16/XMODEM. */
export function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (let at = 0; at < bytes.length; at += 1) crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >> 8) ^ bytes[at]];
  return crc;
}

/** Wraps a payload, which is a command id and its data, for the wire. */
export function encodeSerialFrame(generation: Generation, payload: Uint8Array): Uint8Array {
  const { length } = payload;
  if (length === 0 || length > MAX_SERIAL_PAYLOAD) {
    throw new RangeError(`A serial payload has 1 to ${MAX_SERIAL_PAYLOAD} bytes, not ${length}`);
  }
  const { short, long, tail } = MARKS[generation];
  const head = length > 255 ? [long, length >> 8, length & 0xff] : [short, length];
  const crc = crc16(payload);
  const frame = new Uint8Array(head.length + length + 3);
  frame.set(head);
  frame.set(payload, head.length);
  frame.set([crc >> 8, crc & 0xff, tail], head.length + length);
  return frame;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
