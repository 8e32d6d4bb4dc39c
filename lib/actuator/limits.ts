import { AkError } from '../errors';
import type { ActuatorConfig } from './config';
import { clamp, erpmPerRadPerSecond, formatQuantity, type Kind } from './quantity';
import type { ActiveLimit } from './sample';
import { NO_MIT_ON_V2 } from './serial-faults';
import type { MitSetpoint, ServoOutput, Setpoint } from './setpoint';

export interface Admitted {
  setpoint: ServoOutput | MitSetpoint;
  /** The limit to which it was clamped, if any. */
  clamped?: ActiveLimit;
}

/** The wire field would carry far more. */
const MAX_DUTY = 1;
/** So that a value typed as the limit passes, whichever unit each was typed in. */
const ROUNDING = 1e-9;

class Check {
  clamped?: ActiveLimit;

  constructor(private readonly config: ActuatorConfig) {}

  /** The value, or the bound when the user chose clamping. `rule` names the bound for the refusal. */
  private bound(value: number, bound: number, kind: Kind, rule: string, limit?: ActiveLimit): number {
    const { limits, units } = this.config;
    if (Math.abs(value - bound) <= ROUNDING * Math.max(1, Math.abs(bound))) return bound;
    if (limits.onLimit === 'clamp' && !Number.isNaN(value)) {
      this.clamped = limit ?? this.clamped;
      return bound;
    }
    const [asked, allowed] = [value, bound].map((quantity) => formatQuantity(quantity, kind, units));
    const setBy = (rule === 'maxCurrent' || rule === 'maxTorque' ? limits.effortSetBy : undefined) ?? rule;
    const setting = setBy === rule ? rule : `${setBy}, which sets it`;
    const remedy = rule.startsWith('the') ? 'send a smaller value' : `stay inside it or change ${setting}`;
    throw new AkError('AK_LIMIT', `${kind} ${asked} is beyond ${rule} (${allowed}); ${remedy}`);
  }

  magnitude(value: number, max: number, kind: Kind, rule: string, limit?: ActiveLimit): number {
    return Math.abs(value) <= max ? value : this.bound(value, clamp(value, -max, max), kind, rule, limit);
  }

  position(value: number): number {
    const { minPosition = -Infinity, maxPosition = Infinity } = this.config.limits;
    if (value > maxPosition) return this.bound(value, maxPosition, 'position', 'maxPosition', 'max-position');
    return value >= minPosition ? value : this.bound(value, minPosition, 'position', 'minPosition', 'min-position');
  }

  limited(value: number, kind: 'velocity' | 'current' | 'torque'): number {
    const key = ({ velocity: 'maxVelocity', current: 'maxCurrent', torque: 'maxTorque' } as const)[kind];
    return this.magnitude(value, need(this.config.limits[key], key), kind, key, kind);
  }
}

export function missingSetting(setting: string): AkError {
  const cause = `this command needs ${setting}, which the model does not give`;
  return new AkError('AK_BAD_CONFIG', `${cause}; fill that in on the actuator`);
}

function need(value: number | undefined, setting: string): number {
  if (value === undefined) throw missingSetting(setting);
  return value;
}

function limitMit(check: Check, { ranges, limits, via, firmware }: ActuatorConfig, setpoint: MitSetpoint): MitSetpoint {
  if (via === 'rlink' && firmware !== 'v3') throw new AkError('AK_UNSUPPORTED', NO_MIT_ON_V2);
  if (!ranges) throw new AkError('AK_UNSUPPORTED', 'servo firmware takes no MIT commands; use ak-servo');
  need(limits.maxTorque, 'maxTorque');
  const { approach, position, velocity, torque, kp, kd } = setpoint;
  const range = 'the range of the MIT field';
  return {
    mode: 'mit',
    position: kp > 0 ? check.position(position) : 0,
    velocity: check.magnitude(check.limited(velocity, 'velocity'), ranges.velocity, 'velocity', range, 'velocity'),
    torque: check.magnitude(check.limited(torque, 'torque'), ranges.torque, 'torque', range, 'torque'),
    kp: check.magnitude(kp, ranges.kp, 'kp', range),
    kd: check.magnitude(kd, ranges.kd, 'kd', range),
    approach: approach && {
      velocity: Math.min(check.limited(approach.velocity, 'velocity'), ranges.velocity),
      acceleration: approach.acceleration,
    },
  };
}

function limit(check: Check, config: ActuatorConfig, setpoint: Setpoint): Admitted['setpoint'] {
  if (setpoint.mode === 'mit') return limitMit(check, config, setpoint);
  if (config.firmware === 'mit')
    throw new AkError('AK_UNSUPPORTED', 'MIT firmware takes no servo commands; use ak-mit');
  if ('velocity' in setpoint) need(erpmPerRadPerSecond(config.motor), 'polePairs and gearRatio');
  switch (setpoint.mode) {
    case 'position':
      return {
        ...setpoint,
        position: check.position(setpoint.position),
        velocity: check.limited(setpoint.velocity, 'velocity'),
      };
    case 'position-direct':
      return { ...setpoint, position: check.position(setpoint.position) };
    case 'velocity':
      return { ...setpoint, velocity: check.limited(setpoint.velocity, 'velocity') };
    case 'duty':
      return { ...setpoint, duty: check.magnitude(setpoint.duty, MAX_DUTY, 'duty', 'the full supply voltage') };
    case 'torque': {
      const current = check.limited(setpoint.torque, 'torque') / need(config.motor.torqueConstant, 'torqueConstant');
      return { mode: 'current', current: check.limited(current, 'current') };
    }
    default:
      return { ...setpoint, current: check.limited(setpoint.current, 'current') };
  }
}

/** Holds a command to the limits that do not depend on where the shaft is. Torque in servo mode comes out as current. */
export function admit(config: ActuatorConfig, setpoint: Setpoint): Admitted {
  const check = new Check(config);
  return { setpoint: limit(check, config, setpoint), clamped: check.clamped };
}
