import { AkError } from '../errors';
import { parseQuantity, quote, type Kind, type UnitContext } from './quantity';

export type Fields = Readonly<Record<string, unknown>>;

export function badInput(message: string): AkError {
  return new AkError('AK_BAD_INPUT', message);
}

export function isFields(payload: unknown): payload is Fields {
  return typeof payload === 'object' && payload !== null && !Array.isArray(payload) && !ArrayBuffer.isView(payload);
}

/** Refuses a misspelt key, which would otherwise read as a missing one. Returns the keys. */
export function checkKeys(fields: Fields, allowed: readonly string[]): string[] {
  const keys = Object.keys(fields);
  const unknown = keys.find((key) => !allowed.includes(key));
  if (unknown !== undefined)
    throw badInput(`payload has the key ${quote(unknown)}; the keys are ${allowed.join(', ')}`);
  if (keys.length === 0) throw badInput(`payload is empty; the keys are ${allowed.join(', ')}`);
  return keys;
}

/** One of `words`, if that is what the payload says. */
export function keyword<T extends string>(payload: unknown, words: readonly T[]): T | undefined {
  const text = typeof payload === 'string' && payload.length < 32 ? payload.trim().toLowerCase() : undefined;
  return words.find((word) => word === text);
}

/** In SI units, or undefined when the key is not there. A key that is there must hold a value. */
export function field(fields: Fields, key: string, kind: Kind, context: UnitContext): number | undefined {
  return key in fields ? parseQuantity(fields[key], kind, key, context) : undefined;
}

export function flagField(fields: Fields, key: string): boolean | undefined {
  if (!(key in fields)) return undefined;
  const value = fields[key];
  if (typeof value === 'boolean') return value;
  throw badInput(`${key} is ${quote(value)}; it must be true or false`);
}

/** `msg.ttl`, in ms. */
export function parseTtl(ttl: unknown): number | undefined {
  if (ttl === undefined) return undefined;
  const ms = parseQuantity(ttl, 'duration', 'msg.ttl');
  if (ms <= 0) throw badInput(`msg.ttl is ${quote(ttl)}; it must be more than 0 ms`);
  return ms;
}
