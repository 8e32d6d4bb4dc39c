import type { ActuatorConfig } from '../actuator/config';
import { DEGREE, erpmPerRadPerSecond } from '../actuator/quantity';
import type { Reading } from '../actuator/sample';
import { NO_MIT_ON_V2 } from '../actuator/serial-faults';
import { NEUTRAL } from '../actuator/setpoint';
import { encodeSerialCommand, type SerialCommand } from '../codec/serial';
import { AkError, messageOf } from '../errors';
import type { Action, Driver } from './driver';
import { mitCommand } from './rlink-mit';

/** The line to the drive, as control sees it. */
export interface ControlLine {
  send(command: SerialCommand, urgent: boolean): boolean;
  /** Why the line cannot be used for this now, if it cannot. */
  refusal(action: Action): AkError | undefined;
  /** The last reading, in the drive's own frame. */
  latest(): Reading | undefined;
  /** Whether positions past the end of the reply's field are out of sight. */
  readonly shortSighted: boolean;
}

/** Degrees times a million, in 32 bits. */
const POSITION_END = 2147.48 * DEGREE;
const NO_CURRENT: Action = { mode: 'current', current: 0 };

function commandFor(action: Action, config: ActuatorConfig, latest?: Reading): SerialCommand {
  const erpm = erpmPerRadPerSecond(config.motor) ?? NaN;
  switch (action.mode) {
    case 'poll':
      return { type: 'values' };
    case 'duty':
      return { type: 'duty', duty: action.duty };
    case 'current':
    case 'brake':
    case 'handbrake':
      return { type: action.mode, current: action.current };
    case 'velocity':
      return { type: 'speed', erpm: action.velocity * erpm };
    case 'position-direct':
      return { type: 'position', degrees: action.position / DEGREE };
    case 'position': {
      // What a speed or an acceleration of 0 does is not known.
      const [speed, acceleration] = [action.velocity, action.acceleration].map((rate) =>
        Math.max(1, Math.abs(rate) * erpm),
      );
      return { type: 'position-speed', degrees: action.position / DEGREE, erpm: speed, acceleration };
    }
    case 'origin':
      if (action.origin === 'permanent') return { type: 'origin' };
      throw new AkError('AK_UNSUPPORTED', 'over the R-link an origin cannot be restored; use CAN, or set a new one');
    case 'mit':
      if (config.firmware !== 'v3') throw new AkError('AK_UNSUPPORTED', NO_MIT_ON_V2);
      return mitCommand(action, config, latest);
    default:
      throw new AkError('AK_UNSUPPORTED', NO_MIT_ON_V2);
  }
}

function ownRefusal(action: Action, config: ActuatorConfig): AkError | undefined {
  if (config.firmware === 'mit') return new AkError('AK_UNSUPPORTED', NO_MIT_ON_V2);
  if (action.mode === 'mit' && config.firmware === 'v3' && config.motor.torqueConstant === undefined) {
    return new AkError('AK_BAD_CONFIG', "MIT commands over the R-link need the actuator's torqueConstant");
  }
  try {
    // Both generations have the same fields.
    encodeSerialCommand('v3', commandFor(action, config));
    return undefined;
  } catch (error) {
    if (error instanceof AkError) return error;
    const remedy = action.mode === 'position-direct' ? '. A move that is not direct reaches ±36000°' : '';
    return new AkError('AK_LIMIT', `the command does not fit the drive's serial frame: ${messageOf(error)}${remedy}`);
  }
}

/** Servo and V3 firmware over the serial line, where every origin is saved to flash and nothing comes unasked. */
export function rlinkDriver(config: ActuatorConfig, line: ControlLine): Driver {
  let forceControlled = false;
  return {
    enable: [],
    get release() {
      return forceControlled ? [NEUTRAL, NO_CURRENT] : [NO_CURRENT];
    },
    polled: 'always',
    offsetOrigin: true,
    get positionEnd() {
      return line.shortSighted ? POSITION_END : undefined;
    },
    refusal: (action) => ownRefusal(action, config) ?? line.refusal(action),
    send(action, urgent) {
      if (config.firmware === 'mit') return true;
      forceControlled ||= action.mode === 'mit';
      return line.send(commandFor(action, config, line.latest()), urgent);
    },
  };
}
