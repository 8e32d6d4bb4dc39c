import { quote } from '../actuator/quantity';
import { analyserReader } from './analyser-csv';
import { readCandumpLine, stampOf, type LogEntry, type LogLine } from './candump';
import { createDecoder, detectEncoding } from './text';

/** No layout comes near it. The rest of a longer line is dropped unread. */
const LONGEST_LINE = 512;
/** A file that has shown no frame by then is not a log. */
const MOST_BANNER_LINES = 1000;
const MOST_BANNER_CHARACTERS = 1_000_000;
const MOST_LINES_NAMED = 5;

/** What loggers and people put between frames: rules, comments, and `candump -e`'s accounts of errors. */
const REMARK = /^(\s*([-=*#;`]|\/\/)|\t[a-z-]+(\{.*\})?$)/;
/** Where `candump -e` does not know an error's class, its account is the frame over again. */
const REPEATED_ERROR = /^\t[\da-f]{8}\s.*ERRORFRAME$/i;
/** Before the first frame, only a line that sets out as one is worth a complaint. */
const LIKE_A_FRAME = /^\(\s*\d|\b[\da-f]{3,8}(#|\s+\[\d)|^0x/i;
// eslint-disable-next-line no-control-regex -- the colours of `candump -c`, and what old editors end a file with
const TERMINAL_MARKS = /\x1b\[[\d;]*m|[\0\x1a]/g;

/** Turns the bytes of a bus log into frames, a piece at a time, in bounded memory. */
export class BusLogReader {
  /** Lines that could not be read. */
  unreadable = 0;
  private readonly named: number[] = [];
  private decode?: (chunk: Uint8Array, last?: boolean) => string;
  private readLine: (line: string) => LogLine = readCandumpLine;
  private rest = '';
  private afterReturn = false;
  private lines = 0;
  private characters = 0;
  private passed = 0;
  private started = false;
  private firstText?: string;
  private firstComplaint?: string;

  /** What is wrong with the first line that could not be read. */
  get complaint(): string | undefined {
    return this.firstComplaint;
  }

  /** Such as "lines 3, 17 and 40 more". */
  get unreadableLines(): string {
    const more = this.unreadable - this.named.length;
    return `${this.unreadable === 1 ? 'line' : 'lines'} ${this.named.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
  }

  /** An empty chunk ends the file. Throws if the file turns out to hold no frames. */
  push(chunk: Uint8Array): LogEntry[] {
    const last = chunk.length === 0;
    this.decode ??= createDecoder(detectEncoding(chunk));
    let text = this.decode(chunk, last);
    this.characters += text.length;
    if (this.afterReturn && text.startsWith('\n')) text = text.slice(1);
    this.afterReturn = text.endsWith('\r');
    const lines = (this.rest + text).split(/\r*\n|\r/);
    this.rest = last ? '' : (lines.pop() ?? '').slice(0, LONGEST_LINE + 1);
    const entries = lines.flatMap((line) => this.take(line) ?? []);
    if (!this.started && (last || this.lines > MOST_BANNER_LINES || this.characters > MOST_BANNER_CHARACTERS)) {
      throw new Error(
        this.firstComplaint ?? this.firstText ?? (this.rest.trim() ? 'line 1 never ends' : 'it is empty'),
      );
    }
    return entries;
  }

  private take(raw: string): LogEntry | undefined {
    this.lines += 1;
    const line = raw
      .slice(0, LONGEST_LINE)
      .replace(TERMINAL_MARKS, '')
      .replace(/^[\uFEFF ]+|\s+$/g, '');
    if (line.trim() === '' || REPEATED_ERROR.test(line)) return undefined;
    const read =
      raw.length > LONGEST_LINE ? 'unreadable' : this.readLine(this.readLine === readCandumpLine ? line.trim() : line);
    if (typeof read !== 'string') {
      this.started = true;
      if (this.passed > 0) read.passed = this.passed;
      this.passed = 0;
      return read;
    }
    this.passed += stampOf(line.trim());
    const where = `line ${this.lines}, ${quote(line)},`;
    this.firstText ??= `${where} is not a frame`;
    if (read === 'other') return undefined;
    const table = this.started ? undefined : analyserReader(line);
    if (table) this.readLine = table;
    else if (
      !REMARK.test(line) &&
      (this.started || this.readLine !== readCandumpLine || LIKE_A_FRAME.test(line.trim()))
    ) {
      this.firstComplaint ??= `${where} cannot be read as a frame`;
      if (++this.unreadable <= MOST_LINES_NAMED) this.named.push(this.lines);
    }
    return undefined;
  }
}
