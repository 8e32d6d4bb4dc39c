import { viewOf } from './framing';
import { serialPacketOf } from './ids';
import type { SerialFrame } from './parser';
import { decodeValues, type PositionFormat, type SerialValues } from './values';

export interface SerialVersion {
  major: number;
  minor: number;
  /** One on V2. On V3: hardware, software and model. */
  names: string[];
  /** The processor's unique id, in hex. */
  uuid?: string;
}

export type SerialReply =
  | ({ type: 'version' } & SerialVersion)
  | { type: 'values'; values: SerialValues; format: PositionFormat }
  /** These two cannot be read by themselves: see `decodeMaskedValues` and `decodeStreamedPosition`. */
  | { type: 'masked-values' | 'streamed-position'; data: Uint8Array }
  | { type: 'print'; text: string }
  | { type: 'read-motor' | 'read-app' | 'read-default-motor' | 'read-default-app'; block: Uint8Array }
  /** Sent for a write that was rejected, too. */
  | { type: 'write-motor' | 'write-app' }
  | { type: 'measure-winding'; ohms: number; henries: number }
  | { type: 'measure-flux'; webers: number }
  /** Without `encoder`, the drive has none configured. */
  | { type: 'measure-encoder'; encoder?: { offset: number; ratio: number; inverted: boolean } };

const UUID_BYTES = 12;
const VERSION_TRAILER = UUID_BYTES + 2;
const NO_ENCODER = 1001;

/** Returns undefined for a frame that is no known reply, such as the echo of a command. */
export function decodeSerialReply({ generation, payload }: SerialFrame): SerialReply | undefined {
  const type = serialPacketOf(generation, payload[0]);
  const data = payload.subarray(1);
  const scaled = (at: number, divisor: number): number => viewOf(data).getInt32(at) / divisor;

  switch (type) {
    case 'version':
      return decodeVersion(data);
    case 'values': {
      const decoded = decodeValues(generation, data);
      return decoded && { type, ...decoded };
    }
    case 'masked-values':
    case 'streamed-position':
      return { type, data };
    case 'print':
      return { type, text: String.fromCharCode(...data) };
    case 'read-motor':
    case 'read-app':
    case 'read-default-motor':
    case 'read-default-app':
      return data.length >= 4 ? { type, block: data } : undefined;
    case 'write-motor':
    case 'write-app':
      return data.length === 0 ? { type } : undefined;
    case 'measure-winding':
      return data.length >= 8 ? { type, ohms: scaled(0, 1e6), henries: scaled(4, 1e9) } : undefined;
    case 'measure-flux':
      return data.length === 4 ? { type, webers: scaled(0, 1e7) } : undefined;
    case 'measure-encoder':
      if (data.length < 9) return undefined;
      if (scaled(0, 1e6) >= NO_ENCODER - 1) return { type };
      return { type, encoder: { offset: scaled(0, 1e6), ratio: scaled(4, 1e6), inverted: data[8] !== 0 } };
    default:
      return undefined;
  }
}

function decodeVersion(data: Uint8Array): SerialReply | undefined {
  // Zeros pass the CRC, and on V2 they have this reply's id.
  if (data.length < 2 || data.every((byte) => byte === 0)) return undefined;
  // Every program but the MIT one puts a small number before its name.
  let at = data[2] < 0x20 ? 3 : 2;
  const names: string[] = [];
  // The UUID may look like text, so only its place, counted from the end, tells where the names stop.
  while (at < data.length && (names.length === 0 || data.length - at > VERSION_TRAILER)) {
    const end = data.indexOf(0, at);
    const name = String.fromCharCode(...data.subarray(at, end < 0 ? data.length : end));
    if (!/^[ -~]+$/.test(name)) break;
    names.push(name);
    at += name.length + 1;
  }
  const version = { type: 'version' as const, major: data[0], minor: data[1], names };
  if (names.length === 0 || data.length - at < UUID_BYTES) return version;
  return { ...version, uuid: hexOf(data.subarray(at, at + UUID_BYTES)) };
}

export function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0').toUpperCase()).join('');
}
