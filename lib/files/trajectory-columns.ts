import type { ActuatorConfig, Units } from '../actuator/config';
import { badInput } from '../actuator/payload';
import { parseQuantity, quote } from '../actuator/quantity';

export type Field = 'position' | 'velocity' | 'torque';
type Role = Field | 'time' | 'timestamp' | 'actuator' | 'units' | 'measured' | 'unused';

/** The actuators that a payload can mean. */
export interface Roster {
  all: readonly ActuatorConfig[];
  /** The one that a bare value or a plain `position` column is for. */
  own?: ActuatorConfig;
  /** What bare numbers are in, when that is not each actuator's own units. */
  units?: Units;
}

/** What a column's heading says. */
export interface Heading {
  text: string;
  role: Role;
  actuator?: ActuatorConfig;
  unit?: string;
}

const NAMES: Record<Role, string> = {
  time: 'time, t, times, sec, secs, seconds, elapsed, elapsed time, time from start, pi time',
  timestamp: 'timestamp, time stamp',
  position: 'position, positions, pos, angle, ang, p, q, theta, θ',
  velocity: 'velocity, velocities, vel, v, speed, angular velocity, omega, ω, qd, dq, qdot',
  torque: 'torque, tau, τ, trq, effort, feed forward, feedforward, ff, torque ff, tau ff',
  actuator: 'actuator, joint, axis, motor',
  units: 'unit, units',
  measured: 'state, temperature, voltage, fault',
  unused:
    'acceleration, acc, accel, jerk, current, target, limit, ' +
    'index, row, no, #, step, comment, comments, note, notes, label, description',
};
const ROLES = new Map(
  Object.entries(NAMES).flatMap(([role, names]) => names.split(', ').map((name) => [name, role as Role] as const)),
);

const SECONDS = new Map(
  Object.entries({ 's sec secs second seconds': 1, 'ms msec millis milliseconds': 1e-3, 'us μs usec': 1e-6, ns: 1e-9 })
    .concat([['min minutes', 60]])
    .flatMap(([symbols, seconds]) => symbols.split(' ').map((symbol) => [symbol, seconds] as const)),
);
/** Units as they are spelt where a name cannot hold a slash. */
const SPELLINGS = new Map(Object.entries({ dps: 'deg/s', degs: 'deg', rads: 'rad', 'n m': 'nm' }));
const BRACKETED_UNIT = /^(.*?)\s*[([]\s*(?:in\s+)?([^()[\]]*?)\s*[)\]]$/;
const MAX_HEADING = 200;

/** Lower case, with single spaces between the words. */
function plain(text: string): string {
  return text
    .replace(/[º˚]/g, '°')
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.:\uFEFF-]+/g, ' ')
    .trim();
}

function isField(role: Role | undefined): role is Field {
  return role === 'position' || role === 'velocity' || role === 'torque';
}

/** The actuator of that name. Letter case and the choice of `_`, `-` or space count only when names differ in those. */
export function findActuator(name: string, { all }: Roster): ActuatorConfig | undefined {
  const exact = all.filter((actuator) => actuator.name === name.trim());
  const found = exact.length > 0 ? exact : all.filter((actuator) => plain(actuator.name) === plain(name));
  if (found.length > 1) throw badInput(`${quote(name)} could be any of ${found.length} actuators; rename one of them`);
  return found[0];
}

export function listActuators({ all }: Roster): string {
  return all.length === 0 ? 'there are no actuators' : `the actuators are ${all.map(({ name }) => name).join(', ')}`;
}

/** A heading without its unit: a role, an actuator's name, or both in either order. */
function readLabel(label: string, roster: Roster): Pick<Heading, 'role' | 'actuator'> | undefined {
  const words = plain(label).split(' ');
  const role = ROLES.get(words.join(' '));
  if (role === 'time') return { role };
  const named = findActuator(label, roster);
  if (named) return { role: 'position', actuator: named };
  if (role) return { role };
  for (let split = 1; split < words.length; split += 1) {
    const halves = [words.slice(0, split).join(' '), words.slice(split).join(' ')];
    for (const [name, rest] of [halves, halves.toReversed()]) {
      const field = ROLES.get(rest);
      const actuator = isField(field) || field === 'unused' ? findActuator(name, roster) : undefined;
      if (field && actuator) return { role: field, actuator };
    }
  }
  return undefined;
}

/** SI per unit of a column, or undefined when that is not a unit of its kind. */
export function scaleOf(role: Role, unit: string, actuator?: ActuatorConfig): number | undefined {
  const symbol = plain(unit);
  if (!isField(role)) return role === 'time' || role === 'timestamp' ? SECONDS.get(symbol) : undefined;
  const spelt = (SPELLINGS.get(symbol) ?? symbol)
    .replace(/ ?(?:per|\/| ) ?s(?:ec(?:ond)?)?$/, '/s')
    .replace(/^degrees?/, 'deg')
    .replace(/^radians?/, 'rad');
  if (!/^[a-z°]/.test(spelt)) return undefined;
  try {
    return parseQuantity(`1 ${spelt}`, role, role, actuator ?? { units: 'rad', motor: { gearRatio: 1, polePairs: 1 } });
  } catch {
    return undefined;
  }
}

/** Reads headings such as `t`, `Position (rad)`, `time_ms`, `angleDeg` and `elbow.vel`. Undefined when it is none. */
export function readHeading(cell: string, roster: Roster): Heading | undefined {
  const text = cell.trim();
  if (text.length > MAX_HEADING) return undefined;
  const whole = readLabel(text, roster);
  if (whole) return { text, ...whole };
  const [, label, unit] = BRACKETED_UNIT.exec(text.normalize('NFKC')) ?? [];
  if (label !== undefined) {
    const meaning = readLabel(label, roster);
    return meaning && { text, ...meaning, unit: unit || undefined };
  }
  const spaced = text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2');
  for (const spelling of new Set([text, spaced])) {
    for (const { index, 0: gap } of spelling.matchAll(/[\s_/.-]+(?:in[\s_]+)?/g)) {
      const meaning = readLabel(spelling.slice(0, index), roster);
      const suffix = spelling.slice(index + gap.length);
      const fits = meaning && scaleOf(meaning.role, suffix) !== undefined;
      if (fits) return { text, ...meaning, unit: suffix };
    }
  }
  const camel = readLabel(spaced, roster);
  return camel && { text, ...camel };
}

export function isTime(heading: Heading | undefined): boolean {
  return heading?.role === 'time' || heading?.role === 'timestamp';
}
