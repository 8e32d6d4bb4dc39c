import type { Kind } from '../actuator/quantity';
import type { BlockKind, ParameterValues } from '../codec/serial';

/** A parameter that people change, under a name that says what it is. */
export interface NamedParameter {
  block: BlockKind;
  /** Its name in the vendor's files. */
  parameter: string;
  label: string;
  unit: string;
  /** Of the value on the wire. These catch slips; they are not safe limits for any one motor. */
  range: readonly [number, number];
  /** What the wire's 0, 1, 2 … stand for. */
  choices?: readonly (number | boolean)[];
}

export const UNIT_KINDS: Readonly<Record<string, Kind>> = {
  A: 'current',
  V: 'voltage',
  '°C': 'temperature',
  ms: 'duration',
  Hz: 'frequency',
};

const GAIN = [0, 100_000] as const;

export const NAMED_PARAMETERS: Readonly<Record<string, NamedParameter>> = {
  canId: app('controller_id', 'CAN id', '', [0, 254]),
  bitrate: {
    ...app('can_baud_rate', 'CAN bit rate', 'bit/s', [0, 7]),
    choices: [125_000, 250_000, 500_000, 1_000_000, 10_000, 20_000, 50_000, 75_000],
  },
  statusUpload: { ...app('send_can_status', 'Send status over CAN', '', [0, 5]), choices: [false, true] },
  statusRate: app('send_can_status_rate_hz', 'CAN status rate', 'Hz', [1, 2000]),
  timeout: app('timeout_msec', 'Command timeout (0 is off)', 'ms', [0, 600_000]),
  timeoutBrakeCurrent: app('timeout_brake_current', 'Braking after a timeout', 'A', [0, 60]),
  maxCurrent: motor('l_current_max', 'Motor current limit', 'A', [0, 200]),
  minCurrent: motor('l_current_min', 'Braking current limit', 'A', [-200, 0]),
  maxInputCurrent: motor('l_in_current_max', 'Supply current limit', 'A', [0, 200]),
  minInputCurrent: motor('l_in_current_min', 'Limit of current fed back', 'A', [-200, 0]),
  faultCurrent: motor('l_abs_current_max', 'Over-current fault', 'A', [0, 400]),
  maxErpm: motor('l_max_erpm', 'Forward speed limit', 'ERPM', [0, 200_000]),
  minErpm: motor('l_min_erpm', 'Reverse speed limit', 'ERPM', [-200_000, 0]),
  maxDuty: motor('l_max_duty', 'Duty limit', '', [0, 1]),
  minVoltage: motor('l_min_vin', 'Under-voltage fault', 'V', [0, 100]),
  maxVoltage: motor('l_max_vin', 'Over-voltage fault', 'V', [0, 100]),
  boardDerateTemperature: motor('l_temp_fet_start', 'Board temperature at which current is reduced', '°C', [0, 150]),
  maxBoardTemperature: motor('l_temp_fet_end', 'Board temperature limit', '°C', [0, 150]),
  motorDerateTemperature: motor('l_temp_motor_start', 'Motor temperature at which current is reduced', '°C', [0, 200]),
  maxMotorTemperature: motor('l_temp_motor_end', 'Motor temperature limit', '°C', [0, 200]),
  currentKp: motor('foc_current_kp', 'Current loop Kp', '', GAIN),
  currentKi: motor('foc_current_ki', 'Current loop Ki', '', GAIN),
  speedKp: motor('s_pid_kp', 'Speed loop Kp', '', GAIN),
  speedKi: motor('s_pid_ki', 'Speed loop Ki', '', GAIN),
  speedKd: motor('s_pid_kd', 'Speed loop Kd', '', GAIN),
  positionKp: motor('p_pid_kp', 'Position loop Kp', '', GAIN),
  positionKi: motor('p_pid_ki', 'Position loop Ki', '', GAIN),
  positionKd: motor('p_pid_kd', 'Position loop Kd', '', GAIN),
  // `si_motor_poles` and `si_gear_ratio` look like these two, and mean nothing.
  polePairs: motor('foc_encoder_ratio', 'Pole pairs', '', [1, 100]),
  gearRatio: motor('p_pid_ang_div', 'Gear ratio', '', [1, 1000]),
};

const BY_PARAMETER = new Map(Object.entries(NAMED_PARAMETERS).map(([name, row]) => [row.parameter, { name, ...row }]));

export function namedParameter(parameter: string): (NamedParameter & { name: string }) | undefined {
  return BY_PARAMETER.get(parameter);
}

/** A value from the wire as the user reads it, such as 1000000 for bit rate 3. */
export function shownValue(parameter: string, value: number): number | boolean {
  return BY_PARAMETER.get(parameter)?.choices?.[value] ?? value;
}

export interface ReadableSetting {
  value: number | boolean;
  unit: string;
  label: string;
  parameter: string;
}

export function readableSettings(values: ParameterValues): Record<string, ReadableSetting> {
  const settings: Record<string, ReadableSetting> = {};
  for (const [name, { parameter, label, unit }] of Object.entries(NAMED_PARAMETERS)) {
    if (parameter in values)
      settings[name] = { value: shownValue(parameter, values[parameter]), unit, label, parameter };
  }
  return settings;
}

function app(parameter: string, label: string, unit: string, range: NamedParameter['range']): NamedParameter {
  return { block: 'app', parameter, label, unit, range };
}

function motor(parameter: string, label: string, unit: string, range: NamedParameter['range']): NamedParameter {
  return { block: 'motor', parameter, label, unit, range };
}
