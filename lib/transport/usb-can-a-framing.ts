import type { CanFrame } from '../codec/frame';
import { maxId } from './frame-limits';

const START = 0xaa;
const END = 0x55;
const FRAME = 0xc0;
const EXTENDED = 0x20;
const REMOTE = 0x10;
/** Of settings and status packets, which start AA 55. */
const COMMAND_LENGTH = 20;

/** Enough filler to finish any packet that was cut short, and never with its end mark. */
export const USB_CAN_A_RESYNC: Uint8Array = new Uint8Array(COMMAND_LENGTH);

/** Variable-length framing, no filter, normal mode, and each frame sent once so that none is retried when stale. */
export function encodeUsbCanASettings(bitrateCode: number, extended: boolean): Uint8Array {
  const packet = new Uint8Array(COMMAND_LENGTH);
  packet.set([START, END, 0x12, bitrateCode, extended ? 2 : 1]);
  packet[14] = 1;
  packet[19] = checksum(packet, 0);
  return packet;
}

export function encodeUsbCanA({ id, extended, data }: CanFrame): Uint8Array {
  const idLength = extended ? 4 : 2;
  const packet = Buffer.allocUnsafe(idLength + data.length + 3);
  packet[0] = START;
  packet[1] = FRAME | (extended ? EXTENDED : 0) | data.length;
  packet.writeUIntLE(id, 2, idLength);
  packet.set(data, 2 + idLength);
  packet[packet.length - 1] = END;
  return packet;
}

export interface UsbCanAListener {
  frame(frame: CanFrame): void;
  noise(bytes: number): void;
}

const INCOMPLETE = 0;
const INVALID = -1;

/** Turns what a USB-CAN-A sends, in chunks of any size, into frames. Packets have no checksum and no escaping. */
export class UsbCanAParser {
  /** The start of a packet: under 20 bytes. */
  private held: Uint8Array = new Uint8Array(0);

  constructor(private readonly listener: UsbCanAListener) {}

  push(chunk: Uint8Array): void {
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    let at = 0;
    let noise = 0;
    while (at < bytes.length) {
      const length = this.readPacket(bytes, at);
      if (length === INCOMPLETE) break;
      // A real packet may start at the very next byte.
      if (length === INVALID) noise += 1;
      at += length === INVALID ? 1 : length;
    }
    this.held = new Uint8Array(bytes.subarray(at));
    if (noise > 0) this.listener.noise(noise);
  }

  private readPacket(bytes: Uint8Array, at: number): number {
    const available = bytes.length - at;
    if (bytes[at] !== START) return INVALID;
    if (available < 2) return INCOMPLETE;
    const type = bytes[at + 1];
    if (type === END) {
      if (available < COMMAND_LENGTH) return INCOMPLETE;
      return bytes[at + 19] === checksum(bytes, at) ? COMMAND_LENGTH : INVALID;
    }

    const size = type & 0x0f;
    if ((type & FRAME) !== FRAME || size > 8) return INVALID;
    const extended = (type & EXTENDED) !== 0;
    const dataStart = at + (extended ? 6 : 4);
    const end = dataStart + size;
    if (end >= bytes.length) return INCOMPLETE;
    let id = 0;
    for (let index = dataStart - 1; index >= at + 2; index--) id = id * 256 + bytes[index];
    if (bytes[end] !== END || id > maxId(extended)) return INVALID;
    if (!(type & REMOTE)) this.listener.frame({ id, extended, data: new Uint8Array(bytes.subarray(dataStart, end)) });
    return end + 1 - at;
  }
}

function checksum(bytes: Uint8Array, start: number): number {
  return bytes.subarray(start + 2, start + 19).reduce((sum, byte) => sum + byte, 0) & 0xff;
}
