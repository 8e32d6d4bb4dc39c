import { badInput, isFields, keyword } from '../actuator/payload';
import { quote } from '../actuator/quantity';
import { parseSpeed } from '../motion/options';
import type { Script } from '../motion/script';
import type { Work } from '../motion/slices';
import { readRows } from './trajectory-array';
import { type Roster, findActuator, isTime, readHeading } from './trajectory-columns';
import { readTrajectoryCsv } from './trajectory-csv';

/** A payload that acts on the motion under way. */
export type Control = 'pause' | 'resume' | 'stop' | { speed: number };

/** Throws AK_BAD_INPUT for a speed that is none. */
export function readControl(payload: unknown, roster: () => Roster): Control | undefined {
  if (!isFields(payload)) return keyword(payload, ['pause', 'resume', 'stop'] as const);
  const onlySpeed = 'speed' in payload && Object.keys(payload).length === 1;
  return onlySpeed && !findActuator('speed', roster()) ? { speed: parseSpeed(payload) } : undefined;
}

/** Reads any other payload of `ak-motion`. Throws AK_BAD_INPUT. */
export function* readScript(payload: unknown, roster: Roster): Work<Script> {
  if (payload instanceof Uint8Array) return yield* readTrajectoryCsv(payload, roster);
  if (Array.isArray(payload)) return yield* readRows(payload, roster);
  if (typeof payload === 'string') {
    if (/^\s*[[{]\s*["{[\d-]/.test(payload.slice(0, 100))) {
      throw badInput('the payload is JSON text; put a json node before this one');
    }
    if (payload.length > 1000 || /[\r\n]/.test(payload.trim())) return yield* readTrajectoryCsv(payload, roster);
  }
  if (isFields(payload)) {
    if (!Object.keys(payload).some((key) => isTime(readHeading(key, roster))))
      return yield* readRows([payload], roster);
    throw badInput('this is one row of a trajectory; send all rows as one array (in the csv node, "a single message")');
  }
  if (typeof payload === 'number' || (typeof payload === 'string' && /^\s*[+−-]?[.,]?\d/.test(payload))) {
    return yield* readRows([payload], roster);
  }
  const choices = 'a position, positions by actuator name, waypoints, CSV, "pause", "resume" or "stop"';
  throw badInput(`payload is ${quote(payload)}; it must be ${choices}`);
}
