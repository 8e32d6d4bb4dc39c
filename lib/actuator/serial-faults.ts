import { FAULT_MESSAGES } from './faults';
import type { Fault } from './sample';

const GATE_DRIVER = 'Switch the drive off and on; if the fault returns, the board may be damaged.';
const SENSOR = 'Switch the drive on with the shaft at rest; if the fault returns, the board may be damaged.';

/** By number, from 1. These are not the numbers of the CAN status frame, but they share its vocabulary. */
const FAULTS: readonly (readonly [code: string, message: string])[] = [
  ['over-voltage', FAULT_MESSAGES['over-voltage']],
  ['under-voltage', FAULT_MESSAGES['under-voltage']],
  ['gate-driver', `The gate driver reports a fault. Look for a shorted motor wire. ${GATE_DRIVER}`],
  ['over-current', FAULT_MESSAGES['over-current']],
  ['driver-over-temperature', FAULT_MESSAGES['driver-over-temperature']],
  ['over-temperature', FAULT_MESSAGES['over-temperature']],
  ['gate-driver', `The gate driver's supply is too high. ${GATE_DRIVER}`],
  ['gate-driver', `The gate driver's supply is too low. ${GATE_DRIVER}`],
  ['under-voltage', "The supply of the drive's processor is too low. Check the power wiring and the supply."],
  ['watchdog-reset', 'The drive was restarted by its watchdog. Unless it was told to reboot, check its supply.'],
  ['encoder', FAULT_MESSAGES.encoder],
  ['encoder', "The encoder's signal is too weak. Check its magnet and its cable."],
  ['encoder', "The encoder's signal is too strong. Check its magnet and its cable."],
  ['flash-corruption', "The drive's flash memory is corrupt. Load its firmware again with the vendor's tool."],
  ['current-sensor', `Current sensor 1 has too large an offset. ${SENSOR}`],
  ['current-sensor', `Current sensor 2 has too large an offset. ${SENSOR}`],
  ['current-sensor', `Current sensor 3 has too large an offset. ${SENSOR}`],
  ['unbalanced-currents', 'The three phase currents do not add up. Look for a loose or broken motor wire.'],
  // In the firmware, and in no manual.
  ['over-current', "The drive's hardware protection cut the output. Look for a jam or a shorted motor wire."],
];

export const SERIAL_FAULT_CODES: readonly string[] = [...new Set(FAULTS.map(([code]) => code))];

export function serialFault(raw: number): Fault | undefined {
  if (raw === 0) return undefined;
  const [code, message] = FAULTS[raw - 1] ?? [
    'drive-fault',
    `The drive reports serial fault ${raw}, which no manual lists. Switch it off and on.`,
  ];
  return { code, message, raw };
}

/** The first number that stands for this code. */
export function serialFaultNumber(code: string): number | undefined {
  return FAULTS.findIndex(([candidate]) => candidate === code) + 1 || undefined;
}

export const NO_MIT_ON_V2 =
  'a V2 drive takes no MIT commands over the R-link. Connect it through a CAN adapter: SocketCAN, SLCAN (such as a ' +
  'CANable), USB-CAN-A or socketcand';
