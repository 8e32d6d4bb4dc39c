import type { MitRanges } from '../codec/scaling';
import { SERVO_LIMITS } from '../codec/servo';
import { FIRMWARES, type ActuatorConfig, type Firmware, type Limits, type Motor } from './config';
import { commonRanges, findModel, modelData, MODEL_NAMES } from './models';
import { DEGREE, quote, RPM, torquePerAmp, type Kind, type UnitContext } from './quantity';
import { badConfig, choiceSetting, flagSetting, quantitySetting, textSetting, type RawSettings } from './setting';

export const ACTUATOR_DEFAULTS = { rate: 100, maxTemperature: 80, stopDeceleration: 300 * RPM } as const;

/** In this order, because a speed given in ERPM needs the first two. */
const MOTOR_OVERRIDES: readonly [keyof Motor, Kind][] = [
  ['gearRatio', 'number'],
  ['polePairs', 'number'],
  ['torqueConstant', 'number'],
  ['ratedTorque', 'torque'],
  ['peakTorque', 'torque'],
  ['ratedCurrent', 'current'],
  ['peakCurrent', 'current'],
  ['ratedVelocity', 'velocity'],
  ['noLoadVelocity', 'velocity'],
  ['voltage', 'voltage'],
];

const FEEDBACK_END = SERVO_LIMITS.reportedDegrees * DEGREE;
/** MIT firmware turns torque into current with about this share of the catalogue's torque constant. */
const MIT_TORQUE_SHARE = 0.6;
const POSITIVE = { positive: true };

export function parseCanId(settings: RawSettings): number {
  const text = textSetting(settings, 'canId');
  if (text === undefined) throw badConfig('canId is empty; enter the id of the drive, 0 to 254');
  const id = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
  if (id <= 254) return id;
  if (id === 255) throw badConfig('canId 255 is the broadcast that every drive obeys; use the id of one, 0 to 254');
  // Sniffers print the 29-bit id of the frame, some with the "extended" flag in the top bit.
  if (id < 2 ** 32 && (id & 0x7fffff00) === 0x2900) {
    throw badConfig(
      `canId ${text} is the id of drive ${id & 0xff}'s status frame, not of the drive; enter ${id & 0xff}`,
    );
  }
  throw badConfig(`canId is ${quote(text)}; it must be a whole number from 0 to 254`);
}

function parseRanges(settings: RawSettings, model: string, firmware: Firmware, known?: MitRanges): MitRanges {
  const usual: Partial<MitRanges> = known ?? commonRanges(firmware);
  const range = (field: keyof MitRanges): number => {
    const value = quantitySetting(settings, `${field}Range`, field, POSITIVE) ?? usual[field];
    if (value !== undefined) return value;
    throw badConfig(`${model} has no known ${field} range for ${firmware} firmware; set ${field}Range from its manual`);
  };
  return {
    position: range('position'),
    velocity: range('velocity'),
    torque: range('torque'),
    kp: range('kp'),
    kd: range('kd'),
  };
}

function least(...values: (number | undefined)[]): number | undefined {
  const known = values.filter((value) => value !== undefined);
  return known.length > 0 ? Math.min(...known) : undefined;
}

/** To the five digits that messages and forms show, so that the figure shown is one that passes. */
function roundDown(value: number): number {
  const scale = 10 ** (4 - Math.floor(Math.log10(value)));
  return Math.floor(value * scale + 1e-6) / scale;
}

/** A limit on either of current and torque binds the other, so that no mode gets around it. */
function parseEffortLimits(
  settings: RawSettings,
  motor: Motor,
  firmware: Firmware,
  ranges?: MitRanges,
): Pick<Limits, 'maxCurrent' | 'maxTorque' | 'effortSetBy'> {
  const current = quantitySetting(settings, 'maxCurrent', 'current', POSITIVE);
  const torque = quantitySetting(settings, 'maxTorque', 'torque', POSITIVE);
  const maxCurrent = current ?? motor.peakCurrent ?? motor.ratedCurrent;
  const maxTorque = torque ?? least(motor.peakTorque ?? motor.ratedTorque, motor.peakTorque && ranges?.torque);
  const constant = torquePerAmp(motor);
  if (constant === undefined) return { maxCurrent, maxTorque };

  const perAmp = constant * (firmware === 'mit' ? MIT_TORQUE_SHARE : 1);
  if (torque !== undefined && torque / perAmp < (maxCurrent ?? Infinity)) {
    return { maxCurrent: torque / perAmp, maxTorque, effortSetBy: 'maxTorque' };
  }
  // A V3 drive turns torque into current with this very constant, and for most models the peak torque takes more
  // than the peak current. So there the rating binds too.
  const binding = firmware === 'v3' && motor.torqueConstant !== undefined ? maxCurrent : current;
  if (binding !== undefined && binding * perAmp < (maxTorque ?? Infinity)) {
    return { maxCurrent, maxTorque: roundDown(binding * perAmp), effortSetBy: 'maxCurrent' };
  }
  return { maxCurrent, maxTorque };
}

