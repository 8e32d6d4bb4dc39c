import type { LogLine } from './candump';
import { cellsOf, DELIMITERS } from './csv-rows';

const HEADINGS = {
  id: ['identifier', 'id', 'canid'],
  data: ['data'],
  length: ['numdatabytes', 'dlc', 'length'],
  remote: ['remoteframe', 'rtr'],
  extended: ['extended'],
  time: ['starttime', 'time', 'times', 'timestamp'],
};

/** If `header` heads a logic analyser's table of CAN frames, the function that reads a row of it. */
export function analyserReader(header: string): ((line: string) => LogLine) | undefined {
  for (const delimiter of DELIMITERS) {
    const cellsIn = (line: string): string[] =>
      (line.includes('"') ? (cellsOf(line, delimiter)?.[0] ?? []) : line.split(delimiter)).map((cell) => cell.trim());
    const headings = cellsIn(header).map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''));
    const [id, data, length, remote, extended, time] = Object.values(HEADINGS).map((names) =>
      headings.findIndex((heading) => names.includes(heading)),
    );
    if (id < 0 || data < 0) continue;
    return (line) => {
      const cells = cellsIn(line);
      if (line === header || cells.every((cell) => cell === '')) return 'other';
      return readRow([id, data, length, remote, extended, time].map((index) => cells[index] ?? ''));
    };
  }
  return undefined;
}

function readRow([idText, dataText, lengthText, remote, extended, timeText]: string[]): LogLine {
  // Without its 0x, an id could be decimal or hexadecimal.
  const id = /^0x[\da-f]{1,16}$/i.test(idText) ? Number(idText) : NaN;
  if (!(id <= 0x1fffffff)) return 'unreadable';
  // An id alone is a frame that was cut short on the wire, and sent again.
  if (isSet(remote) || (dataText === '' && lengthText === '')) return 'other';
  const bytes = dataText.split(/\s+/).filter(Boolean);
  const wellFormed = bytes.length <= 8 && bytes.every((byte) => /^(0x[\da-f]{1,2}|[\da-f]{2})$/i.test(byte));
  const time = timeText === '' ? undefined : 1000 * Number(timeText.replace(',', '.'));
  if (!wellFormed || (lengthText !== '' && Number(lengthText) !== bytes.length)) return 'unreadable';
  if (time !== undefined && !Number.isFinite(time)) return 'unreadable';
  const data = Uint8Array.from(bytes, (byte) => parseInt(byte, 16));
  return { kind: 'frame', time, frame: { id, extended: id > 0x7ff || isSet(extended), data } };
}

function isSet(cell: string): boolean {
  return /^(true|1|0x0*1|yes)$/i.test(cell);
}
