export { type AddressOptions, BROADCAST_ID } from './fields';
export type { CanFrame } from './frame';
export {
  decodeMitCommand,
  decodeMitReply,
  decodeMitSpecial,
  encodeMitCommand,
  encodeMitReply,
  encodeMitSpecial,
  type MitReply,
  mitReplyId,
  type MitSpecial,
} from './mit';
export type { MitCommand, MitRanges } from './scaling';
export {
  decodeServoCommand,
  decodeServoStartup,
  decodeServoStatus,
  encodeServoCommand,
  encodeServoStartup,
  encodeServoStatus,
  SERVO_LIMITS,
  type ServoCommand,
  type ServoOrigin,
  type ServoStatus,
} from './servo';
export { decodeForceCommand, decodeWidePosition, DISABLE_ACKNOWLEDGED, encodeDisable, encodeForceCommand } from './v3';
export * as serial from './serial';
