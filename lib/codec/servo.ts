import {
  type AddressOptions,
  driveId,
  inRange,
  nearest,
  oneOf,
  readInt16,
  readInt32,
  wholeInRange,
  writeInt16,
  writeInt32,
} from './fields';
import type { CanFrame } from './frame';

export type ServoOrigin = 'temporary' | 'permanent' | 'restore';

/** In the drive's units: A, electrical rpm, degrees of the output shaft, and ERPM per second for `acceleration`. */
export type ServoCommand =
  | { mode: 'duty'; duty: number }
  | { mode: 'current'; current: number }
  | { mode: 'brake'; current: number }
  | { mode: 'velocity'; erpm: number }
  | { mode: 'position-direct'; degrees: number }
  | { mode: 'origin'; origin: ServoOrigin }
  | { mode: 'position'; degrees: number; erpm: number; acceleration: number };

export interface ServoStatus {
  canId: number;
  degrees: number;
  /** The position field is stuck at ±3200°: the shaft is there or anywhere beyond. */
  saturated: boolean;
  erpm: number;
  /** A */
  current: number;
  /** °C */
  temperature: number;
  /** The drive's fault byte. */
  fault: number;
}

/** The largest magnitude of each field. */
export const SERVO_LIMITS = {
  duty: 1,
  current: 60,
  erpm: 100_000,
  degrees: 36_000,
  /** Speed and acceleration of a profiled move. */
  profile: 327_670,
  reportedDegrees: 3200,
} as const;

const PACKETS = { duty: 0, current: 1, brake: 2, velocity: 3, 'position-direct': 4, origin: 5, position: 6 } as const;
const ORIGIN_BYTES = { temporary: 0, permanent: 1, restore: 2 } as const;
const ORIGINS = Object.keys(ORIGIN_BYTES) as ServoOrigin[];
const STATUS = 0x29;
const STARTUP = 0x2c;
const STARTUP_BYTES = [0xfa, 0xfb, 0xfc, 0xfd];

const PER_DUTY = 100_000;
const PER_AMP = 1000;
// The V1.0.8 manual's sample code has 1,000,000 here, and overshoots a hundred times.
const PER_DEGREE = 10_000;
const ERPM_PER_COUNT = 10;

/** Servo frames are extended whatever their id, with the packet number above the drive's id. */
export function servoFrame(packet: number, canId: number, data: Uint8Array, options?: AddressOptions): CanFrame {
  return { id: (packet << 8) | driveId(canId, options), extended: true, data };
}

export function isPacket(frame: CanFrame, packet: number, length: number): boolean {
  return frame.extended && frame.id >>> 8 === packet && frame.data.length === length;
}

export function encodeServoCommand(canId: number, command: ServoCommand, options?: AddressOptions): CanFrame {
  return servoFrame(oneOf('mode', command.mode, PACKETS), canId, payload(command), options);
}

function payload(command: ServoCommand): Uint8Array {
  const { duty, current, erpm, degrees, profile } = SERVO_LIMITS;
  switch (command.mode) {
    case 'duty':
      return int32(inRange('duty', command.duty, -duty, duty) * PER_DUTY);
    case 'current':
      return int32(inRange('current', command.current, -current, current) * PER_AMP);
    case 'brake':
      return int32(inRange('current', command.current, 0, current) * PER_AMP);
    case 'velocity':
      return int32(inRange('erpm', command.erpm, -erpm, erpm));
    case 'position-direct':
      return int32(inRange('degrees', command.degrees, -degrees, degrees) * PER_DEGREE);
    case 'origin':
      return Uint8Array.of(oneOf('origin', command.origin, ORIGIN_BYTES));
    case 'position': {
      const data = int32(inRange('degrees', command.degrees, -degrees, degrees) * PER_DEGREE, 8);
      writeInt16(data, 4, profileCount(inRange('erpm', command.erpm, -profile, profile)));
      writeInt16(data, 6, profileCount(inRange('acceleration', command.acceleration, 0, profile)));
      return data;
    }
  }
}

