import { AkError } from '../../errors';
import { APP_FIELDS } from './app-fields';
import { viewOf } from './framing';
import { MOTOR_FIELDS } from './motor-fields';
import { hexOf } from './replies';

/** A drive keeps two blocks of parameters: the vendor's tool saves them as .McParams and .AppParams. */
export type BlockKind = 'motor' | 'app';
export type ParameterValues = Record<string, number>;

type FieldType = 'u8' | 'i8' | 'u16' | 'i16' | 'u32' | 'i32' | 'f32';

export interface ParameterField {
  name: string;
  type: FieldType;
  /** From the start of the signature. */
  offset: number;
}

const FLOAT32_MAX = 3.4028235e38;

const TYPES = {
  u8: { size: 1, access: 'Uint8', min: 0, max: 0xff },
  i8: { size: 1, access: 'Int8', min: -0x80, max: 0x7f },
  u16: { size: 2, access: 'Uint16', min: 0, max: 0xffff },
  i16: { size: 2, access: 'Int16', min: -0x8000, max: 0x7fff },
  u32: { size: 4, access: 'Uint32', min: 0, max: 0xffffffff },
  i32: { size: 4, access: 'Int32', min: -0x80000000, max: 0x7fffffff },
  f32: { size: 4, access: 'Float32', min: -FLOAT32_MAX, max: FLOAT32_MAX },
} as const;

export const PARAMETER_FIELDS: Record<BlockKind, ReadonlyMap<string, ParameterField>> = {
  motor: layOut(MOTOR_FIELDS),
  app: layOut(APP_FIELDS),
};

const V2_MOTOR_LENGTH = 437;

const KNOWN_LAYOUTS = [
  { kind: 'motor', signature: 'DC733EBD', length: V2_MOTOR_LENGTH },
  // V3.2 adds ten floats, its MIT limits, in an order that is not established. They are never changed.
  { kind: 'motor', signature: '6FE6775A', length: 477 },
  { kind: 'app', signature: '92A2DE2E', length: 389 },
];

export function signatureOf(block: Uint8Array): string {
  return hexOf(block.subarray(0, 4));
}

export function isKnownLayout(kind: BlockKind, block: Uint8Array): boolean {
  const signature = signatureOf(block);
  return KNOWN_LAYOUTS.some(
    (known) => known.kind === kind && known.signature === signature && known.length === block.length,
  );
}

/** Every value of a block by its name. A float is given as the shortest decimal that means the same 32 bits. */
export function decodeParameters(kind: BlockKind, block: Uint8Array): ParameterValues {
  requireKnown(kind, block);
  const view = viewOf(block);
  const values: ParameterValues = {};
  for (const { name, type, offset } of PARAMETER_FIELDS[kind].values()) {
    const value = view[`get${TYPES[type].access}`](offset);
    values[name] = type === 'f32' ? shortestFloat(value) : value;
  }
  return values;
}

/** The floats that follow the named fields of a V3 motor block. The other known layouts have none. */
export function unplacedFloats(block: Uint8Array): number[] {
  const rest = viewOf(block.subarray(V2_MOTOR_LENGTH));
  return Array.from({ length: rest.byteLength >> 2 }, (_, index) => rest.getFloat32(4 * index));
}

/** A copy of the block with those values changed, and every other byte as it was. */
export function patchParameters(kind: BlockKind, block: Uint8Array, changes: ParameterValues): Uint8Array {
  requireKnown(kind, block);
  const patched = Uint8Array.from(block);
  for (const [name, value] of Object.entries(changes)) {
    const { type, offset } = checkParameter(kind, name, value);
    viewOf(patched)[`set${TYPES[type].access}`](offset, value);
  }
  return patched;
}

/** The field of that name, provided that it can hold the value. */
export function checkParameter(kind: BlockKind, name: string, value: number): ParameterField {
  const field = PARAMETER_FIELDS[kind].get(name);
  if (!field) throw new AkError('AK_BAD_INPUT', `There is no ${kind} parameter "${name}".`);
  const { min, max } = TYPES[field.type];
  const whole = field.type !== 'f32';
  if (!(value >= min && value <= max) || (whole && !Number.isInteger(value))) {
    const expected = whole ? `a whole number from ${min} to ${max}` : 'a number that fits 32 bits';
    throw new AkError('AK_BAD_INPUT', `${name} must be ${expected}, not ${value}.`);
  }
  return field;
}

function requireKnown(kind: BlockKind, block: Uint8Array): void {
  if (isKnownLayout(kind, block)) return;
  throw new AkError(
    'AK_UNSUPPORTED',
    `This firmware's ${kind} parameters have an unknown layout (signature ${signatureOf(block)}, ${block.length} ` +
      "bytes), so they can only be read as bytes. Use the vendor's tool to view or change them.",
  );
}

function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits += 1) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return Number(value.toPrecision(9));
}

function layOut(types: Record<string, FieldType>): Map<string, ParameterField> {
  const fields = new Map<string, ParameterField>();
  let offset = 4;
  for (const [name, type] of Object.entries(types)) {
    fields.set(name, { name, type, offset });
    offset += TYPES[type].size;
  }
  return fields;
}
