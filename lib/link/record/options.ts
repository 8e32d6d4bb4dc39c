import { badInput, keyword } from '../../actuator/payload';
import { quote } from '../../actuator/quantity';
import { badConfig, choiceSetting, textSetting, type RawSettings } from '../../actuator/setting';

export const RECORD_KINDS = ['telemetry', 'frames'] as const;
export type RecordKind = (typeof RECORD_KINDS)[number];

export interface RecordOptions {
  what: RecordKind;
  path?: string;
}

const LONGEST_PATH = 1024;

function isPath(text: string): boolean {
  return text.length <= LONGEST_PATH && !/\p{Cc}/u.test(text);
}

const PATH_RULE = `it must be a path, on one line of at most ${LONGEST_PATH} characters`;

/** Checks an `ak-record`'s settings. Throws AK_BAD_CONFIG. */
export function parseRecordOptions(settings: RawSettings): RecordOptions {
  const path = textSetting(settings, 'path');
  if (path !== undefined && !isPath(path)) throw badConfig(`path is ${quote(path)}; ${PATH_RULE}`);
  return { what: choiceSetting(settings, 'what', RECORD_KINDS), path };
}

/** A dashboard's switch sends true and false. */
export function parseRecordAction(payload: unknown): 'start' | 'stop' {
  const action = typeof payload === 'boolean' ? (payload ? 'start' : 'stop') : keyword(payload, ['start', 'stop']);
  if (!action) throw badInput(`payload is ${quote(payload)}; it must be "start" or "stop"`);
  return action;
}

export function parseFilename(filename: unknown): string | undefined {
  if (filename === undefined) return undefined;
  if (typeof filename !== 'string' || !isPath(filename))
    throw badInput(`msg.filename is ${quote(filename)}; ${PATH_RULE}`);
  return filename.trim() || undefined;
}