function int32(value: number, length = 4): Uint8Array {
  const data = new Uint8Array(length);
  writeInt32(data, 0, nearest(value));
  return data;
}

/** What a drive does with a speed or acceleration of 0 is unknown, so the least sent is one count. */
function profileCount(value: number): number {
  return nearest(value / ERPM_PER_COUNT) || (value < 0 ? -1 : 1);
}

/** Reads packets 0 to 6 as they are, in range or not. A frame too short for its packet gives undefined. */
export function decodeServoCommand(frame: CanFrame): (ServoCommand & { canId: number }) | undefined {
  if (!frame.extended) return undefined;
  const { data } = frame;
  const canId = frame.id & 0xff;
  const packet = frame.id >>> 8;
  if (packet === PACKETS.origin) {
    return data[0] < ORIGINS.length ? { canId, mode: 'origin', origin: ORIGINS[data[0]] } : undefined;
  }
  if (data.length < (packet === PACKETS.position ? 8 : 4)) return undefined;
  const value = readInt32(data, 0);
  switch (packet) {
    case PACKETS.duty:
      return { canId, mode: 'duty', duty: value / PER_DUTY };
    case PACKETS.current:
      return { canId, mode: 'current', current: value / PER_AMP };
    case PACKETS.brake:
      return { canId, mode: 'brake', current: value / PER_AMP };
    case PACKETS.velocity:
      return { canId, mode: 'velocity', erpm: value };
    case PACKETS['position-direct']:
      return { canId, mode: 'position-direct', degrees: value / PER_DEGREE };
    case PACKETS.position:
      return {
        canId,
        mode: 'position',
        degrees: value / PER_DEGREE,
        erpm: readInt16(data, 4) * ERPM_PER_COUNT,
        acceleration: readInt16(data, 6) * ERPM_PER_COUNT,
      };
    default:
      return undefined;
  }
}

export function decodeServoStatus(frame: CanFrame): ServoStatus | undefined {
  if (!isPacket(frame, STATUS, 8)) return undefined;
  const { data } = frame;
  const degrees = readInt16(data, 0) / 10;
  return {
    canId: frame.id & 0xff,
    degrees,
    saturated: Math.abs(degrees) >= SERVO_LIMITS.reportedDegrees,
    erpm: readInt16(data, 2) * ERPM_PER_COUNT,
    current: readInt16(data, 4) / 100,
    temperature: (data[6] << 24) >> 24,
    fault: data[7],
  };
}

export function encodeServoStatus(status: Omit<ServoStatus, 'saturated'>): CanFrame {
  const { reportedDegrees } = SERVO_LIMITS;
  const data = new Uint8Array(8);
  writeInt16(data, 0, nearest(inRange('degrees', status.degrees, -reportedDegrees, reportedDegrees) * 10));
  writeInt16(data, 2, nearest(inRange('erpm', status.erpm, -327_680, 327_670) / ERPM_PER_COUNT));
  writeInt16(data, 4, nearest(inRange('current', status.current, -327.68, 327.67) * 100));
  data[6] = nearest(inRange('temperature', status.temperature, -128, 127));
  data[7] = wholeInRange('fault', status.fault, 0, 0xff);
  return servoFrame(STATUS, status.canId, data);
}

/** The id of the drive, if this is the frame it sends once when its servo firmware starts. */
export function decodeServoStartup(frame: CanFrame): number | undefined {
  const matches = isPacket(frame, STARTUP, 4) && STARTUP_BYTES.every((byte, index) => frame.data[index] === byte);
  return matches ? frame.id & 0xff : undefined;
}

export function encodeServoStartup(canId: number): CanFrame {
  return servoFrame(STARTUP, canId, Uint8Array.from(STARTUP_BYTES));
}
