import type { ActuatorConfig } from '../actuator/config';
import { type Fields, badInput, isFields } from '../actuator/payload';
import { parseQuantity, quote } from '../actuator/quantity';
import type { Script, Trajectory, Waypoints } from '../motion/script';
import { type Work, breakAt } from '../motion/slices';
import { NumberStyle } from './number-style';
import type { Roster } from './trajectory-columns';
import { type Column, type Layout, columnScale, columnsByActuator, layoutOf } from './trajectory-layout';
import { ownActuator, unitContext, unknownColumn } from './trajectory-layout';
import { MAX_ROWS, TrajectoryTable, tooManyRows } from './trajectory-table';

/** Without times each one is planned, and kept in the link process, as a move of its own. */
export const MAX_WAYPOINTS = 1000;
const MAX_KEYS = 1024;

/** Reads an array of positions or of objects, such as the csv node makes. Throws AK_BAD_INPUT. */
export function* readRows(rows: readonly unknown[], roster: Roster): Work<Script> {
  if (rows.length === 0) throw badInput('the array is empty; send at least one waypoint');
  if (rows.length > MAX_ROWS) throw tooManyRows(MAX_ROWS);
  if (!isFields(rows[0])) return readPositions(rows, roster);

  // The csv node leaves out the key of an empty cell, so no one row can be trusted to have them all.
  const seen = new Set<string>();
  for (let index = 0; index < rows.length; index += 1) {
    const row = rows[index];
    if (!isFields(row)) throw badInput(`row ${index + 1} is ${quote(row)}; it must be an object like the first`);
    for (const key in row) seen.add(key);
    if (seen.size > MAX_KEYS) throw badInput(`the rows have more than ${MAX_KEYS} different keys`);
    if (breakAt(index)) yield;
  }
  const keys = [...seen];
  const joined = keys.length === 1 && /[;\t,]/.exec(keys[0]);
  if (joined && layoutOf(keys, roster).unknown.length > 0) {
    throw badInput(`the only key is ${quote(keys[0])}; set the csv node's separator, or send the file's text instead`);
  }
  const layout = layoutOf(keys, roster);
  const objects = rows as readonly Fields[];
  if (!layout.time) return readWaypoints(objects, keys, layout, roster);
  return yield* readTimed(objects, keys, new TrajectoryTable(layout, layout.time, roster, rows.length, 'objects'));
}

function* readTimed(rows: readonly Fields[], keys: readonly string[], table: TrajectoryTable): Work<Trajectory> {
  for (let index = 0; index < rows.length; index += 1) {
    const cells = keys.map((key) => rows[index][key]);
    table.add(cells, index + 1);
    if (breakAt(index)) yield;
  }
  return yield* table.finish();
}

function checkCount(rows: readonly unknown[]): void {
  if (rows.length > MAX_WAYPOINTS) {
    throw badInput(`there are more than ${MAX_WAYPOINTS} waypoints without a time; give each row one`);
  }
}

function label(rows: readonly unknown[], index: number, name: string): string {
  return rows.length === 1 ? name : `row ${index + 1}: ${name}`;
}

function readPositions(rows: readonly unknown[], roster: Roster): Waypoints {
  if (Array.isArray(rows[0])) throw badInput('rows must be objects with keys, such as {time: 0, position: 90}');
  checkCount(rows);
  const actuator = ownActuator(roster, 'a bare position');
  const context = unitContext(actuator, roster);
  const points = Array.from(rows, (value, index) => [
    parseQuantity(value, 'position', label(rows, index, `${actuator.name}: position`), context),
  ]);
  return { kind: 'waypoints', actuators: [actuator], points };
}

function readWaypoints(rows: readonly Fields[], keys: readonly string[], layout: Layout, roster: Roster): Waypoints {
  const [stray] = layout.unknown;
  if (stray) throw unknownColumn(stray.text, roster);
  const lanes = [...columnsByActuator(layout, roster)];
  const positions = lanes.map(([, { position }]) => position as Column);
  const other = keys.find((_, index) => !positions.some((column) => column.index === index));
  if (other !== undefined) {
    const remedy = 'give each row a time, or set the pace with msg.velocity and msg.acceleration';
    throw badInput(`${quote(other)} has no meaning in a move to a position; ${remedy}`);
  }
  checkCount(rows);

  const read = (index: number, actuator: ActuatorConfig, column: Column): number | undefined => {
    if (!Object.hasOwn(rows[index], keys[column.index])) return undefined;
    const cell = rows[index][keys[column.index]];
    const value = parseQuantity(cell, 'position', label(rows, index, column.text), unitContext(actuator, roster));
    const bare = new NumberStyle().read(cell, index + 1);
    return bare === undefined ? value : bare * columnScale(column, 'position', actuator, roster);
  };
  const points = rows.map((_, index) => lanes.map(([actuator], lane) => read(index, actuator, positions[lane])));
  return { kind: 'waypoints', actuators: lanes.map(([actuator]) => actuator), points };
}
