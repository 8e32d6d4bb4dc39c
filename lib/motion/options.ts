import type { ActuatorConfig, Units } from '../actuator/config';
import { defaultGains, defaultMoveSpeed } from '../actuator/defaults';
import { type Fields, badInput } from '../actuator/payload';
import { type Kind, type UnitContext, formatQuantity, parseQuantity, quote } from '../actuator/quantity';
import type { Gains } from '../actuator/setpoint';
import { badConfig, choiceSetting, flagSetting, quantitySetting } from '../actuator/setting';
import { AkError, messageOf } from '../errors';
import type { Envelope } from './check';
import type { Pace } from './profile';

const PACE = ['velocity', 'acceleration', 'jerk'] as const;
const KEYS = [...PACE, 'speed', 'loop', 'kp', 'kd', 'smoothing'];
const SPEEDS = { min: 0.01, max: 100 };
const MAX_SMOOTHING_MS = 10_000;
/** Without a jerk setting, the acceleration builds up in this many seconds. */
const RISE_TIME = 0.1;
/** Stands in for the actuators until a message names them. Any gearing lets a value in ERPM parse. */
const ANY_ACTUATOR: UnitContext = { units: 'deg', motor: { gearRatio: 1, polePairs: 1 } };

/** The settings of an `ak-motion` node, with a message's overrides. */
export interface MotionOptions extends Partial<Gains> {
  /** `velocity`, `acceleration` and `jerk` as they were written, since a bare number is in each actuator's units. */
  pace: Fields;
  speed: number;
  loop: boolean;
  /** In seconds. */
  smoothing?: number;
  /** Of the payload's bare numbers, where those are not the actuators' own. */
  units?: Units;
}

/** Throws AK_BAD_CONFIG. */
export function parseMotionSettings(settings: Fields): MotionOptions {
  const given = PACE.filter((key) => paceSetting(settings, key, ANY_ACTUATOR) !== undefined);
  const smoothing = quantitySetting(settings, 'smoothing', 'duration', { min: 0, max: MAX_SMOOTHING_MS });
  return {
    pace: Object.fromEntries(given.map((key) => [key, settings[key]])),
    speed: speedSetting(settings),
    loop: flagSetting(settings, 'loop'),
    kp: quantitySetting(settings, 'kp', 'kp', { positive: true }),
    kd: quantitySetting(settings, 'kd', 'kd', { min: 0 }),
    smoothing: smoothing === undefined ? undefined : smoothing / 1000,
  };
}

/** The options for one message, given settings that are known to be good. Throws AK_BAD_INPUT. */
export function parseMotionOverrides(settings: Fields, msg: Fields): MotionOptions {
  try {
    const overrides = Object.fromEntries(
      [...KEYS, 'units'].filter((key) => msg[key] !== undefined).map((key) => [key, filled(msg, key)]),
    );
    const units = 'units' in overrides ? choiceSetting(overrides, 'units', ['deg', 'rad']) : undefined;
    return { ...parseMotionSettings({ ...settings, ...overrides }), units };
  } catch (error) {
    throw badInput(`msg.${messageOf(error)}`);
  }
}

/** The speed scale of a payload such as `{speed: 0.5}`. Throws AK_BAD_INPUT. */
export function parseSpeed(payload: Fields): number {
  try {
    return speedSetting({ speed: filled(payload, 'speed') });
  } catch (error) {
    throw badInput(messageOf(error));
  }
}

/** An empty setting means the default, but an empty value in a message is a mistake. */
function filled(fields: Fields, key: string): unknown {
  const value = fields[key];
  if (value !== null && value !== undefined && (typeof value !== 'string' || value.trim() !== '')) return value;
  throw badInput(`${key} is ${quote(value)}; give it a value or leave it out`);
}

function speedSetting(settings: Fields): number {
  // A duty cycle is read just as a scale is: a plain number, or a percentage.
  return quantitySetting(settings, 'speed', 'duty', SPEEDS) ?? 1;
}

function paceSetting(settings: Fields, key: Kind, context: UnitContext): number | undefined {
  return quantitySetting(settings, key, key, { positive: true }, context);
}

/** A bare 30 is a stroll in rpm and a blur in rad/s, so it cannot serve actuators of both kinds at once. */
export function checkPaceUnits({ pace }: MotionOptions, actuators: readonly ActuatorConfig[]): void {
  if (new Set(actuators.map(({ units }) => units)).size < 2) return;
  for (const key of PACE.filter((bound) => bound in pace)) {
    const [deg, rad] = (['deg', 'rad'] as const).map((units) => paceSetting(pace, key, { ...ANY_ACTUATOR, units }));
    if (deg === rad) continue;
    const example = formatQuantity(parseQuantity(pace[key], key, key, ANY_ACTUATOR), key, 'deg');
    throw badConfig(`${key} has no unit, and these actuators differ in theirs; write it like ${quote(example)}`);
  }
}

/** The pace of one actuator's moves, `scale` times as quick as the options say. */
export function paceOf(options: MotionOptions, config: ActuatorConfig, envelope: Envelope, scale: number): Pace {
  const [velocity, acceleration, jerk] = PACE.map((key) => paceSetting(options.pace, key, config));
  if (velocity !== undefined && config.limits.onLimit === 'refuse') {
    envelope.checkSpeed(velocity * scale, 'the move is set to ', 'lower velocity or speed');
  }
  const usual = defaultMoveSpeed(config);
  const push = acceleration ?? usual.acceleration;
  return {
    velocity: Math.min((velocity ?? usual.velocity) * scale, envelope.maxVelocity),
    acceleration: push * scale ** 2,
    jerk: (jerk ?? push / RISE_TIME) * scale ** 3,
  };
}

/**
 * The pace without a low speed scale's softening. At 0.1, an actuator that is going at full speed would otherwise take
 * a hundred times as far to stop.
 */
export function responseOf(pace: Pace, scale: number): Pace {
  const slowed = Math.min(scale, 1);
  return { velocity: pace.velocity, acceleration: pace.acceleration / slowed ** 2, jerk: pace.jerk / slowed ** 3 };
}

/** The gains with which a drive that takes MIT fields follows the path. */
export function gainsOf(options: MotionOptions, config: ActuatorConfig): Gains {
  const usual = defaultGains(config);
  const gains = { kp: options.kp ?? usual.kp, kd: options.kd ?? usual.kd };
  for (const key of ['kp', 'kd'] as const) {
    const range = config.ranges?.[key] ?? Infinity;
    if (gains[key] > range && config.limits.onLimit === 'refuse') {
      throw new AkError('AK_LIMIT', `${config.name}: ${key} ${gains[key]} is beyond the drive's ${range}; lower it`);
    }
    gains[key] = Math.min(gains[key], range);
  }
  return gains;
}
