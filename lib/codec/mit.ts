import { BROADCAST_ID, driveId, inRange, nearest, oneOf, readUint16, wholeInRange, writeInt16 } from './fields';
import type { CanFrame } from './frame';
import {
  commandCounts,
  type MitCommand,
  type MitRanges,
  readFirst,
  readSecond,
  scaleCommand,
  signedCount,
  signedValue,
  TOP_12,
  TOP_16,
  writePair,
} from './scaling';

export type { MitCommand };
export type MitSpecial = 'enter' | 'exit' | 'zero';

/** SI units at the output shaft. Each of the three readings wraps around beyond its range. */
export interface MitReply {
  canId: number;
  position: number;
  velocity: number;
  torque: number;
  /** °C. Old firmware replies with 6 bytes, without this and `error`. */
  temperature?: number;
  /** A bit mask. */
  error?: number;
}

const SPECIAL_BYTES = { enter: 0xfc, exit: 0xfd, zero: 0xfe } as const;
const SPECIALS = Object.keys(SPECIAL_BYTES) as MitSpecial[];
/** Old firmware replies on this id instead of its own. */
const MASTER_ID = 0;
const TEMPERATURE_OFFSET = 40;

/** Seven FF bytes open enter, exit and zero, and also undocumented frames such as the jump to the bootloader. */
function isReserved(data: Uint8Array): boolean {
  for (let index = 0; index < 7; index++) if (data[index] !== 0xff) return false;
  return true;
}

function isCommandShaped(frame: CanFrame): boolean {
  return !frame.extended && frame.data.length === 8;
}

export function encodeMitCommand(canId: number, command: MitCommand, ranges: MitRanges): CanFrame {
  const { position, velocity, kp, kd, torque } = commandCounts(command, ranges);
  const data = new Uint8Array(8);
  writeInt16(data, 0, position);
  writePair(data, 2, velocity, kp);
  writePair(data, 5, kd, torque);
  // Changing the torque instead could land on another reserved frame.
  if (isReserved(data)) writePair(data, 5, kd - 1, torque);
  return { id: driveId(canId), extended: false, data };
}

export function encodeMitSpecial(canId: number, special: MitSpecial): CanFrame {
  const data = new Uint8Array(8).fill(0xff);
  data[7] = oneOf('special', special, SPECIAL_BYTES);
  return { id: driveId(canId), extended: false, data };
}

/** Undefined for any frame that opens with seven FF bytes. A reply has the same shape: ask `mitReplyId` first. */
export function decodeMitCommand(frame: CanFrame, ranges: MitRanges): (MitCommand & { canId: number }) | undefined {
  const { data } = frame;
  if (!isCommandShaped(frame) || isReserved(data)) return undefined;
  const counts = {
    canId: frame.id,
    position: readUint16(data, 0),
    velocity: readFirst(data, 2),
    kp: readSecond(data, 2),
    kd: readFirst(data, 5),
    torque: readSecond(data, 5),
  };
  return scaleCommand(counts, ranges);
}

export function decodeMitSpecial(frame: CanFrame): MitSpecial | undefined {
  if (!isCommandShaped(frame) || !isReserved(frame.data)) return undefined;
  return SPECIALS.find((special) => SPECIAL_BYTES[special] === frame.data[7]);
}

/**
 * The drive that this frame is a reply from. Another controller's command passes for one when its first byte happens
 * to equal its id: nothing on the wire tells them apart.
 */
export function mitReplyId(frame: CanFrame): number | undefined {
  const { data } = frame;
  if (frame.extended || (data.length !== 6 && data.length !== 8)) return undefined;
  const canId = data[0];
  return canId !== BROADCAST_ID && (frame.id === canId || frame.id === MASTER_ID) ? canId : undefined;
}

export function decodeMitReply(frame: CanFrame, ranges: MitRanges): MitReply | undefined {
  const canId = mitReplyId(frame);
  if (canId === undefined) return undefined;
  const { data } = frame;
  const position = signedValue(readUint16(data, 1), ranges.position, TOP_16);
  const velocity = signedValue(readFirst(data, 3), ranges.velocity, TOP_12);
  const torque = signedValue(readSecond(data, 3), ranges.torque, TOP_12);
  if (data.length === 6) return { canId, position, velocity, torque };
  return { canId, position, velocity, torque, temperature: data[6] - TEMPERATURE_OFFSET, error: data[7] };
}

/** 8 bytes when the reply has a temperature, and otherwise 6. `replyId` is the frame's id: the drive's own, or 0. */
export function encodeMitReply(reply: MitReply, ranges: MitRanges, replyId = reply.canId): CanFrame {
  const data = new Uint8Array(reply.temperature === undefined ? 6 : 8);
  data[0] = driveId(reply.canId);
  writeInt16(data, 1, signedCount('position', reply.position, ranges.position, TOP_16));
  const velocity = signedCount('velocity', reply.velocity, ranges.velocity, TOP_12);
  writePair(data, 3, velocity, signedCount('torque', reply.torque, ranges.torque, TOP_12));
  if (reply.temperature !== undefined) {
    const temperature = inRange('temperature', reply.temperature, -TEMPERATURE_OFFSET, 0xff - TEMPERATURE_OFFSET);
    data[6] = nearest(temperature) + TEMPERATURE_OFFSET;
    data[7] = wholeInRange('error', reply.error ?? 0, 0, 0xff);
  }
  return { id: wholeInRange('replyId', replyId, 0, 0x7ff), extended: false, data };
}
