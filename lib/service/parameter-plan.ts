import { type BlockKind, PARAMETER_FIELDS, type ParameterValues } from '../codec/serial';
import { AkError } from '../errors';
import type { Wanted } from './actions';
import { backupFacts } from './backup';
import { isMitLimit, isNote } from './parameter-extras';
import { namedParameter, shownValue } from './parameter-names';

export interface ParameterChange {
  block: BlockKind;
  parameter: string;
  /** The readable name, where there is one. `from` and `to` are then in its terms. */
  name?: string;
  unit?: string;
  from: number | boolean;
  to: number | boolean;
}

export interface SkippedParameter {
  parameter: string;
  reason: 'calibration' | 'locked' | 'not-on-drive';
}

/** What a write would do to one block. */
export interface ParameterPlan {
  patch: ParameterValues;
  changes: ParameterChange[];
  skipped: SkippedParameter[];
  warnings: string[];
}

/** Measured on one motor, and wrong for the next. The firmware keeps its two origins in the unused IMU fields. */
const PER_UNIT = new Set([
  'foc_encoder_offset',
  'foc_encoder_inverted',
  'foc_motor_r',
  'foc_motor_l',
  'foc_motor_flux_linkage',
  'imu_conf.rot_pitch',
  'imu_conf.rot_yaw',
]);

/** A change to any of these could cut off the serial line, and with it the way back. */
const LOCKED = new Set(['app_uart_baudrate', 'app_to_use', 'permanent_uart_enabled']);

const ORDERED_PAIRS = [
  ['l_min_vin', 'l_max_vin'],
  ['l_temp_fet_start', 'l_temp_fet_end'],
  ['l_temp_motor_start', 'l_temp_motor_end'],
  ['l_min_duty', 'l_max_duty'],
];

const MOST_LISTED = 12;

export function blocksOf(wanted: Wanted): BlockKind[] {
  if ('file' in wanted) return [wanted.file.kind];
  return (['motor', 'app'] as const).filter((block) => Object.keys(wanted.values[block]).length > 0);
}

export function planParameters(block: BlockKind, current: ParameterValues, wanted: Wanted): ParameterPlan {
  const fromFile = 'file' in wanted;
  const patch: ParameterValues = {};
  const skipped: SkippedParameter[] = [];

  for (const [parameter, value] of Object.entries(fromFile ? wanted.file.values : wanted.values[block])) {
    if (sameValue(block, parameter, current[parameter], value)) continue;
    if (LOCKED.has(parameter) && !fromFile) {
      throw new AkError('AK_UNSUPPORTED', `${parameter} cannot be changed here: that could cut off the serial line.`);
    }
    if (LOCKED.has(parameter)) skipped.push({ parameter, reason: 'locked' });
    else if (fromFile && !wanted.includeCalibration && PER_UNIT.has(parameter)) {
      skipped.push({ parameter, reason: 'calibration' });
    } else patch[parameter] = value;
  }
  for (const parameter of Object.keys(fromFile ? wanted.file.extras : {})) {
    if (!isNote(parameter)) skipped.push({ parameter, reason: 'not-on-drive' });
  }

  // What a drive had before a write must be able to go back, however odd it looks.
  const backedUp = (fromFile && backupFacts(wanted.file)?.values) || {};
  const fresh = Object.entries(patch).filter(([parameter, value]) => value !== backedUp[parameter]);
  checkSense(Object.fromEntries(fresh), { ...current, ...patch });
  const warnings = [...warningsFor(patch), ...omissions(skipped)];
  return { patch, changes: changesBetween(block, current, patch), skipped, warnings };
}

export function changesBetween(block: BlockKind, before: ParameterValues, after: ParameterValues): ParameterChange[] {
  return Object.entries(after)
    .filter(([parameter, value]) => !sameValue(block, parameter, before[parameter], value))
    .map(([parameter, value]) => {
      const named = namedParameter(parameter);
      const [from, to] = [before[parameter], value].map((each) => shownValue(parameter, each));
      return { block, parameter, ...(named && { name: named.name, unit: named.unit }), from, to };
    });
}

export function describeChanges(changes: readonly ParameterChange[]): string {
  return listOf(
    changes.map(
      ({ name, parameter, from, to, unit }) => `${name ?? parameter} ${from} → ${to}${unit ? ` ${unit}` : ''}`,
    ),
  );
}

function sameValue(block: BlockKind, parameter: string, a: number, b: number): boolean {
  if (a === b || Object.is(a, b)) return true;
  // The firmware builds its floats with arithmetic of its own, which may differ in the last bit.
  const float = PARAMETER_FIELDS[block].get(parameter)?.type === 'f32';
  return float && Math.abs(Math.fround(a) - Math.fround(b)) <= Math.abs(Math.fround(b)) * 2 ** -23;
}

function checkSense(patch: ParameterValues, result: ParameterValues): void {
  const nameOf = (parameter: string): string => namedParameter(parameter)?.name ?? parameter;
  for (const [parameter, value] of Object.entries(patch)) {
    const [min, max] = namedParameter(parameter)?.range ?? [-Infinity, Infinity];
    if (value < min || value > max) {
      throw new AkError('AK_LIMIT', `${nameOf(parameter)} (${parameter}) must be from ${min} to ${max}, not ${value}.`);
    }
  }
  for (const [low, high] of ORDERED_PAIRS) {
    if ((low in patch || high in patch) && result[low] > result[high]) {
      const order = `${nameOf(low)} (${result[low]}) would be above ${nameOf(high)} (${result[high]})`;
      throw new AkError('AK_LIMIT', `${order}. Change the two together.`);
    }
  }
}

function warningsFor(patch: ParameterValues): string[] {
  const warnings: string[] = [];
  if ('foc_encoder_ratio' in patch || 'p_pid_ang_div' in patch) {
    warnings.push('The pole pairs or the gear ratio change: these values are for another model of motor.');
  }
  if ('m_invert_direction' in patch) warnings.push('The direction of rotation is reversed.');
  if (patch.timeout_msec === 0) warnings.push('With no timeout, the drive runs its last command for ever.');
  if (patch.send_can_status === 0) warnings.push('With status upload off, the drive gives no feedback over CAN.');
  if ('controller_id' in patch || 'can_baud_rate' in patch) {
    warnings.push('The CAN id or bit rate changes: change it too in the flows that use this drive.');
  }
  return warnings;
}

/** What an import leaves alone, in words. */
function omissions(skipped: SkippedParameter[]): string[] {
  const names = (wanted: SkippedParameter['reason']): string[] =>
    skipped.filter(({ reason }) => reason === wanted).map(({ parameter }) => parameter);
  const unplaced = names('not-on-drive');
  const groups: [string[], string, string][] = [
    [names('calibration'), 'Calibration and origins', 'they belong to one unit. Set includeCalibration to write them'],
    [names('locked'), 'Settings of the serial line', 'a change could cut it off'],
    [unplaced.filter(isMitLimit), 'MIT limits', "the drive keeps its own. Only the vendor's tool can change them"],
    [unplaced.filter((name) => !isMitLimit(name)), 'Unknown names', 'check their spelling'],
  ];
  return groups
    .filter(([parameters]) => parameters.length > 0)
    .map(([parameters, what, why]) => `${what} (${listOf(parameters)}) are not written: ${why}.`);
}

function listOf(items: string[]): string {
  const rest = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
