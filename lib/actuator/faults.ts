import { DISABLE_ACKNOWLEDGED } from '../codec/v3';
import type { Fault } from './sample';

/** The cause and the remedy for each fault that a drive can report. */
export const FAULT_MESSAGES = {
  'over-temperature': 'The motor is too hot. Let it cool, and reduce the load or the time spent holding it.',
  'over-current':
    'The drive measured too much current. Look for a jam or a shorted motor wire, and lower the gains or the load.',
  'over-voltage':
    'The supply voltage is too high. Check the supply; braking feeds energy back into it, so slow down more gently.',
  'under-voltage':
    'The supply voltage is too low. Check the battery, the power wiring and the current limit of the supply.',
  encoder: 'The drive cannot read its encoder. Switch it off and on, and calibrate it if the fault returns.',
  'driver-over-temperature': 'The driver board is too hot. Let it cool, and reduce the current or improve the cooling.',
  stall: 'The motor has stalled. Remove what blocks the shaft, or reduce the load.',
} as const;

export type DriveFaultCode = keyof typeof FAULT_MESSAGES;

/** The fault byte of a servo or V3 status frame, by manual V1.0.15 and later. */
export const SERVO_FAULT_BYTES: Readonly<Record<DriveFaultCode, number>> = {
  'over-temperature': 1,
  'over-current': 2,
  'over-voltage': 3,
  'under-voltage': 4,
  encoder: 5,
  'driver-over-temperature': 6,
  stall: 7,
};

/** The error byte of a MIT reply. No manual defines it; this is what the AK80-64's firmware of 2024 does. */
export const MIT_ERROR_BITS = { overCurrent: 1, hot: 2, overheated: 4 } as const;

const SERVO_CODES = new Map(Object.entries(SERVO_FAULT_BYTES).map(([code, byte]) => [byte, code as DriveFaultCode]));

function known(code: DriveFaultCode, raw: number): Fault {
  return { code, message: FAULT_MESSAGES[code], raw };
}

function unknown(raw: number): Fault {
  const message = `The drive reports fault ${raw}, which is not a known one. Switch it off and on, and look the number up in its manual.`;
  return { code: 'drive-fault', message, raw };
}

export function servoFault(byte: number): Fault | undefined {
  if (byte === 0 || byte === DISABLE_ACKNOWLEDGED) return undefined;
  const code = SERVO_CODES.get(byte);
  return code ? known(code, byte) : unknown(byte);
}

/**
 * Any bit counts as a fault, even the one for 81 to 119 °C, at which the drive keeps running: other firmware may
 * use the servo numbers, where the same value is an over-current.
 */
export function mitFault(byte: number): Fault | undefined {
  if (byte === 0) return undefined;
  const { overCurrent, hot, overheated } = MIT_ERROR_BITS;
  if (byte & ~(overCurrent | hot | overheated)) return unknown(byte);
  return known(byte & overCurrent ? 'over-current' : 'over-temperature', byte);
}
