import type { Firmware, Motor } from '../../actuator/config';
import type { Clock } from '../../clock';
import type { BlockKind, Generation } from '../../codec/serial';
import type { ServoLoops } from '../servo-loops';

export interface SerialDriveSettings {
  /** The program that it starts with. `servo` and `mit` are V2 boards, which hold both. */
  firmware: Firmware;
  motor: Motor;
  /** Goes into the name that the drive gives (AK80-9). */
  model?: string;
  /** 104 on servo and V3 firmware, and 1 on MIT. */
  canId?: number;
  /** Where the shaft starts, in rad. */
  position?: number;
  /** V2 servo: answer nothing but the request for all values, as old firmware may. Setpoints still work. */
  valuesOnly?: boolean;
  /** V3: the length of the reply with all values (85). With 73, positions are integers as on V2. */
  valuesLength?: 73 | 81 | 85;
  /** V2: start in the bootloader and stay there. */
  bootloader?: boolean;
  /** Acknowledge parameter writes and keep the old values, as the firmware does on a wrong signature. */
  rejectWrites?: boolean;
  /** Parameter blocks to start with, signature first. */
  blocks?: Partial<Record<BlockKind, Uint8Array>>;
}

export type ProgramName = Firmware | 'bootloader';

/** What outlives a restart. */
export interface Flash {
  blocks: Record<BlockKind, Uint8Array>;
  /** By console command. */
  mitSettings: Record<string, number>;
  /** The program that the bootloader starts. */
  program: Firmware;
  writes: number;
}

/** The hardware that a program runs on. */
export interface Board {
  readonly clock: Clock;
  readonly generation: Generation;
  readonly settings: SerialDriveSettings;
  readonly loops: ServoLoops;
  readonly flash: Flash;
  /** The serial fault number. 0 is none. */
  readonly fault: number;
  reply(id: number, data?: Uint8Array): void;
  print(text: string): void;
  /** A timer that ends with the program. Returns a function that cancels it. */
  after(ms: number, callback: () => void): () => void;
  /** Ends this program. The board is deaf for a moment, and then runs that one, or else starts as on power-up. */
  restart(program?: ProgramName): void;
}

export interface Program {
  /** `alone` is false when the frame came in one burst with other bytes. */
  receive(payload: Uint8Array, alone: boolean): void;
}

export const DEGREE = Math.PI / 180;

/** The version, a spare byte unless it is undefined, the names, a UUID and two more bytes. */
export function versionData(spare: number | undefined, ...names: string[]): Uint8Array {
  const head = Buffer.from(spare === undefined ? [5, 1] : [5, 1, spare]);
  return Buffer.concat([
    head,
    Buffer.from(`${names.join('\0')}\0`),
    Buffer.from('A0A1A2A3A4A5A6A7A8A9AAAB0000', 'hex'),
  ]);
}

/** As the processor converts a float: toward the nearest end of the range, rather than around it. */
export function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, Math.round(value))));
  return bytes;
}
