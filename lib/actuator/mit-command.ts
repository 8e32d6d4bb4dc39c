import type { ActuatorConfig } from './config';
import { defaultGains, defaultMoveSpeed } from './defaults';
import { parseMoveOptions, type MoveOptions } from './move-options';
import { badInput, checkKeys, field, flagField, isFields, keyword } from './payload';
import type { UnitContext } from './quantity';
import type { Gains, MitSetpoint } from './setpoint';
import { choiceSetting, quantitySetting, type RawSettings } from './setting';

export const MIT_MODES = ['position', 'velocity', 'torque'] as const;
const KEYS = [...MIT_MODES, 'kp', 'kd', 'direct'];

export interface MitOptions extends MoveOptions, Partial<Gains> {
  mode: (typeof MIT_MODES)[number];
}

export function parseMitOptions(settings: RawSettings, context: UnitContext): MitOptions {
  return {
    mode: choiceSetting(settings, 'mode', MIT_MODES),
    kp: quantitySetting(settings, 'kp', 'kp', { min: 0 }),
    kd: quantitySetting(settings, 'kd', 'kd', { min: 0 }),
    ...parseMoveOptions(settings, context),
  };
}

/** Reads the payload of a message to `ak-mit`. Throws AK_BAD_INPUT. */
export function parseMitPayload(
  payload: unknown,
  options: MitOptions,
  config: ActuatorConfig,
): MitSetpoint | 'enable' | 'stop' | 'release' {
  const word = keyword(payload, ['enable', 'disable', 'stop', 'release']);
  if (word) return word === 'disable' ? 'release' : word;

  const fields = isFields(payload) ? payload : { [options.mode]: payload };
  if (checkKeys(fields, KEYS).every((key) => key === 'direct' || key === 'kp')) {
    throw badInput('kp and direct apply only to a position; add one');
  }
  const gains = defaultGains(config);
  const kp = field(fields, 'kp', 'kp', config) ?? options.kp ?? gains.kp;
  const kd = field(fields, 'kd', 'kd', config) ?? options.kd ?? gains.kd;
  if (kp < 0 || kd < 0) throw badInput('kp and kd cannot be negative');
  const position = field(fields, 'position', 'position', config);
  const ramped = !flagField(fields, 'direct') && position !== undefined && kp > 0;
  const usual = defaultMoveSpeed(config);
  return {
    mode: 'mit',
    position: position ?? 0,
    velocity: field(fields, 'velocity', 'velocity', config) ?? 0,
    kp: position === undefined ? 0 : kp,
    kd,
    torque: field(fields, 'torque', 'torque', config) ?? 0,
    approach: ramped
      ? { velocity: options.velocity ?? usual.velocity, acceleration: options.acceleration ?? usual.acceleration }
      : undefined,
  };
}
