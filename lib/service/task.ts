import { badInput, checkKeys, type Fields, isFields, keyword } from '../actuator/payload';
import { type Kind, parseQuantity, quote } from '../actuator/quantity';
import {
  type BlockKind,
  checkParameter,
  PARAMETER_FIELDS,
  type ParameterValues,
  VALUE_NAMES,
  type ValueName,
} from '../codec/serial';
import { AkError } from '../errors';
import { parseParameterFile } from '../files/parameter-file';
import { SERVICE_ACTIONS, type ServiceAction, type ServiceTask, type Wanted } from './actions';
import { MIT_SETTINGS } from './mit-settings';
import { NAMED_PARAMETERS, type NamedParameter, UNIT_KINDS } from './parameter-names';

export interface FileOptions {
  includeCalibration: boolean;
  /** What errors call the file in the payload. */
  filename?: string;
}

/** About the rated current of the smallest models. What the vendor's tool uses is not known. */
const CALIBRATION_CURRENT = 2;
const CALIBRATION_DUTY = 0.3;
const MAX_COMMAND = 200;
const LONGEST_LISTEN = 60_000;

export function parseAction(value: unknown, label: string): ServiceAction {
  const action = keyword(value, SERVICE_ACTIONS);
  if (!action) throw badInput(`${label} is ${quote(value)}; it must be one of ${SERVICE_ACTIONS.join(', ')}`);
  return action;
}

/** Actions that need no payload ignore it, and those with options ignore a timestamp, so any Inject node works. */
export function parseTask(action: ServiceAction, payload: unknown, options: FileOptions): ServiceTask {
  switch (action) {
    case 'values':
      return Array.isArray(payload) ? { action, fields: parseFields(payload) } : { action };
    case 'position-stream': {
      const { duration = 1000 } = optionsIn(payload, ['duration']);
      return { action, duration: within(duration, 'duration', 'duration', [50, LONGEST_LISTEN]) };
    }
    case 'console':
      return parseConsole(payload);
    case 'diff':
      return { action, wanted: isFields(payload) ? parseValues(payload) : parseFile(payload, options) };
    case 'write-parameters':
      return { action, wanted: parseValues(payload) };
    case 'import':
      return { action, wanted: parseFile(payload, options) };
    case 'restore':
      return { action, wanted: parseFile(payload, { ...options, includeCalibration: true }) };
    case 'write-mit-settings':
      return { action, settings: parseMitSettings(payload) };
    case 'calibrate': {
      const { current = CALIBRATION_CURRENT, duty = CALIBRATION_DUTY } = optionsIn(payload, ['current', 'duty']);
      return {
        action,
        current: within(current, 'current', 'current', [0.1, 30]),
        duty: within(duty, 'duty', 'duty', [0.05, 0.8]),
      };
    }
    case 'switch-mode': {
      const mode = keyword(payload, ['servo', 'mit']);
      if (!mode) throw badInput(`payload is ${quote(payload)}; it must be "servo" or "mit"`);
      return { action, mode };
    }
    default:
      return { action };
  }
}

function optionsIn(payload: unknown, keys: string[]): Fields {
  if (!isFields(payload)) return {};
  if (Object.keys(payload).length > 0) checkKeys(payload, keys);
  return payload;
}

function within(value: unknown, kind: Kind, label: string, [min, max]: readonly [number, number]): number {
  // In floating point, 4.02 s is not quite 4020 ms.
  const number = Number(parseQuantity(value, kind, label).toPrecision(12));
  if (number < min || number > max)
    throw new AkError('AK_LIMIT', `${label} must be from ${min} to ${max}, not ${number}`);
  return number;
}

