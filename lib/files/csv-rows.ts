import { isUtf8 } from 'node:buffer';
import { CsvError, parse } from 'csv-parse/sync';
import { badInput } from '../actuator/payload';
import type { Work } from '../motion/slices';
import { createDecoder, detectEncoding } from './text';

export const DELIMITERS = ['\t', ';', ','];

/** Characters or bytes at a time: a fraction of a millisecond of parsing, and several before the parser is warm. */
const PIECE = 2048;
/** Bytes that are searched at a time. */
const STRIDE = 1 << 18;
const MAX_ROW_LENGTH = 65_536;
const NEWLINE = 0x0a;
const RETURN = 0x0d;

export type Source = string | Uint8Array;

/** The text of a file in pieces of whole lines, each of which ends in "\n", however the file ends them. */
export function* piecesOf(source: Source, decode: (bytes: Uint8Array, last: boolean) => string): Generator<string> {
  let rest = '';
  for (let at = 0; at < source.length; at += PIECE) {
    const last = at + PIECE >= source.length;
    rest += typeof source === 'string' ? source.slice(at, at + PIECE) : decode(source.subarray(at, at + PIECE), last);
    if (at === 0) rest = rest.replace(/^\uFEFF+/, '');
    // A return at the very end may be half of a CRLF.
    const cut = last ? rest.length : Math.max(rest.lastIndexOf('\n'), rest.lastIndexOf('\r', rest.length - 2)) + 1;
    const lines = rest.slice(0, cut).replace(/\r\n?/g, '\n');
    rest = rest.slice(cut);
    if (rest.length > MAX_ROW_LENGTH) throw badInput(`a line is over ${MAX_ROW_LENGTH} characters long; is this CSV?`);
    if (lines !== '') yield lines.endsWith('\n') ? lines : `${lines}\n`;
  }
}

/** A decoder for the whole file: one that is plain ASCII at its head may still be in a Windows code page further on. */
export function* decoderFor(source: Source): Work<ReturnType<typeof createDecoder>> {
  if (typeof source === 'string') return createDecoder('utf-8');
  const encoding = detectEncoding(source.subarray(0, PIECE));
  for (let at = 0; encoding === 'utf-8' && source[0] !== 0xef && at < source.length;) {
    let end = Math.min(at + STRIDE, source.length);
    for (let spare = 3; spare > 0 && (source[end] & 0xc0) === 0x80; spare -= 1) end += 1;
    if (!isUtf8(source.subarray(at, end))) return createDecoder('windows-1252');
    at = end;
    yield;
  }
  return createDecoder(encoding);
}

/** How many lines there are, give or take the last, without parsing them. It stops counting past `limit`. */
export function* countLines(source: Source, limit: number): Work<number> {
  const whole = typeof source === 'string' ? source : Buffer.from(source.buffer, source.byteOffset, source.length);
  let newlines = 0;
  let returns = 0;
  for (let at = 0; at < whole.length && Math.max(newlines, returns) <= limit; at += STRIDE / 4) {
    const end = at + STRIDE / 4;
    const part = typeof whole === 'string' ? whole.slice(at, end) : whole.toString('latin1', at, end);
    newlines += countOf(part, NEWLINE);
    returns += countOf(part, RETURN);
    yield;
  }
  return Math.max(newlines, returns);
}

function countOf(text: string, code: number): number {
  const character = String.fromCharCode(code);
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count += 1;
  return count;
}

/** The cells of some whole lines, or undefined when they end inside quotes. A blank line gives a row too. */
export function cellsOf(lines: string, delimiter: string): string[][] | undefined {
  try {
    return parse(lines, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      // For a quote that follows a space. It slows the parser, and numbers do not need it.
      ltrim: delimiter !== '\t' && lines.includes(' "'),
    });
  } catch (error) {
    if (error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED') return undefined;
    throw error;
  }
}

/** Hands over each row with its number as a spreadsheet shows it, starting with `first`. */
export function* eachRow(
  pieces: Iterable<string>,
  delimiter: string,
  first: number,
  take: (cells: string[], row: number) => void,
): Work<void> {
  let row = first;
  let open = '';
  const rowOfNumbers = new RegExp(`\\n *[+-]?[.,]?\\d[\\d.,e+-]* *${delimiter} *[+-]?[.,]?\\d`, 'i');
  for (const piece of pieces) {
    open += piece;
    const rows = cellsOf(open, delimiter);
    // Two stray quotes, such as ditto marks in a column of notes, would make one cell of the rows between them.
    const merged =
      open.includes('"') && rows ? rows.findIndex((cells) => cells.some((cell) => rowOfNumbers.test(cell))) : -1;
    if (merged >= 0)
      throw badInput(`row ${row + merged} opens a quotation mark that takes in the next rows; remove it`);
    if (rows) open = '';
    if (open.length > MAX_ROW_LENGTH) break;
    for (const cells of rows ?? []) take(cells, row++);
    yield;
  }
  if (open === '') return;
  const unclosed = open.split('\n').findIndex((line) => line.split('"').length % 2 === 0);
  throw badInput(`row ${row + Math.max(0, unclosed)} opens a quotation mark that is never closed; remove it`);
}
