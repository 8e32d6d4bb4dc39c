import { type Generation, viewOf } from './framing';

/** How a drive sends positions: V2 and early V3 as scaled integers, later V3 as floats. */
export type PositionFormat = 'integer' | 'float';

type WireType = 'u8' | 'i16' | 'i32' | 'u32' | 'f32' | 'spare';

const SIZES: Record<WireType, number> = { u8: 1, i16: 2, i32: 4, u32: 4, f32: 4, spare: 6 };

/** Name, type and divisor, in the order of the reply. A field's index is its bit in a mask. */
const FIELDS = [
  ['boardTemperature', 'i16', 10],
  ['motorTemperature', 'i16', 10],
  ['outputCurrent', 'i32', 100],
  ['inputCurrent', 'i32', 100],
  ['id', 'i32', 100],
  ['iq', 'i32', 100],
  ['duty', 'i16', 1000],
  ['erpm', 'i32', 1],
  ['voltage', 'i16', 10],
  // The manuals call the next six reserved; the names are VESC's.
  ['ampHours', 'i32', 1e4],
  ['ampHoursCharged', 'i32', 1e4],
  ['wattHours', 'i32', 1e4],
  ['wattHoursCharged', 'i32', 1e4],
  ['tachometer', 'i32', 1],
  ['tachometerAbsolute', 'i32', 1],
  ['fault', 'u8', 1],
  ['degrees', 'i32', 1e6],
  ['canId', 'u8', 1],
  [undefined, 'spare', 1],
  ['vd', 'i32', 1000],
  ['vq', 'i32', 1000],
  ['controlMode', 'u32', 1],
  ['encoderDegrees', 'f32', 1],
  ['outerEncoderDegrees', 'f32', 1],
] as const;

export type ValueName = NonNullable<(typeof FIELDS)[number][0]>;

/** °C, A, V, ERPM and output-shaft degrees. A field that was not sent, or has no sensor behind it, is absent. */
export type SerialValues = Partial<Record<ValueName, number>> & {
  /** `degrees` is at the end of its integer field, ±2147°. */
  saturated?: true;
};

export const VALUE_NAMES: readonly ValueName[] = FIELDS.flatMap(([name]) => name ?? []);

/** With no thermistor fitted, drives report about −81 °C. */
const NO_THERMISTOR_BELOW = -60;
/** The largest float32 under 2³¹: the firmware scales its position as a float. */
const SATURATED_COUNT = 2147483520;

export function valuesMask(names: readonly ValueName[]): number {
  return FIELDS.reduce((mask, [name], bit) => (name && names.includes(name) ? mask | (1 << bit) : mask), 0);
}

/** Decodes the data of a full reply, whose length tells its layout: 72 bytes, or on later V3 firmware 80 or 84. */
export function decodeValues(
  generation: Generation,
  data: Uint8Array,
): { values: SerialValues; format: PositionFormat } | undefined {
  const extended = generation === 'v3' && data.length > 72;
  const fields = !extended ? 21 : data.length < 84 ? 23 : 24;
  const format = extended ? 'float' : 'integer';
  const mask = (1 << fields) - 1;
  return data.length < sizeOf(mask) ? undefined : { values: read(data, mask, format), format };
}

/**
 * Decodes the data of the reply to `mask`. Firmware since 2024 echoes the mask first; older manuals show none. The two
 * are told apart by length, so `mask` must name only fields that the drive's full reply has.
 */
export function decodeMaskedValues(data: Uint8Array, mask: number, format: PositionFormat): SerialValues | undefined {
  const size = sizeOf(mask);
  if (data.length === size) return read(data, mask, format);
  if (data.length === size + 4 && viewOf(data).getUint32(0) === mask) return read(data.subarray(4), mask, format);
  return undefined;
}

/** Degrees from the four bytes of a streamed position. */
export function decodeStreamedPosition(data: Uint8Array, format: PositionFormat): number | undefined {
  if (data.length !== 4) return undefined;
  const degrees = format === 'float' ? viewOf(data).getFloat32(0) : viewOf(data).getInt32(0) / 1e4;
  return Number.isFinite(degrees) ? degrees : undefined;
}

function sizeOf(mask: number): number {
  return FIELDS.reduce((size, [, type], bit) => (mask & (1 << bit) ? size + SIZES[type] : size), 0);
}

function read(data: Uint8Array, mask: number, format: PositionFormat): SerialValues {
  const view = viewOf(data);
  const values: SerialValues = {};
  let at = 0;
  FIELDS.forEach(([name, type, divisor], bit) => {
    if (!(mask & (1 << bit))) return;
    const from = at;
    at += SIZES[type];
    if (!name) return;
    const float = name === 'degrees' && format === 'float';
    const count = numberAt(view, from, float ? 'f32' : type);
    const value = float ? count : count / divisor;
    if (!Number.isFinite(value) || (name === 'motorTemperature' && value < NO_THERMISTOR_BELOW)) return;
    values[name] = value;
    if (name === 'degrees' && !float && Math.abs(count) >= SATURATED_COUNT) values.saturated = true;
  });
  return values;
}

function numberAt(view: DataView, at: number, type: WireType): number {
  if (type === 'u8') return view.getUint8(at);
  if (type === 'i16') return view.getInt16(at);
  if (type === 'u32') return view.getUint32(at);
  return type === 'f32' ? view.getFloat32(at) : view.getInt32(at);
}
