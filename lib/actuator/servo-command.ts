import type { ActuatorConfig } from './config';
import { defaultMoveSpeed } from './defaults';
import { parseMoveOptions, type MoveOptions } from './move-options';
import { badInput, checkKeys, field, flagField, isFields, keyword, type Fields } from './payload';
import { parseQuantity, type UnitContext } from './quantity';
import type { Setpoint } from './setpoint';
import { choiceSetting, type RawSettings } from './setting';

const SINGLE_VALUE_MODES = ['velocity', 'current', 'torque', 'duty', 'brake', 'handbrake'] as const;
export const SERVO_MODES = ['position', 'position-direct', ...SINGLE_VALUE_MODES] as const;
const KEYS = ['position', 'acceleration', 'direct', ...SINGLE_VALUE_MODES];
const MOVE_KEYS = ['position', 'velocity', 'acceleration', 'direct'];

export interface ServoOptions extends MoveOptions {
  mode: (typeof SERVO_MODES)[number];
}

export function parseServoOptions(settings: RawSettings, context: UnitContext): ServoOptions {
  return { mode: choiceSetting(settings, 'mode', SERVO_MODES), ...parseMoveOptions(settings, context) };
}

function singleValue(mode: (typeof SINGLE_VALUE_MODES)[number], value: unknown, config: ActuatorConfig): Setpoint {
  if (mode === 'velocity') return { mode, velocity: parseQuantity(value, mode, mode, config) };
  if (mode === 'torque') return { mode, torque: parseQuantity(value, mode, mode, config) };
  if (mode === 'duty') return { mode, duty: parseQuantity(value, mode, mode, config) };
  const current = parseQuantity(value, 'current', mode, config);
  if (mode !== 'current' && current < 0) throw badInput(`${mode} current has no direction; send 0 A or more`);
  return { mode, current };
}

function move(fields: Fields, options: ServoOptions, config: ActuatorConfig): Setpoint {
  const position = parseQuantity(fields.position, 'position', 'position', config);
  const velocity = field(fields, 'velocity', 'velocity', config);
  const acceleration = field(fields, 'acceleration', 'acceleration', config);
  const paced = velocity !== undefined || acceleration !== undefined;
  if (flagField(fields, 'direct') ?? (options.mode === 'position-direct' && !paced)) {
    if (paced) throw badInput('a direct move runs at full speed; leave out direct, or velocity and acceleration');
    return { mode: 'position-direct', position };
  }
  if ((velocity ?? 1) <= 0 || (acceleration ?? 1) <= 0) {
    throw badInput('the velocity and acceleration of a move must be more than 0; the position gives the direction');
  }
  const usual = defaultMoveSpeed(config);
  return {
    mode: 'position',
    position,
    velocity: velocity ?? options.velocity ?? usual.velocity,
    acceleration: acceleration ?? options.acceleration ?? usual.acceleration,
  };
}

/** Reads the payload of a message to `ak-servo`. Throws AK_BAD_INPUT. */
export function parseServoPayload(
  payload: unknown,
  options: ServoOptions,
  config: ActuatorConfig,
): Setpoint | 'stop' | 'release' {
  if (!isFields(payload)) {
    const word = keyword(payload, ['stop', 'release']);
    if (word) return word;
    const { mode } = options;
    const isMove = mode === 'position' || mode === 'position-direct';
    return isMove ? move({ position: payload }, options, config) : singleValue(mode, payload, config);
  }
  const keys = checkKeys(payload, KEYS);
  if (keys.includes('position') && keys.every((key) => MOVE_KEYS.includes(key))) return move(payload, options, config);
  const mode = SINGLE_VALUE_MODES.find((candidate) => candidate === keys[0]);
  if (mode && keys.length === 1) return singleValue(mode, payload[mode], config);
  throw badInput(
    `payload has ${keys.join(' and ')}, which is not one command; ` +
      `send {position, velocity?, acceleration?, direct?} or just one of ${SINGLE_VALUE_MODES.join(', ')}`,
  );
}
