export { encodeSerialCommand, type SerialCommand } from './commands';
export { crc16, encodeSerialFrame, type Generation, MAX_SERIAL_PAYLOAD } from './framing';
export { SERIAL_IDS, type SerialPacket, serialPacketOf } from './ids';
export {
  type BlockKind,
  checkParameter,
  decodeParameters,
  isKnownLayout,
  PARAMETER_FIELDS,
  type ParameterField,
  type ParameterValues,
  patchParameters,
  signatureOf,
} from './parameters';
export { type SerialFrame, SerialParser } from './parser';
export { decodeSerialReply, type SerialReply, type SerialVersion } from './replies';
export {
  decodeMaskedValues,
  decodeStreamedPosition,
  type PositionFormat,
  type SerialValues,
  VALUE_NAMES,
  type ValueName,
  valuesMask,
} from './values';
