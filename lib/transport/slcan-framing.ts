import type { CanFrame } from '../codec/frame';
import { maxId } from './frame-limits';

const CR = 0x0d;
const LF = 0x0a;
const BEL = 0x07;
const DIGITS = Buffer.from('0123456789ABCDEF');
/** The value of each byte as a hex digit, or -1. */
const NIBBLES = Int8Array.from({ length: 256 }, (_, byte) => {
  const value = parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(value) ? -1 : value;
});
/** The longest line of any adapter, a CAN FD frame, fits. */
const MAX_LINE = 160;
const TIMESTAMP_DIGITS = 4;

/**
 * Clears half a line from an adapter. CANable firmware repeats its last command on a bare CR, and sends a cut-off frame
 * as if it were whole. This overflows its line buffer (30 or 155 bytes) instead, which leaves an unknown command.
 */
export const SLCAN_RESYNC: Uint8Array = Buffer.from(`${'?'.repeat(160)}\r`);

/** The whole line, with its CR. */
export function encodeSlcan({ id, extended, data }: CanFrame): Uint8Array {
  const idDigits = extended ? 8 : 3;
  const line = Buffer.allocUnsafe(idDigits + 2 * data.length + 3);
  let at = 0;
  line[at++] = extended ? 0x54 : 0x74;
  for (let shift = 4 * (idDigits - 1); shift >= 0; shift -= 4) line[at++] = DIGITS[(id >>> shift) & 15];
  line[at++] = DIGITS[data.length];
  for (const byte of data) {
    line[at++] = DIGITS[byte >> 4];
    line[at++] = DIGITS[byte & 15];
  }
  line[at] = CR;
  return line;
}

export interface SlcanListener {
  frame(frame: CanFrame): void;
  noise(bytes: number): void;
  /** The adapter answered a command with CR (true) or BEL (false). Many never do. */
  reply?(accepted: boolean): void;
}

/** Acknowledgements of a transmission, and remote and CAN FD frames: well formed, and of no use here. */
const SKIPPED = /^([zZ]|[rdb][\da-fA-F]{4,}|[RDB][\da-fA-F]{9,})$/;

/** Turns what an SLCAN adapter sends, in chunks of any size, into frames. */
export class SlcanParser {
  private readonly line = Buffer.alloc(MAX_LINE);
  private length = 0;
  private overlong = false;

  constructor(private readonly listener: SlcanListener) {}

  push(bytes: Uint8Array): void {
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index];
      if (byte === CR || byte === BEL) {
        this.endLine(byte);
      } else if (byte !== LF || this.length > 0) {
        if (this.length === MAX_LINE) {
          this.length = 0;
          this.overlong = true;
          this.listener.noise(MAX_LINE);
        }
        this.line[this.length++] = byte;
      }
    }
  }

  private endLine(terminator: number): void {
    const { length, overlong, listener } = this;
    this.length = 0;
    this.overlong = false;
    if (length > 0) {
      const frame = overlong ? undefined : this.decode(length);
      if (frame) listener.frame(frame);
      else if (overlong || !SKIPPED.test(this.line.toString('latin1', 0, length))) listener.noise(length);
    }
    if (terminator === BEL || length === 0) listener.reply?.(terminator === CR);
  }

  private decode(length: number): CanFrame | undefined {
    const kind = this.line[0];
    // CANDapter marks extended frames with x.
    const extended = kind === 0x54 || kind === 0x78;
    if (!extended && kind !== 0x74) return undefined;
    for (let at = 1; at < length; at++) if (NIBBLES[this.line[at]] < 0) return undefined;

    const dataStart = extended ? 10 : 5;
    if (length < dataStart) return undefined;
    const id = this.hex(1, dataStart - 1);
    const size = this.hex(dataStart - 1, dataStart);
    const spare = length - dataStart - 2 * size;
    if (id > maxId(extended) || size > 8 || (spare !== 0 && spare !== TIMESTAMP_DIGITS)) return undefined;

    const data = new Uint8Array(size);
    for (let index = 0; index < size; index++) data[index] = this.hex(dataStart + 2 * index, dataStart + 2 * index + 2);
    return { id, extended, data };
  }

  private hex(start: number, end: number): number {
    let value = 0;
    for (let at = start; at < end; at++) value = value * 16 + NIBBLES[this.line[at]];
    return value;
  }
}
