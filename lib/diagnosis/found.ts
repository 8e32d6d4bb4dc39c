import type { Firmware } from '../actuator/config';
import { mitFault, servoFault } from '../actuator/faults';
import { DEGREE } from '../actuator/quantity';
import type { Fault } from '../actuator/sample';
import { decodeMitReply } from '../codec/mit';
import { decodeServoStatus } from '../codec/servo';
import type { Dialect, Sighting } from './evidence';
import { ANY_RANGES } from './probe';
import type { BusFacts } from './silence';

/** A drive that a scan heard, with its latest readings. What it does not report is absent. */
export interface FoundDrive {
  canId: number;
  /** A setting that works with it. */
  firmware: Dialect;
  /** Every firmware that its frames fit. */
  candidates: Firmware[];
  note?: string;
  /** As the drive reports it: not inverted, and with no turns counted. */
  position?: number;
  units: 'deg';
  saturated?: true;
  erpm?: number;
  current?: number;
  temperature?: number;
  fault: Fault | null;
  /** The name of the actuator that is set to this id. */
  actuator?: string;
  /** Another controller is commanding it. */
  commanded?: true;
}

const SERVO_OR_V3 =
  'Servo and V3 firmware send the same status frame. "servo" works with both; choose "v3" if it is a V3 drive.';

export function describeDrive(drive: Sighting, { evidence, actuators }: BusFacts): FoundDrive {
  const { canId, dialect } = drive;
  const config = actuators.find((actuator) => actuator.canId === canId);
  const found: FoundDrive = { canId, firmware: dialect, candidates: [dialect], units: 'deg', fault: null };
  if (config) found.actuator = config.name;
  if (evidence.isCommanded(drive)) found.commanded = true;

  const none = new Uint8Array(0);
  if (dialect === 'mit') {
    const ranges = config?.firmware === 'mit' ? config.ranges : undefined;
    const data = evidence.mit.get(canId)?.reply ?? none;
    const reply = decodeMitReply({ id: canId, extended: false, data }, ranges ?? ANY_RANGES);
    if (!reply) return found;
    if (reply.temperature !== undefined) found.temperature = reply.temperature;
    const position = Math.round((100 * reply.position) / DEGREE) / 100 + 0;
    return { ...found, position, fault: mitFault(reply.error ?? 0) ?? null };
  }
  const data = evidence.servo.get(canId)?.status ?? none;
  const status = decodeServoStatus({ id: 0x2900 | canId, extended: true, data });
  if (!status) return found;
  const { degrees, saturated, erpm, current, temperature, fault } = status;
  return {
    ...found,
    candidates: ['servo', 'v3'],
    note: SERVO_OR_V3,
    ...(saturated ? { saturated } : { position: degrees }),
    erpm,
    current,
    temperature,
    fault: servoFault(fault) ?? null,
  };
}
