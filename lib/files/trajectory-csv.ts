import { badInput } from '../actuator/payload';
import { quote } from '../actuator/quantity';
import type { Trajectory } from '../motion/script';
import type { Work } from '../motion/slices';
import { DELIMITERS, type Source, cellsOf, countLines, decoderFor, eachRow, piecesOf } from './csv-rows';
import { type Roster, isTime, readHeading, scaleOf } from './trajectory-columns';
import { layoutOf } from './trajectory-layout';
import { MAX_ROWS, TrajectoryTable, tooManyRows } from './trajectory-table';

export const MAX_BYTES = 250_000_000;
/** The header is looked for in this many lines. */
const HEAD_LINES = 100;
const MAX_COLUMNS = 1024;
/** How .xlsx and .ods files start, and .xls files. */
const WORKBOOKS = ['PK\x03\x04', 'ÐÏ\x11'];

interface Header {
  delimiter: string;
  cells: string[];
  /** From the line below or above, as instruments write them. */
  units?: string[];
  /** Lines up to and including the header. */
  lines: number;
}

/** Reads a trajectory from CSV text or from the bytes of a CSV file. Throws AK_BAD_INPUT. */
export function* readTrajectoryCsv(source: Source, roster: Roster): Work<Trajectory> {
  if (source.length > MAX_BYTES) {
    throw badInput(`the trajectory is over ${MAX_BYTES / 1e6} MB; thin it out or play it in parts`);
  }
  const lineCount = yield* countLines(source, MAX_ROWS + HEAD_LINES);
  if (lineCount > MAX_ROWS + HEAD_LINES) throw tooManyRows(MAX_ROWS);

  const pieces = piecesOf(source, yield* decoderFor(source));
  const head: string[] = [];
  while (head.length < HEAD_LINES) {
    const piece = pieces.next();
    if (piece.done) break;
    head.push(...piece.value.split('\n').slice(0, -1));
  }
  const { delimiter, cells, units, lines } = yield* findHeader(head.slice(0, HEAD_LINES));
  const layout = layoutOf(cells, roster, units);
  if (!layout.time) throw badInput('the time column has the name of an actuator; call it "time"');
  const table = new TrajectoryTable(layout, layout.time, roster, Math.max(0, lineCount - lines), 'csv');

  function* body(): Generator<string> {
    if (head.length > lines) yield `${head.slice(lines).join('\n')}\n`;
    yield* pieces;
  }
  const width = cells.findLastIndex((cell) => cell.trim() !== '') + 1;
  yield* eachRow(body(), delimiter, lines + 1, (values, row) => {
    if (isComment(values)) return;
    if (values.length > width && values.slice(width).some((value) => value.trim() !== '')) {
      const hint = delimiter === ',' ? '; with decimal commas, separate the columns with semicolons' : '';
      throw badInput(`row ${row} has ${values.length} values for ${width} headings${hint}`);
    }
    table.add(values, row);
  });
  return yield* table.finish();
}

function split(line: string, delimiter: string): string[] {
  return line.includes(delimiter) ? (cellsOf(line, delimiter)?.[0] ?? []) : [];
}

/** A spreadsheet's errors, such as #DIV/0! and #N/A, start as a comment does. */
function isComment([first, ...others]: readonly string[]): boolean {
  return /^\s*#/.test(first) && !(others.length > 0 && /^\s*#[^\s\da-z]+\d?[!?]?$/.test(first));
}

function hasContent(line: string): boolean {
  return /[^\s,;"]/.test(line) && !/^\s*#/.test(line);
}

/** The cells of a line of units. One that is not plainly such, like a comment or a title, has to name an angle. */
function unitsIn(line: string | undefined, delimiter: string, time: number, below: boolean): string[] | undefined {
  const text = line?.replace(/^\s*#/, '') ?? '';
  const units = split(text, delimiter).map((cell) => cell.replace(/[()[\]-]/g, '').trim());
  const timed = scaleOf('time', units[time] ?? '') !== undefined;
  if (timed && below && text === line) return units;
  const angled = units.some((unit) => scaleOf('position', unit) !== undefined);
  return angled && (timed || units[time] === '') ? units : undefined;
}

/** The header is a line with a time column. A title can look like one too, but has no numbers below it. */
function* findHeader(head: readonly string[]): Work<Header> {
  const candidates: Header[] = [];
  for (const [index, line] of head.entries()) {
    for (const delimiter of DELIMITERS) {
      // NumPy writes the header as a comment.
      const cells = split(line.replace(/^\s*[#%]\s*(?=[\p{L}"])/u, ''), delimiter);
      if (cells.length > MAX_COLUMNS) throw badInput(`row ${index + 1} has more than ${MAX_COLUMNS} columns`);
      const time = cells.findIndex((cell) => isTime(readHeading(cell, { all: [] })));
      if (time < 0 || cells.filter((cell) => cell.trim() !== '').length < 2) continue;

      const second = unitsIn(head[index + 1], delimiter, time, true);
      const units = second ?? unitsIn(head[index - 1], delimiter, time, false);
      const header: Header = { delimiter, cells, units, lines: index + (second ? 2 : 1) };
      const below = split(head.slice(header.lines).find(hasContent) ?? '', delimiter);
      if (/^\s*[+-]?[.,]?\d/.test(below[time] ?? '')) return header;
      candidates.push(header);
    }
    yield;
  }
  const last = candidates.at(-1);
  if (last) return last;
  const first = head.find(hasContent);
  if (first === undefined) throw badInput('the payload is empty; send a position, waypoints or CSV');
  if (WORKBOOKS.some((start) => first.startsWith(start)))
    throw badInput('this is a workbook, not CSV; save the sheet as CSV');
  throw badInput(
    `no header with a time column was found (the text starts with ${quote(first)}); ` +
      'add a line such as "time,position", separated by commas, semicolons or tabs',
  );
}
