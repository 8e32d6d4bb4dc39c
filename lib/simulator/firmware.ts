import type { Firmware, Motor } from '../actuator/config';
import type { CanFrame } from '../codec/frame';
import type { MitRanges } from '../codec/scaling';

export interface DriveSettings {
  canId: number;
  firmware: Firmware;
  motor: Motor;
  /** Needed for `mit`. A `v3` drive without them ignores force control. */
  ranges?: MitRanges;
  /** Where the shaft starts, in rad. */
  position?: number;
  /** Milliseconds without a command after which the motor goes limp; 0 is never. Servo and V3: 1000. MIT: 0. */
  timeout?: number;
  /** Servo and V3: status frames a second (50). 0 is status upload off. */
  statusRate?: number;
  /** Servo and V3: report the position folded into one turn. */
  singleTurn?: boolean;
  /** V3: send a status frame after each command, and none unprompted. */
  query?: boolean;
  /** V3: obey the disable packet, as firmware does from V3.2 on. */
  disablePacket?: boolean;
  /** MIT: the id to reply on. The drive's own, unless this is 0 as on old firmware. */
  replyId?: number;
  /** MIT: 8, or 6 as on old firmware, which reports no temperature or error. */
  replyLength?: 6 | 8;
  /** MIT: milliseconds for which the drive is deaf after the zero frame (0). Some take up to a second. */
  zeroSilence?: number;
}

/** The program that a simulated drive runs on its control loops. */
export interface SimulatedFirmware {
  /** Whether the power stage is switched on. */
  readonly enabled: boolean;
  start(): void;
  stop(): void;
  /** Catches up with the clock, and stops the motor if there is a fault. */
  update(): void;
  /** Returns the drive's answer, if it gives one. */
  receive(frame: CanFrame): CanFrame | undefined;
  /** The byte for each fault code that this firmware can report. */
  readonly faultBytes: Readonly<Record<string, number>>;
  /** The fault byte imposed from outside. 0 is none. */
  fault: number;
}
