import { type AddressOptions, readInt32, readUint16, writeInt16 } from './fields';
import type { CanFrame } from './frame';
import {
  commandCounts,
  type MitCommand,
  type MitRanges,
  readFirst,
  readSecond,
  scaleCommand,
  writePair,
} from './scaling';
import { isPacket, servoFrame } from './servo';

const FORCE = 8;
const DISABLE = 15;
const WIDE_POSITION = 0x2a;

/** In the fault byte of one status frame, this acknowledges the disable packet. It is not a fault. */
export const DISABLE_ACKNOWLEDGED = 0x77;

/** Packet 8: the MIT fields with the gains first. The drive answers with servo status frames. */
export function encodeForceCommand(
  canId: number,
  command: MitCommand,
  ranges: MitRanges,
  options?: AddressOptions,
): CanFrame {
  const { position, velocity, kp, kd, torque } = commandCounts(command, ranges);
  const data = new Uint8Array(8);
  writePair(data, 0, kp, kd);
  writeInt16(data, 3, position);
  writePair(data, 5, velocity, torque);
  return servoFrame(FORCE, canId, data, options);
}

export function decodeForceCommand(frame: CanFrame, ranges: MitRanges): (MitCommand & { canId: number }) | undefined {
  if (!isPacket(frame, FORCE, 8)) return undefined;
  const { data } = frame;
  const counts = {
    canId: frame.id & 0xff,
    position: readUint16(data, 3),
    velocity: readFirst(data, 5),
    kp: readFirst(data, 0),
    kd: readSecond(data, 0),
    torque: readSecond(data, 5),
  };
  return scaleCommand(counts, ranges);
}

/** Packet 15, from manual V3.2.0 on. Earlier firmware ignores it, so never rely on it alone to stop a motor. */
export function encodeDisable(canId: number, options?: AddressOptions): CanFrame {
  return servoFrame(DISABLE, canId, new Uint8Array(0), options);
}

/** Frame 0x2A, which a V3.2 drive can be set to send: a position that does not saturate at ±3200°. */
export function decodeWidePosition(frame: CanFrame): { canId: number; degrees: number } | undefined {
  if (!isPacket(frame, WIDE_POSITION, 4)) return undefined;
  return { canId: frame.id & 0xff, degrees: readInt32(frame.data, 0) / 100 };
}