function parseLimits(settings: RawSettings, context: UnitContext, firmware: Firmware, ranges?: MitRanges): Limits {
  const { motor } = context;
  const positive = (key: string, kind: Kind): number | undefined =>
    quantitySetting(settings, key, kind, POSITIVE, context);
  const minPosition = quantitySetting(settings, 'minPosition', 'position', {}, context);
  const maxPosition = quantitySetting(settings, 'maxPosition', 'position', {}, context);
  if ((minPosition ?? -Infinity) >= (maxPosition ?? Infinity)) {
    throw badConfig('minPosition must be less than maxPosition');
  }
  return {
    maxVelocity: positive('maxVelocity', 'velocity') ?? motor.ratedVelocity,
    ...parseEffortLimits(settings, motor, firmware, ranges),
    maxTemperature:
      quantitySetting(settings, 'maxTemperature', 'temperature', { positive: true, max: 125 }) ??
      ACTUATOR_DEFAULTS.maxTemperature,
    minPosition,
    maxPosition,
    stopDeceleration: positive('stopDeceleration', 'acceleration') ?? ACTUATOR_DEFAULTS.stopDeceleration,
    onLimit: choiceSetting(settings, 'onLimit', ['refuse', 'clamp']),
  };
}

/** Refuses combinations in which a setting would silently not hold. */
function checkConsistent({ via, firmware, limits, openLoop, onStop, feedbackTimeout, rate }: ActuatorConfig): void {
  const positionLimits = [limits.minPosition, limits.maxPosition].filter((limit) => limit !== undefined);
  if (openLoop && positionLimits.length > 0) throw badConfig('position limits need feedback; turn openLoop off');
  if (openLoop && onStop === 'hold') throw badConfig('onStop "hold" needs feedback; turn openLoop off');
  if (openLoop && (firmware === 'mit' || via === 'rlink')) {
    throw badConfig('openLoop is for servo and V3 drives on CAN; this drive answers whenever it is asked');
  }
  if (via === 'can' && firmware !== 'mit' && positionLimits.some((limit) => Math.abs(limit) >= FEEDBACK_END)) {
    throw badConfig('position limits must lie inside ±3200°, where the position that the drive reports ends');
  }
  if ((firmware === 'mit' || via === 'rlink') && (feedbackTimeout ?? Infinity) < 2000 / rate) {
    throw badConfig(`feedbackTimeout must be at least ${Math.ceil(2000 / rate)} ms, two periods at ${rate} Hz`);
  }
}

/** The name by which messages and `msg.actuator` refer to an actuator. */
export function actuatorName(settings: RawSettings): string {
  const text = (value: unknown): string =>
    typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  const unnamed = `${text(settings.model) || 'actuator'} ${settings.via === 'rlink' ? 'R-link' : text(settings.canId)}`;
  return text(settings.name) || unnamed.trim();
}

/** Checks an `ak-actuator`'s settings and fills in its model's data. Throws AK_BAD_CONFIG. */
export function parseActuator(settings: RawSettings): ActuatorConfig {
  const modelText = textSetting(settings, 'model');
  const model = findModel(modelText ?? '');
  if (model === undefined) throw badConfig(`model is ${quote(modelText)}; choose one of ${MODEL_NAMES.join(', ')}`);
  const via = choiceSetting(settings, 'via', ['can', 'rlink']);
  const firmware = choiceSetting(settings, 'firmware', FIRMWARES);
  const data = modelData(model, firmware);
  const context: UnitContext = { units: choiceSetting(settings, 'units', ['deg', 'rad']), motor: { ...data.motor } };
  for (const [key, kind] of MOTOR_OVERRIDES) {
    const value = quantitySetting(settings, key, kind, { positive: true, integer: key === 'polePairs' }, context);
    if (value !== undefined) context.motor[key] = value;
  }
  const ranges = firmware === 'servo' ? undefined : parseRanges(settings, model, firmware, data.ranges);
  const config: ActuatorConfig = {
    id: String(settings.id),
    name: actuatorName(settings),
    via,
    canId: via === 'can' ? parseCanId(settings) : 0,
    model,
    firmware,
    ...context,
    invert: flagSetting(settings, 'invert'),
    rate: quantitySetting(settings, 'rate', 'frequency', { min: 2, max: 10_000 }) ?? ACTUATOR_DEFAULTS.rate,
    ranges,
    limits: parseLimits(settings, context, firmware, ranges),
    onStop: choiceSetting(settings, 'onStop', ['brake', 'release', 'hold']),
    // 0 is how the drives' own timeouts say "off".
    commandTimeout: quantitySetting(settings, 'commandTimeout', 'duration', { min: 0 }) || undefined,
    feedbackTimeout: quantitySetting(settings, 'feedbackTimeout', 'duration', { min: 20, max: 10_000 }),
    openLoop: flagSetting(settings, 'openLoop'),
  };
  checkConsistent(config);
  return config;
}