function parseFields(names: unknown[]): ValueName[] {
  const known = `the fields are ${VALUE_NAMES.join(', ')}`;
  if (names.length === 0) throw badInput(`payload names no field; ${known}`);
  const unknown = names.findIndex((name) => !VALUE_NAMES.includes(name as ValueName));
  if (unknown >= 0) throw badInput(`payload has the field ${quote(names[unknown])}; ${known}`);
  return VALUE_NAMES.filter((name) => names.includes(name));
}

function parseConsole(payload: unknown): ServiceTask {
  const { command: text, listen = 0 } = isFields(payload)
    ? optionsIn(payload, ['command', 'listen'])
    : { command: payload };
  const command = typeof text === 'string' && text.length <= MAX_COMMAND ? text.trim().replace(/ +/g, ' ') : '';
  if (!/^[ -~]+$/.test(command)) {
    const rule = `one line of plain ASCII text, of ${MAX_COMMAND} characters at most, such as "help"`;
    throw badInput(`the console command is ${quote(text)}; it must be ${rule}`);
  }
  return { action: 'console', command, listen: within(listen, 'duration', 'listen', [0, LONGEST_LISTEN]) };
}

function parseFile(payload: unknown, { filename, includeCalibration }: FileOptions): Wanted {
  if (typeof payload !== 'string' && !(payload instanceof Uint8Array)) {
    throw badInput(`payload is ${quote(payload)}; it must be a .McParams or .AppParams file, as text or a Buffer`);
  }
  return { file: parseParameterFile(payload, filename), includeCalibration };
}

function parseValues(payload: unknown): Wanted {
  if (!isFields(payload) || Object.keys(payload).length === 0) {
    throw badInput(`payload is ${quote(payload)}; it must name parameters and their values, such as {"canId": 2}`);
  }
  const values: Record<BlockKind, ParameterValues> = { motor: {}, app: {} };
  for (const [name, given] of Object.entries(payload)) {
    const named = Object.hasOwn(NAMED_PARAMETERS, name) ? NAMED_PARAMETERS[name] : undefined;
    const block = named?.block ?? (['motor', 'app'] as const).find((kind) => PARAMETER_FIELDS[kind].has(name));
    if (!block) {
      const names = Object.keys(NAMED_PARAMETERS).join(', ');
      throw badInput(`payload has the key ${quote(name)}; use a name from a parameter file, or one of ${names}`);
    }
    const parameter = named?.parameter ?? name;
    if (parameter in values[block]) throw badInput(`payload sets ${parameter} twice, under both of its names`);
    values[block][parameter] = named ? parseNamed(name, named, given) : parseQuantity(given, 'number', name);
    checkParameter(block, parameter, values[block][parameter]);
  }
  return { values };
}

function parseNamed(name: string, { unit, choices, range }: NamedParameter, given: unknown): number {
  const bare = typeof given === 'string' && given.toLowerCase().endsWith(unit.toLowerCase()) && !UNIT_KINDS[unit];
  const value = bare ? given.slice(0, given.length - unit.length).trim() : given;
  if (!choices) return within(value, name === 'maxDuty' ? 'duty' : (UNIT_KINDS[unit] ?? 'number'), name, range);
  const index = choices.findIndex((choice) => choice === value || String(choice) === value);
  if (index < 0) throw badInput(`${name} is ${quote(given)}; it must be one of ${choices.join(', ')}`);
  return index;
}

function parseMitSettings(payload: unknown): Record<string, number> {
  if (!isFields(payload)) throw badInput(`payload is ${quote(payload)}; it must name settings, such as {"canId": 2}`);
  const settings: Record<string, number> = {};
  for (const name of checkKeys(payload, Object.keys(MIT_SETTINGS))) {
    const { unit, range, step } = MIT_SETTINGS[name];
    const value = within(payload[name], UNIT_KINDS[unit] ?? 'number', name, range);
    if (Math.abs(value / step - Math.round(value / step)) > 1e-6) {
      throw badInput(`${name} is ${value}; it must be a multiple of ${step}`);
    }
    settings[name] = value;
  }
  return settings;
}
