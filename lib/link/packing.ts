import type { FromLink } from './protocol';

export type Packed = FromLink | string;

/**
 * Plain samples cross as JSON text. Node's serializer keeps hold of each object it has sent until it is collected
 * itself, which turns a stream of them into long-lived garbage, and so into pauses of several milliseconds.
 */
export function pack(message: FromLink): Packed {
  return message.type === 'report' && message.statuses.length === 0 ? JSON.stringify(message) : message;
}

export function unpack(packed: Packed): FromLink {
  return typeof packed === 'string' ? (JSON.parse(packed) as FromLink) : packed;
}
