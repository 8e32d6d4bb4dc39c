import type { ActuatorConfig } from '../actuator/config';
import { mitFault, servoFault } from '../actuator/faults';
import { DEGREE, erpmPerRadPerSecond } from '../actuator/quantity';
import type { Reading } from '../actuator/sample';
import { NEUTRAL, type ServoOutput } from '../actuator/setpoint';
import type { CanFrame } from '../codec/frame';
import { decodeMitReply, encodeMitCommand, encodeMitSpecial } from '../codec/mit';
import { TOP_16, type MitRanges } from '../codec/scaling';
import { decodeServoStatus, encodeServoCommand, SERVO_LIMITS, type ServoCommand } from '../codec/servo';
import { encodeForceCommand } from '../codec/v3';
import { AkError, messageOf } from '../errors';
import type { Action, Driver } from './driver';

export type SendFrame = (frame: CanFrame, urgent: boolean) => boolean;

export interface CanDriver extends Driver {
  /** The reading in a frame from this drive, if it is one. */
  read(frame: CanFrame): Reading | undefined;
}

const NO_CURRENT: Action = { mode: 'current', current: 0 };

/** Tries the encoder, so that what is refused is exactly what would not fit. */
function refusalOf(encode: (action: Action) => CanFrame): Driver['refusal'] {
  return (action) => {
    try {
      encode(action);
      return undefined;
    } catch (error) {
      if (error instanceof AkError) return error;
      return new AkError('AK_LIMIT', `the command does not fit the drive's frame: ${messageOf(error)}`);
    }
  };
}

function servoCommand(output: ServoOutput, erpm: number): ServoCommand {
  switch (output.mode) {
    case 'position':
      return {
        mode: 'position',
        degrees: output.position / DEGREE,
        erpm: output.velocity * erpm,
        // On a high gear ratio the field is full at a modest acceleration. Gentler than asked is safe.
        acceleration: Math.min(output.acceleration * erpm, SERVO_LIMITS.profile),
      };
    case 'position-direct':
      return { mode: 'position-direct', degrees: output.position / DEGREE };
    case 'velocity':
      return { mode: 'velocity', erpm: output.velocity * erpm };
    case 'duty':
      return output;
    case 'handbrake':
      throw new AkError('AK_UNSUPPORTED', 'handbrake exists only over R-link; on CAN, use brake or hold a position');
    default:
      return { mode: output.mode, current: output.current };
  }
}

/** Servo firmware, and V3, which adds force control to it. */
function servoDriver({ canId, motor, ranges }: ActuatorConfig, send: SendFrame): CanDriver {
  const erpm = erpmPerRadPerSecond(motor);
  // A force-control frame changes a V3 drive's timeout, so one that was never sent any is released without.
  let forceControlled = false;
  const encode = (action: Action): CanFrame => {
    if (action.mode === 'origin') return encodeServoCommand(canId, action);
    if (action.mode === 'mit' && ranges) return encodeForceCommand(canId, action, ranges);
    if (action.mode === 'mit' || action.mode === 'enter' || action.mode === 'exit' || action.mode === 'poll') {
      throw new AkError('AK_UNSUPPORTED', 'servo firmware takes no MIT commands; use ak-servo');
    }
    return encodeServoCommand(canId, servoCommand(action, erpm ?? NaN));
  };
  return {
    enable: [],
    get release() {
      return forceControlled ? [NEUTRAL, NO_CURRENT] : [NO_CURRENT];
    },
    polled: 'never',
    positionEnd: SERVO_LIMITS.reportedDegrees * DEGREE,
    refusal: refusalOf(encode),
    send(action, urgent) {
      forceControlled ||= action.mode === 'mit';
      return send(encode(action), urgent);
    },
    read(frame) {
      const status = decodeServoStatus(frame);
      if (!status) return undefined;
      return {
        position: status.degrees * DEGREE,
        saturated: status.saturated,
        velocity: erpm === undefined ? undefined : status.erpm / erpm,
        erpm: status.erpm,
        current: status.current,
        temperature: status.temperature,
        fault: servoFault(status.fault),
      };
    },
  };
}

function mitDriver({ canId }: ActuatorConfig, ranges: MitRanges, send: SendFrame): CanDriver {
  const encode = (action: Action): CanFrame => {
    if (action.mode === 'mit') return encodeMitCommand(canId, action, ranges);
    // The manuals suggest the enter frame for reading a drive's state, but that powers the motor.
    if (action.mode === 'poll') return encodeMitCommand(canId, NEUTRAL, ranges);
    if (action.mode === 'enter' || action.mode === 'exit') return encodeMitSpecial(canId, action.mode);
    if (action.mode !== 'origin')
      throw new AkError('AK_UNSUPPORTED', 'MIT firmware takes no servo commands; use ak-mit');
    if (action.origin === 'temporary') return encodeMitSpecial(canId, 'zero');
    throw new AkError('AK_UNSUPPORTED', 'over CAN, MIT firmware has only a temporary origin, lost at power-off');
  };
  return {
    // The drive keeps its last command through exit and enter, and some discard commands while disabled.
    enable: [NEUTRAL, { mode: 'enter' }, NEUTRAL],
    release: [NEUTRAL, { mode: 'exit' }],
    polled: 'idle',
    positionSpan: (2 * ranges.position * (TOP_16 + 1)) / TOP_16,
    refusal: refusalOf(encode),
    send: (action, urgent) => send(encode(action), urgent),
    read(frame) {
      const reply = decodeMitReply(frame, ranges);
      if (!reply) return undefined;
      const { position, velocity, torque, temperature, error = 0 } = reply;
      return { position, velocity, torque, temperature, fault: mitFault(error) };
    },
  };
}

export function canDriver(config: ActuatorConfig, send: SendFrame): CanDriver {
  const { firmware, ranges } = config;
  return firmware === 'mit' && ranges ? mitDriver(config, ranges, send) : servoDriver(config, send);
}
