import type { ActuatorConfig } from '../actuator/config';
import { badInput } from '../actuator/payload';
import { type UnitContext, parseQuantity, quote, unitOf } from '../actuator/quantity';
import { type Field, type Heading, type Roster, listActuators, readHeading, scaleOf } from './trajectory-columns';

export interface Column extends Heading {
  index: number;
}

export type FieldColumns = Partial<Record<Field, Column>>;

/** What the columns of a table hold. */
export interface Layout {
  time?: Column;
  /** Each row is for the actuator that this column names. */
  actuator?: Column;
  /** Each row says here what its positions are in. */
  units?: Column;
  /** Columns that name no actuator. */
  plain: FieldColumns;
  named: Map<ActuatorConfig, FieldColumns>;
  /** Written by `ak-record`, even if some of its columns were deleted since. */
  recorded: boolean;
  /** Headings that mean nothing here. They may hold remarks, but a number in one is a misspelling. */
  unknown: { index: number; text: string }[];
}

export function layoutOf(cells: readonly string[], roster: Roster, units: readonly string[] = []): Layout {
  const layout: Layout = { plain: {}, named: new Map(), recorded: false, unknown: [] };
  const others: Partial<Record<Heading['role'], Column>> = {};
  let measured = false;
  // In a table with a column of names, `motor` or `target` are headings even if an actuator is called that.
  const anonymous = { all: [] };
  const hasNames = cells.some((cell) => cell.trim().toLowerCase() === 'actuator');
  cells.forEach((cell, index) => {
    const heading = (hasNames ? readHeading(cell, anonymous) : undefined) ?? readHeading(cell, roster);
    if (!heading) return void layout.unknown.push({ index, text: cell.trim() });
    const { role, actuator } = heading;
    measured ||= role === 'measured';
    if (role === 'unused' || role === 'measured') return;
    if (actuator && !layout.named.has(actuator)) layout.named.set(actuator, {});
    const isField = role === 'position' || role === 'velocity' || role === 'torque';
    const group: typeof others = (actuator && layout.named.get(actuator)) ?? (isField ? layout.plain : others);
    const twin = group[role];
    if (twin) throw badInput(`${quote(twin.text)} and ${quote(heading.text)} both give the ${role}; remove one`);
    group[role] = { ...heading, unit: agreedUnit(heading, units[index] || undefined), index };
  });
  layout.time = others.time ?? others.timestamp;
  layout.actuator = others.actuator;
  layout.units = others.units;
  layout.recorded = measured && others.actuator !== undefined;
  return layout;
}

function agreedUnit({ text, role, unit }: Heading, other?: string): string | undefined {
  if (unit === undefined || other === undefined || scaleOf(role, unit) === scaleOf(role, other)) return unit ?? other;
  throw badInput(`${quote(text)} disagrees with ${quote(other)} in the line of units; correct one of them`);
}

export function unknownColumn(text: string, roster: Roster): Error {
  const known = `time, position, velocity or torque, nor an actuator (${listActuators(roster)})`;
  return badInput(`${quote(text)} is not ${known}; correct or remove it`);
}

export function ownActuator({ own }: Roster, what: string): ActuatorConfig {
  if (own) return own;
  throw badInput(`${what} is for one actuator; choose it in the node, set msg.actuator, or use its name instead`);
}

/** The columns of each actuator, in a table whose rows do not name one. */
export function columnsByActuator(
  { plain, named, unknown }: Layout,
  roster: Roster,
): Map<ActuatorConfig, FieldColumns> {
  const all = new Map(named);
  const stray = unknown.find(({ text }) => text !== '');
  const [first] = Object.values(plain);
  if (!plain.position && named.size === 0) {
    throw stray ? unknownColumn(stray.text, roster) : badInput('there is no position; add one, or an actuator’s name');
  }
  if (first) {
    const actuator =
      named.size === 1 && !plain.position ? [...named.keys()][0] : ownActuator(roster, quote(first.text));
    const own = named.get(actuator) ?? {};
    const twice = Object.keys(plain).find((field) => field in own);
    if (twice || (named.size > 1 && !plain.position)) {
      throw badInput(`it is unclear whose ${quote(first.text)} is; put an actuator’s name before it`);
    }
    all.set(actuator, { ...own, ...plain });
  }
  for (const [{ name }, { position }] of all) {
    if (!position) throw badInput(`${name} has a velocity or a torque but no position; add one`);
  }
  return all;
}

export function unitContext(actuator: ActuatorConfig, roster: Roster): UnitContext {
  return { motor: actuator.motor, units: roster.units ?? actuator.units };
}

/** SI per bare number of a column, for one actuator. */
export function columnScale(column: Column, field: Field, actuator: ActuatorConfig, roster: Roster): number {
  if (column.unit === undefined) return parseQuantity(1, field, field, unitContext(actuator, roster));
  const scale = scaleOf(field, column.unit, actuator);
  if (scale !== undefined) return scale;
  const choices = [...new Set([unitOf(field, 'deg'), unitOf(field, 'rad')])].join(' or ');
  throw badInput(`${quote(column.text)}: a ${field} cannot be in ${quote(column.unit)}; use ${choices}`);
}
