import { AkError, messageOf } from '../errors';
import { formatQuantity, parseQuantity, quote, type Kind, type UnitContext } from './quantity';

/** A node's settings as the flow file holds them: anything, under any name. */
export type RawSettings = Readonly<Record<string, unknown>>;

/** In SI units. */
export interface Bounds {
  min?: number;
  max?: number;
  /** More than zero. */
  positive?: boolean;
  integer?: boolean;
}

export function badConfig(message: string): AkError {
  return new AkError('AK_BAD_CONFIG', message);
}

/** The setting, or undefined when it is missing or empty. */
function given(settings: RawSettings, key: string): unknown {
  const value = settings[key];
  if (typeof value !== 'string') return value ?? undefined;
  const text = value.trim();
  // Node-RED leaves the placeholder in place when the variable is not set.
  if (/^\$\{.*\}$/.test(text)) throw badConfig(`${key} is ${quote(text)}, but that environment variable is not set`);
  return text === '' ? undefined : text;
}

export function textSetting(settings: RawSettings, key: string): string | undefined {
  const value = given(settings, key);
  if (value === undefined || typeof value === 'string') return value;
  if (typeof value === 'number') return String(value);
  throw badConfig(`${key} is ${quote(value)}; it must be text`);
}

/** One of `choices`. The first is the default. */
export function choiceSetting<T extends string>(settings: RawSettings, key: string, choices: readonly T[]): T {
  const value = textSetting(settings, key) ?? choices[0];
  const choice = choices.find((candidate) => candidate === value.toLowerCase());
  if (choice === undefined) throw badConfig(`${key} is ${quote(value)}; it must be one of ${choices.join(', ')}`);
  return choice;
}

export function flagSetting(settings: RawSettings, key: string, fallback = false): boolean {
  const value = given(settings, key) ?? fallback;
  const text = typeof value === 'string' ? value.toLowerCase() : value;
  if (text === true || text === 'true' || text === 1 || text === '1') return true;
  if (text === false || text === 'false' || text === 0 || text === '0') return false;
  throw badConfig(`${key} is ${quote(value)}; it must be true or false`);
}

/** In SI units, or undefined when the setting is missing or empty. */
export function quantitySetting(
  settings: RawSettings,
  key: string,
  kind: Kind,
  bounds: Bounds = {},
  context?: UnitContext,
): number | undefined {
  const raw = given(settings, key);
  if (raw === undefined) return undefined;
  let value: number;
  try {
    value = parseQuantity(raw, kind, key, context);
  } catch (error) {
    throw badConfig(messageOf(error));
  }
  const refuse = (rule: string): AkError => badConfig(`${key} is ${quote(raw)}; it must be ${rule}`);
  const show = (bound: number): string => formatQuantity(bound, kind, context?.units ?? 'rad');
  if (bounds.integer && !Number.isInteger(value)) throw refuse('a whole number');
  if (bounds.positive && value <= 0) throw refuse('more than 0');
  if (bounds.min !== undefined && value < bounds.min) throw refuse(`at least ${show(bounds.min)}`);
  if (bounds.max !== undefined && value > bounds.max) throw refuse(`at most ${show(bounds.max)}`);
  return value;
}
