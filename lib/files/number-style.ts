import { badInput } from '../actuator/payload';
import { quote } from '../actuator/quantity';

const PLAIN = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\s*$/;
const WITH_COMMA = /^[+-]?\d*,\d+(?:[eE][+-]?\d+)?$/;
const COULD_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:([.,])\d+)?$/;
const MAX_LENGTH = 64;

interface Sighting {
  text: string;
  row: number;
}

/** Reads the numbers of one table, and sees to it that they all agree on what a comma and a point mean. */
export class NumberStyle {
  private point?: Sighting;
  private comma?: Sighting;
  /** Such as 1,500, which is read as 1.5 on condition that another number shows the comma to be decimal. */
  private doubtful?: Sighting;

  /** Undefined for anything but a bare, finite number. */
  read(cell: unknown, row: number): number | undefined {
    const value = typeof cell === 'string' && cell.length <= MAX_LENGTH ? this.readText(cell, row) : cell;
    return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
  }

  /** Call after the last row. */
  checkAgreed(): void {
    const { point, comma, doubtful } = this;
    const show = ({ text, row }: Sighting): string => `${quote(text.trim())} in row ${row}`;
    if (point && comma) {
      throw badInput(`${show(point)} has a point and ${show(comma)} a decimal comma; write all numbers the same way`);
    }
    if (doubtful && !comma) {
      const readings = `${doubtful.text.replace(',', '.')} or ${doubtful.text.replace(',', '')}`;
      throw badInput(`${show(doubtful)} is ambiguous; write ${readings}`);
    }
  }

  private readText(cell: string, row: number): number | undefined {
    if (PLAIN.test(cell)) {
      if (!this.point && cell.includes('.')) this.point = { text: cell, row };
      return Number(cell);
    }
    const text = cell.trim().replace(/^−/, '-');
    if (PLAIN.test(text)) return this.readText(text, row);
    if (WITH_COMMA.test(text)) {
      if (!this.comma) {
        if (COULD_BE_THOUSANDS.test(text)) this.doubtful ??= { text, row };
        else this.comma = { text, row };
      }
      return Number(text.replace(',', '.'));
    }
    const [, separator, decimal] = GROUPED.exec(text) ?? [];
    if (separator === undefined || separator === decimal) return undefined;
    if (decimal === '.' || separator === ',') this.point ??= { text, row };
    if (decimal === ',' || separator === '.') this.comma ??= { text, row };
    return Number(text.replaceAll(separator, '').replace(',', '.'));
  }
}
