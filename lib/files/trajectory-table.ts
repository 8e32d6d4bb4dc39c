import type { ActuatorConfig } from '../actuator/config';
import { badInput } from '../actuator/payload';
import { parseQuantity, quote } from '../actuator/quantity';
import type { Trajectory } from '../motion/script';
import type { Work } from '../motion/slices';
import type { Series } from '../motion/track';
import { NumberStyle } from './number-style';
import { SeriesBuilder } from './series-builder';
import { type Field, type Roster, findActuator, listActuators, scaleOf } from './trajectory-columns';
import { type Column, type FieldColumns, type Layout } from './trajectory-layout';
import { columnScale, columnsByActuator, unitContext, unknownColumn } from './trajectory-layout';
import { reconcileVelocity } from './velocity-column';

export const MAX_ROWS = 2_000_000;
/** Rows times actuators. The link process keeps up to 32 bytes for each. */
export const MAX_POINTS = 8_000_000;
const MAX_NAMES = 256;
/** Feedback that arrived in one burst has times, in seconds, closer than the drive can have measured it. */
const BURST = 0.0002;
/** A recording's time may step back by this much when the computer's clock is set. More is a second recording. */
const SETBACK = 0.5;
/** As seconds since 1970, that would be three thousand years away. */
const EPOCH_MS = 1e11;

/** The columns and rows of one actuator. */
interface Lane {
  columns: FieldColumns;
  /** SI per bare number. */
  scales: Record<Field, number>;
  actuator: ActuatorConfig;
  rows: SeriesBuilder;
  /** The last cell of the units column that was found to be right. */
  units?: unknown;
}

export function tooManyRows(limit: number): Error {
  return badInput(`the trajectory has more than ${limit.toLocaleString('en')} rows; thin it out or play it in parts`);
}

function isBlank(cell: unknown): boolean {
  return cell === undefined || cell === null || (typeof cell === 'string' && cell.trim() === '');
}

function isNumeric(cell: unknown): boolean {
  if (typeof cell !== 'string') return typeof cell === 'number';
  return /^[+−-]?[.,]?\d[\d.,]*(?:e[+-]?\d+)? ?(?:$|°|deg|rad|rev|turn|e?rpm|n.?m)/i.test(cell.trim());
}

/** `ak-record` puts an apostrophe before a name that a spreadsheet would take for a formula. */
function nameIn(cell: unknown): string {
  const name = typeof cell === 'string' || typeof cell === 'number' ? String(cell) : '';
  return /^'[=+\-@']/.test(name) ? name.slice(1) : name;
}

/** Turns the rows of a table with a time column into a trajectory, whether they come from CSV or from an array. */
export class TrajectoryTable {
  private readonly style = new NumberStyle();
  private readonly lanes = new Map<string, Lane>();
  private readonly spellings = new Map<string, Lane>();
  /** The names in rows without a position. */
  private readonly silent = new Set<string>();
  private readonly seconds: number;
  private origin?: number;
  /** A recorded name that no actuator has. The node's own actuator can play it, if it is the only one. */
  private stranger?: string;

  constructor(
    private readonly layout: Layout,
    private readonly time: Column,
    private readonly roster: Roster,
    private readonly rowCount: number,
    private readonly source: 'csv' | 'objects',
  ) {
    const seconds = scaleOf('time', time.unit ?? 's');
    if (seconds === undefined)
      throw badInput(`${quote(time.text)}: a time cannot be in ${quote(time.unit)}; use s or ms`);
    this.seconds = seconds;
    if (layout.actuator) {
      if (layout.plain.position && layout.named.size === 0) return;
      throw badInput(
        `beside the column ${quote(layout.actuator.text)} there must be one position column, for all of them`,
      );
    }
    const groups = columnsByActuator(layout, roster);
    if (rowCount * groups.size > MAX_POINTS) throw tooManyRows(Math.floor(MAX_POINTS / groups.size));
    for (const [actuator, columns] of groups) this.addLane(actuator.id, actuator, columns);
  }

  add(cells: readonly unknown[], row: number): void {
    const { actuator, plain, recorded, unknown } = this.layout;
    if (isBlank(cells[this.time.index]) && cells.every(isBlank)) return;
    for (let count = 0; count < unknown.length; count += 1) {
      const { index, text } = unknown[count];
      // Leading columns without a heading are the row numbers that pandas and R write.
      if ((text === '' && index === count) || !isNumeric(cells[index])) continue;
      if (text !== '') throw unknownColumn(text, this.roster);
      throw badInput(`column ${index + 1} has a number in row ${row} but no heading; give it one, or remove it`);
    }
    // A recording has a row without readings wherever its drive was offline.
    const name = actuator ? nameIn(cells[actuator.index]) : '';
    if (recorded && name !== '' && plain.position && isBlank(cells[plain.position.index])) {
      if (this.silent.size < MAX_NAMES) this.silent.add(name);
      return;
    }
    const time = this.readTime(cells[this.time.index], row);
    if (actuator) this.addTo(this.laneOf(name, row), cells, time, row);
    else for (const lane of this.lanes.values()) this.addTo(lane, cells, time, row);
  }

