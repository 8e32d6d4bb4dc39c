import type { BlockKind, ParameterValues, ValueName } from '../codec/serial';
import type { ParameterFile } from '../files/parameter-file';
import type { FlashWrite } from './flash-log';

export const SERVICE_ACTIONS = [
  'identify',
  'values',
  'position-stream',
  'single-turn',
  'multi-turn',
  'reboot',
  'console',
  'read-parameters',
  'export-motor',
  'export-app',
  'diff',
  'write-parameters',
  'import',
  'restore',
  'read-mit-settings',
  'write-mit-settings',
  'calibrate',
  'switch-mode',
] as const;

export type ServiceAction = (typeof SERVICE_ACTIONS)[number];

/** Parameters that the user wants: named one by one, or a whole file. */
export type Wanted =
  { values: Record<BlockKind, ParameterValues> } | { file: ParameterFile; includeCalibration: boolean };

export interface CalibrationOptions {
  /** A */
  current: number;
  /** At which the flux linkage is measured. */
  duty: number;
}

/** An action with its payload, checked. */
export type ServiceTask =
  | { action: 'identify' | 'single-turn' | 'multi-turn' | 'reboot' | 'read-mit-settings' }
  | { action: 'read-parameters' | 'export-motor' | 'export-app' }
  | { action: 'values'; fields?: ValueName[] }
  | { action: 'position-stream'; duration: number }
  | { action: 'console'; command: string; listen?: number }
  | { action: 'diff' | 'write-parameters' | 'import' | 'restore'; wanted: Wanted }
  | { action: 'write-mit-settings'; settings: Record<string, number> }
  | ({ action: 'calibrate' } & CalibrationOptions)
  | { action: 'switch-mode'; mode: 'servo' | 'mit' };

/** Plain data, so that it can cross to the link process. */
export interface ServiceRequest {
  task: ServiceTask;
  /** `msg.confirm` was true. */
  confirmed: boolean;
  /** The node's tick for actions that are untried on hardware. */
  untried: boolean;
  backupFolder: string;
  /** There has been an emergency stop on this connection, and no reset since. */
  emergencyStopped?: boolean;
  /** As the last link process on this port left it. */
  flashLog?: readonly FlashWrite[];
}

export interface ServiceProgress {
  /** Stable and kebab-case, such as `backup` or `encoder`. */
  stage: string;
  message: string;
  [detail: string]: unknown;
}

/** What an action tells Node-RED's process while it runs. The log is for the next link process. */
export type ServiceNews = { progress: ServiceProgress } | { flashLog: readonly FlashWrite[] };
