import type { Problem } from '../errors';
import type { Units } from './config';

export type State = 'offline' | 'idle' | 'active' | 'stopping' | 'tripped';
export type ActiveLimit = 'min-position' | 'max-position' | 'velocity' | 'current' | 'torque';

export interface Fault {
  code: string;
  message: string;
  /** The drive's own fault byte. */
  raw?: number;
}

/** One report from a drive: SI units at the output shaft, in the drive's own frame. What it did not say is absent. */
export interface Reading {
  /** As on the wire: not unwrapped, inverted or offset. */
  position?: number;
  /** The position field is stuck at the end of its range. */
  saturated?: boolean;
  velocity?: number;
  erpm?: number;
  current?: number;
  torque?: number;
  /** Of the driver board. */
  temperature?: number;
  fault?: Fault;
  // Over R-link only.
  motorTemperature?: number;
  voltage?: number;
  duty?: number;
  inputCurrent?: number;
  id?: number;
  iq?: number;
  vd?: number;
  vq?: number;
}

/** What `ak-telemetry` emits: a reading in the user's frame and units, with what the link knows. */
export interface Sample extends Omit<Reading, 'fault'> {
  actuator: string;
  /** ms since 1970. */
  timestamp: number;
  units: Units;
  state: State;
  fault: Fault | null;
  /** Current times the model's torque constant, for drives that report no torque. */
  estimatedTorque?: number;
  /** The position being commanded now. */
  target?: number;
  limit?: ActiveLimit;
  /** Stopped, and holding its position under power. */
  holding?: true;
  /** The drive came back from a dropout at another position. Cleared by `reset`. */
  referenceLost?: true;
  /** The likely reason why there are no readings. */
  problem?: Problem;
}

/** The part of a sample that changes rarely, and that a node's status shows. */
export type Status = Pick<Sample, 'state' | 'fault' | 'limit' | 'holding' | 'saturated' | 'referenceLost' | 'problem'>;

/** The fields of a sample that hold a number, any of which may be absent. */
export const READING_FIELDS = [
  'position',
  'velocity',
  'current',
  'torque',
  'estimatedTorque',
  'temperature',
  'target',
  'erpm',
  'voltage',
  'duty',
  'inputCurrent',
  'motorTemperature',
  'id',
  'iq',
  'vd',
  'vq',
] as const satisfies readonly (keyof Sample)[];
