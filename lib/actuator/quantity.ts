import { AkError } from '../errors';
import type { Motor, Units } from './config';

export const DEGREE = Math.PI / 180;
export const RPM = Math.PI / 30;

/** What a bare number means, and what an ERPM is worth. An `ActuatorConfig` is one. */
export interface UnitContext {
  units: Units;
  motor: Motor;
}

interface Scale {
  /** The symbol of a bare number, for `deg` and for `rad` actuators. */
  bare: readonly [string, string];
  /** SI per unit, by symbol as `normalise` leaves it. */
  factors: Readonly<Record<string, number>>;
}

const ANGLES = { '°': DEGREE, deg: DEGREE, degree: DEGREE, degrees: DEGREE, rad: 1, radian: 1, radians: 1 };
const TURNS = { rev: 2 * Math.PI, turn: 2 * Math.PI, turns: 2 * Math.PI };

const SCALES = {
  position: { bare: ['°', 'rad'], factors: { ...ANGLES, ...TURNS } },
  velocity: { bare: ['rpm', 'rad/s'], factors: { rpm: RPM, 'r/min': RPM, 'rad/s': 1, '°/s': DEGREE, 'deg/s': DEGREE } },
  acceleration: { bare: ['rpm/s', 'rad/s²'], factors: { 'rpm/s': RPM, 'rad/s2': 1, '°/s2': DEGREE, 'deg/s2': DEGREE } },
  jerk: { bare: ['rpm/s²', 'rad/s³'], factors: { 'rpm/s2': RPM, 'rad/s3': 1, '°/s3': DEGREE, 'deg/s3': DEGREE } },
  current: only('A', { ma: 0.001 }),
  torque: only('N·m'),
  duty: only('', { '%': 0.01 }),
  kp: only('N·m/rad'),
  kd: only('N·m·s/rad'),
  inertia: only('kg·m²'),
  temperature: only('°C', { c: 1 }),
  voltage: only('V'),
  duration: only('ms', { s: 1000 }),
  frequency: only('Hz', { khz: 1000 }),
  number: only(''),
} satisfies Record<string, Scale>;

export type Kind = keyof typeof SCALES;

const DEG_FACTORS: Partial<Record<Kind, number>> = { position: DEGREE, velocity: RPM, acceleration: RPM, jerk: RPM };
/** Takes every unit, for checking a node's settings before it is known which actuator they are for. */
export const ANY_ACTUATOR: UnitContext = { units: 'deg', motor: { polePairs: 1, gearRatio: 1 } };
const SI: UnitContext = { units: 'rad', motor: {} };
const NUMBER_AND_UNIT = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(\D.*)?$/i;
const COULD_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const MAX_LENGTH = 64;

function only(symbol: string, others: Record<string, number> = {}): Scale {
  return { bare: [symbol, symbol], factors: { [normalise(symbol)]: 1, ...others } };
}

function normalise(symbol: string): string {
  return symbol
    .replace(/[º˚]/g, '°')
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s·⋅*^]/g, '');
}

/** Typeset text has its own minus sign, and a Chinese keyboard its own full-width digits. */
function plainDigits(text: string): string {
  return text.replace(/^−/, '-').replace(/[＋-９]/g, (wide) => wide.normalize('NFKC'));
}

/** The unit in which a bare number of this kind is read and shown. */
export function unitOf(kind: Kind, units: Units): string {
  return SCALES[kind].bare[units === 'deg' ? 0 : 1];
}

function bareFactor(kind: Kind, units: Units): number {
  return units === 'deg' ? (DEG_FACTORS[kind] ?? 1) : 1;
}

/** ERPM per rad/s at the output shaft, when the pole pairs and the gear ratio are known. */
export function erpmPerRadPerSecond({ polePairs, gearRatio }: Motor): number | undefined {
  return polePairs === undefined || gearRatio === undefined ? undefined : (polePairs * gearRatio) / RPM;
}

/** N·m/A at the output shaft: the torque constant, or else what the ratings imply. For limits, not for commands. */
export function torquePerAmp(motor: Motor): number | undefined {
  const { torqueConstant, ratedTorque, ratedCurrent, peakTorque, peakCurrent } = motor;
  const ratio = (torque?: number, current?: number): number | undefined => torque && current && torque / current;
  return torqueConstant ?? ratio(ratedTorque, ratedCurrent) ?? ratio(peakTorque, peakCurrent);
}

function factorOf(unit: string, kind: Kind, label: string, { motor }: UnitContext): number {
  const symbol = normalise(unit);
  const { factors, bare }: Scale = SCALES[kind];
  if (Object.hasOwn(factors, symbol)) return factors[symbol];
  if ((kind === 'velocity' && symbol === 'erpm') || (kind === 'acceleration' && symbol === 'erpm/s')) {
    const erpm = erpmPerRadPerSecond(motor);
    if (erpm !== undefined) return 1 / erpm;
    throw new AkError('AK_BAD_INPUT', `${label} is in ERPM, which needs the actuator's polePairs and gearRatio`);
  }
  const advice = bare[0] === '' ? 'a plain number' : [...new Set(bare)].join(' or ');
  throw new AkError('AK_BAD_INPUT', `${label} cannot be given in ${quote(unit)}; use ${advice}`);
}

/** A short rendering of anything that a flow can send, for error messages. */
export function quote(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (value === undefined) return 'missing';
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Uint8Array) return 'a buffer';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/**
 * Reads a number, a numeric string or a string with its own unit, and returns it in SI units (durations in ms).
 * `label` names the value in the AK_BAD_INPUT error.
 */
export function parseQuantity(value: unknown, kind: Kind, label: string, context: UnitContext = SI): number {
  let result = NaN;
  if (typeof value === 'number') {
    result = value * bareFactor(kind, context.units);
  } else if (typeof value === 'string' && value.length <= MAX_LENGTH) {
    const [, digits, unit] = NUMBER_AND_UNIT.exec(plainDigits(value.trim())) ?? [];
    if (digits !== undefined && COULD_BE_THOUSANDS.test(digits)) {
      const readings = `${digits.replace(',', '.')} or ${digits.replace(',', '')}`;
      throw new AkError('AK_BAD_INPUT', `${label} ${quote(value)} is ambiguous; write ${readings}`);
    }
    if (digits !== undefined && !/^[.,]/.test(unit ?? '')) {
      const factor = unit === undefined ? bareFactor(kind, context.units) : factorOf(unit, kind, label, context);
      result = Number(digits.replace(',', '.')) * factor;
    }
  }
  if (Number.isFinite(result)) return result;
  const unit = unitOf(kind, context.units);
  throw new AkError('AK_BAD_INPUT', `${label} is ${quote(value)}; it must be a number${unit ? ` in ${unit}` : ''}`);
}

/** An SI value in the user's units, without the dust that converting there and back leaves (2.3, not 2.3000000000000003). */
export function fromSi(value: number, kind: Kind, units: Units): number {
  return Math.round((value / bareFactor(kind, units)) * 1e6) / 1e6 + 0;
}

/** An SI value as the user would write it, such as `90°` or `3.14 rad/s`. */
export function formatQuantity(value: number, kind: Kind, units: Units): string {
  const unit = unitOf(kind, units);
  return `${Number(fromSi(value, kind, units).toPrecision(5))}${unit === '°' || unit === '' ? '' : ' '}${unit}`;
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}