  *finish(): Work<Trajectory> {
    this.style.checkAgreed();
    const lanes = [...this.lanes.values()];
    const absent = [...this.silent].filter((name) => !this.spellings.has(name));
    const single = this.layout.recorded && lanes.length + absent.length === 1;
    if (this.stranger !== undefined && !single) throw this.unknownName(this.stranger);
    const span = Math.max(0, ...lanes.map(({ rows }) => rows.lastTime));
    if (span === 0) throw badInput('a trajectory needs two rows or more, at different times');

    const warnings = absent.map((name) => `the recording has no position of ${quote(name)}, which will not move`);
    const series: Series[] = [];
    for (const { actuator, columns, rows } of lanes) {
      const built = rows.build(span);
      const bareRpm = columns.velocity?.unit === undefined && unitContext(actuator, this.roster).units === 'deg';
      const warning = yield* reconcileVelocity(built, actuator, bareRpm);
      if (warning) warnings.push(warning);
      series.push(built);
    }
    const actuators = lanes.map(({ actuator }) => actuator);
    if (single) actuators[0] = this.roster.own ?? actuators[0];
    return { kind: 'trajectory', actuators, series, recorded: this.layout.recorded, warnings };
  }

  private addLane(key: string, actuator: ActuatorConfig, written: FieldColumns): Lane {
    // Measured torque is what the hand or the load did to the joint, and measured velocity is coarse.
    const columns: FieldColumns = this.layout.recorded ? { position: written.position } : written;
    const [position, velocity, torque] = (['position', 'velocity', 'torque'] as const).map((field) => {
      const column = columns[field];
      return column ? columnScale(column, field, actuator, this.roster) : NaN;
    });
    // Where actuators take turns, each one that turns up has at most its share of the rows.
    const expectedRows = this.layout.actuator ? this.rowCount / (this.lanes.size + 1) : this.rowCount;
    const rows = new SeriesBuilder(expectedRows, 'velocity' in columns, 'torque' in columns);
    const lane = { actuator, columns, scales: { position, velocity, torque }, rows };
    this.lanes.set(key, lane);
    return lane;
  }

  private laneOf(name: string, row: number): Lane {
    const known = this.spellings.get(name);
    if (known) return known;
    if (name.trim() === '') throw badInput(`row ${row} names no actuator`);
    const actuator = findActuator(name, this.roster);
    const player = actuator ?? (this.layout.recorded ? this.roster.own : undefined);
    if (!player) throw this.unknownName(name, row);
    if (this.spellings.size >= MAX_NAMES)
      throw badInput(`row ${row}: there are more than ${MAX_NAMES} different names`);
    if (!actuator) this.stranger ??= name;
    const key = actuator ? actuator.id : `stranger ${name}`;
    const lane = this.lanes.get(key) ?? this.addLane(key, player, this.layout.plain);
    this.spellings.set(name, lane);
    return lane;
  }

  private unknownName(name: string, row?: number): Error {
    const where = row === undefined ? 'the recording' : `row ${row}`;
    return badInput(`${where} is for ${quote(name)}, but ${listActuators(this.roster)}`);
  }

  /** In seconds since the first row. */
  private readTime(cell: unknown, row: number): number {
    const bare = this.style.read(cell, row);
    const time = bare === undefined ? this.timeWithUnit(cell, row) : bare * this.seconds;
    if (Number.isNaN(time))
      throw badInput(`row ${row}: ${this.time.text} is ${quote(cell)}; it must be a number of seconds`);
    if (Math.abs(time) > EPOCH_MS) {
      throw badInput(`row ${row}: ${quote(cell)} cannot be seconds; put the unit in the heading, as in "time (ms)"`);
    }
    this.origin ??= time;
    return time - this.origin;
  }

  private timeWithUnit(cell: unknown, row: number): number {
    const [, digits, unit = ''] = /^(.{1,40}?) ?([a-zμµ]+)$/i.exec(typeof cell === 'string' ? cell.trim() : '') ?? [];
    return (this.style.read(digits, row) ?? NaN) * (scaleOf('time', unit) ?? NaN);
  }

  private addTo(lane: Lane, cells: readonly unknown[], time: number, row: number): void {
    const { rows } = lane;
    const step = time - rows.lastTime;
    if (this.layout.recorded && step > -SETBACK && (step < BURST || time < 0)) return;
    if (time <= rows.lastTime || time < 0) {
      const before = rows.lastRow === undefined ? 'the first row' : `row ${rows.lastRow}`;
      throw badInput(
        `row ${row}: ${this.time.text} ${quote(cells[this.time.index])} is not after that of ${before}; times must rise`,
      );
    }
    if (this.layout.units) this.checkUnits(lane, cells[this.layout.units.index], row);
    const position = this.readValue(lane, 'position', cells, row);
    rows.add(
      row,
      time,
      position,
      this.readValue(lane, 'velocity', cells, row),
      this.readValue(lane, 'torque', cells, row),
    );
  }

  private checkUnits(lane: Lane, cell: unknown, row: number): void {
    if (cell === lane.units || isBlank(cell)) return;
    if (typeof cell !== 'string' || scaleOf('position', cell) !== lane.scales.position) {
      throw badInput(
        `row ${row}: the unit is ${quote(cell)}, which is not what the positions of ${lane.actuator.name} are read in; ` +
          'put it in the heading, as in "position (deg)", or set msg.units',
      );
    }
    lane.units = cell;
  }

  private readValue(lane: Lane, field: Field, cells: readonly unknown[], row: number): number {
    const column = lane.columns[field];
    if (!column) return 0;
    const cell = cells[column.index];
    // An object may leave out its velocity, which is then worked out, or its feed-forward. A line of CSV was cut short.
    if (cell === undefined && field !== 'position' && this.source === 'objects') return field === 'velocity' ? NaN : 0;
    const bare = this.style.read(cell, row);
    if (bare !== undefined) return bare * lane.scales[field];
    return parseQuantity(cell, field, `row ${row}: ${column.text}`, unitContext(lane.actuator, this.roster));
  }
}
