import { inRange, nearest } from '../fields';
import { encodeSerialFrame, type Generation, viewOf } from './framing';
import { SERIAL_IDS } from './ids';

/** In the drive's own units: output-shaft degrees, ERPM, ERPM/s and amperes. MIT setpoints are in radians. */
export type SerialCommand =
  | { type: 'version' | 'values' | 'alive' | 'reboot' | 'enter-bootloader' | 'start-servo' | 'start-mit' }
  | { type: 'read-motor' | 'read-app' | 'measure-winding' }
  | { type: 'multi-turn' | 'single-turn' | 'go-to-zero' }
  /** Writes flash, every time. */
  | { type: 'origin' }
  | { type: 'masked-values'; mask: number }
  | { type: 'position-stream'; on: boolean }
  | { type: 'duty'; duty: number }
  | { type: 'current' | 'brake' | 'handbrake' | 'measure-encoder'; current: number }
  | { type: 'speed'; erpm: number }
  | { type: 'position'; degrees: number }
  | { type: 'position-speed'; degrees: number; erpm: number; acceleration: number }
  /** V3 only. The manual calls `effort` amperes; the firmware treats it as N·m. */
  | { type: 'mit'; position: number; velocity: number; effort: number; kp: number; kd: number }
  | { type: 'console'; text: string }
  | { type: 'write-motor' | 'write-app'; block: Uint8Array }
  | { type: 'measure-flux'; current: number; minErpm: number; duty: number; ohms: number };

const INT32_MAX = 0x7fffffff;
/** ±100 turns (manual V1.0.8 §5.2.2). */
const MAX_DEGREES = 36000;
const STREAM_POSITION = 4;

/** The whole frame for a command. A value that does not fit its field is a RangeError: it never wraps. */
export function encodeSerialCommand(generation: Generation, command: SerialCommand): Uint8Array {
  const id = SERIAL_IDS[generation][command.type];
  if (id === undefined) {
    throw new RangeError(`A ${generation.toUpperCase()} drive has no serial command "${command.type}"`);
  }
  const data = dataOf(command);
  const payload = new Uint8Array(1 + data.length);
  payload[0] = id;
  payload.set(data, 1);
  return encodeSerialFrame(generation, payload);
}

// The drive does not check lengths, so each command has exactly the size that its handler reads.
function dataOf(command: SerialCommand): Uint8Array {
  switch (command.type) {
    case 'multi-turn':
    case 'single-turn':
    case 'go-to-zero':
      return words(0);
    case 'origin':
      return Uint8Array.of(1);
    case 'masked-values':
      return words(scaled('mask', command.mask, 1));
    case 'position-stream':
      return Uint8Array.of(command.on ? STREAM_POSITION : 0);
    case 'duty':
      return words(scaled('duty', command.duty, 1e5, 1));
    case 'current':
    case 'brake':
    case 'handbrake':
    case 'measure-encoder':
      return words(scaled('current', command.current, 1e3));
    case 'speed':
      return words(scaled('erpm', command.erpm, 1));
    case 'position':
      return words(scaled('degrees', command.degrees, 1e6));
    case 'position-speed':
      return words(
        scaled('degrees', command.degrees, 1e3, MAX_DEGREES),
        scaled('erpm', command.erpm, 1),
        scaled('acceleration', command.acceleration, 1),
      );
    case 'mit':
      return words(
        ...(['position', 'velocity', 'effort', 'kp', 'kd'] as const).map((field) => scaled(field, command[field], 1e3)),
      );
    case 'console':
      if (!/^[ -~]+$/.test(command.text)) {
        throw new RangeError('text must be one line of plain ASCII');
      }
      return new TextEncoder().encode(command.text);
    case 'write-motor':
    case 'write-app':
      return command.block;
    case 'measure-flux':
      return words(
        scaled('current', command.current, 1e3),
        scaled('minErpm', command.minErpm, 1e3),
        scaled('duty', command.duty, 1e3, 1),
        scaled('ohms', command.ohms, 1e6),
      );
    default:
      return new Uint8Array(0);
  }
}

function scaled(name: string, value: number, scale: number, limit = INT32_MAX / scale): number {
  return nearest(inRange(name, value, -limit, limit) * scale);
}

function words(...counts: number[]): Uint8Array {
  const data = new Uint8Array(4 * counts.length);
  const view = viewOf(data);
  counts.forEach((count, index) => view.setInt32(4 * index, count));
  return data;
}
