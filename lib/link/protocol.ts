import type { Sample, Status } from '../actuator/sample';
import type { Memory } from '../control/memory';
import type { ErrorCode, Problem } from '../errors';
import type { LinkSettings } from './settings';

/** How often Node-RED's process shows that it is alive, and how often the link does, in ms. */
export const BEAT_PERIOD = 25;
export const PULSE_PERIOD = 250;

/** `at` is the time of sending, on the monotonic clock that the processes share. */
export type ToLink =
  | { type: 'open'; at: number; settings: LinkSettings }
  | { type: 'beat'; at: number }
  | { type: 'close'; at: number }
  | { type: 'call'; at: number; id: number; name: string; args: unknown };

export interface SampleReport {
  id: string;
  sample: Sample;
  /** The state or the fault is new. */
  changed: boolean;
}

export interface StatusReport {
  id: string;
  status: Status;
  memory: Memory;
}

export type FromLink =
  | { type: 'pulse' }
  | { type: 'port'; problem?: Problem }
  | { type: 'report'; samples: SampleReport[]; statuses: StatusReport[]; warning?: Problem }
  | { type: 'progress'; id: number; progress: unknown }
  | { type: 'reply'; id: number; result?: unknown; error?: { code: ErrorCode; message: string } };

/** What a handler in the link process is told of the call, beside its arguments. */
export interface CallContext<Progress = never> {
  /** When it was made, on the monotonic clock. */
  at: number;
  progress: (progress: Progress) => void;
}

/** Runs in the link process. Its arguments, progress and result cross by structured clone. */
export type Handler<Args, Result, Progress = never> = (
  args: Args,
  call: CallContext<Progress>,
) => Result | Promise<Result>;
