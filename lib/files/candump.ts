import type { CanFrame } from '../codec/frame';

/**
 * One line of a bus log. `time` is in ms, counted as the log counts it. `passed` is the sum of the times on the lines
 * that were passed over since the entry before.
 */
export type LogEntry = { time?: number; passed?: number; channel?: string } & (
  { kind: 'frame'; frame: CanFrame } | { kind: 'error'; classes: number; data: Uint8Array }
);

/** `other`: a well-formed line that holds nothing for a drive, such as a remote or CAN FD frame. */
export type LogLine = LogEntry | 'other' | 'unreadable';

// From linux/can.h.
const ERROR_FLAG = 0x20000000;
const REMOTE_FLAG = 0x40000000;
const EXTENDED_MASK = 0x1fffffff;

const STAMP = /^\(\s*([^)]*?)\s*\)\s*/;
const DATE = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)([.,]\d+)?$/;
/** `candump -L` and `-l`, and `cansend`. */
const COMPACT = /^(?:(\S+)\s+)?([\da-f]{3}|[\da-f]{8})#(\S*)(?:\s+[RT])?$/i;
/** `candump` on a terminal, with or without `-x`. */
const COLUMNS = /^(?:(\S+)\s+)?(?:[RT]X\s+[B-]\s+[E-]\s+)?([\da-f]{3}|[\da-f]{8})\s+[[{]([\da-f]{1,2})[\]}]\s*(.*)$/i;
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));

/** A frame as `candump -L` writes it. `timestamp` is in ms since 1970. */
export function candumpLine({ id, extended, data }: CanFrame, timestamp: number, channel: string): string {
  let line = `(${(timestamp / 1000).toFixed(6).padStart(17, '0')}) ${channel} `;
  line += `${id
    .toString(16)
    .toUpperCase()
    .padStart(extended ? 8 : 3, '0')}#`;
  for (const byte of data) line += HEX[byte];
  return `${line}\n`;
}

/** Reads a line, without spaces around it, in any of candump's layouts. */
export function readCandumpLine(line: string): LogLine {
  const stamp = STAMP.exec(line);
  const time = stamp ? readTime(stamp[1]) : undefined;
  if (Number.isNaN(time)) return 'unreadable';
  const rest = line.slice(stamp?.[0].length);
  const compact = COMPACT.exec(rest);
  const match = compact ?? COLUMNS.exec(rest);
  if (!match) return 'unreadable';
  const data = compact ? compactData(match[3]) : columnData(match[3], match[4]);
  if (typeof data === 'string') return data;

  const [, channel, digits] = match;
  const id = parseInt(digits, 16);
  if (id & ERROR_FLAG) return { kind: 'error', time, channel, classes: id & EXTENDED_MASK, data };
  if (id & REMOTE_FLAG) return 'other';
  const extended = digits.length === 8;
  if (!extended && id > 0x7ff) return 'unreadable';
  return { kind: 'frame', time, channel, frame: { id: id & EXTENDED_MASK, extended, data } };
}

/** The time that a line opens with, or 0. */
export function stampOf(line: string): number {
  return readTime(STAMP.exec(line)?.[1] ?? '') || 0;
}

function readTime(text: string): number {
  if (/^\d{1,11}([.,]\d+)?$/.test(text)) return Math.round(Number(text.replace(',', '.')) * 1e6) / 1000;
  const date = DATE.exec(text);
  // `-tA` prints local time.
  return date ? new Date(`${date[1]}T${date[2]}`).getTime() + 1000 * Number(`0.${date[3]?.slice(1) ?? 0}`) : NaN;
}

function compactData(text: string): Uint8Array | 'other' | 'unreadable' {
  if (/^(#|R\d?(_[\da-f])?$)/i.test(text)) return 'other';
  const hex = text.replace(/_[\da-f]$/i, '').replaceAll('.', '');
  return /^([\da-f]{2}){0,8}$/i.test(hex) ? Uint8Array.from(Buffer.from(hex, 'hex')) : 'unreadable';
}

function columnData(count: string, text: string): Uint8Array | 'other' | 'unreadable' {
  // Only the length of a CAN FD frame has two digits.
  if (count.length === 2 || text.startsWith('remote request')) return 'other';
  const length = Math.min(parseInt(count, 16), 8);
  // `-a` adds the bytes as text, in quotes.
  const bytes = text
    .replace(/('.*|ERRORFRAME)$/, '')
    .split(/[\s`]+/)
    .filter(Boolean);
  // `-S` prints them backward, with backticks between.
  if (/^[\da-f]+`/i.test(text)) bytes.reverse();
  const radix = bytes.every((byte) => /^[\da-f]{2}$/i.test(byte)) ? 16 : 2;
  if (bytes.length !== length || (radix === 2 && !bytes.every((byte) => /^[01]{8}$/.test(byte)))) return 'unreadable';
  return Uint8Array.from(bytes, (byte) => parseInt(byte, radix));
}
