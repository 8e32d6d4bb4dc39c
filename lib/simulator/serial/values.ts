import { type Board, DEGREE, int32 } from './board';

/** What the input reads with no thermistor on it. */
const NO_THERMISTOR = -81;

function int16(value: number): Buffer {
  return int32(value).subarray(2);
}

function float32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeFloatBE(value);
  return bytes;
}

function replyLength({ generation, settings }: Board): number {
  return generation === 'v2' ? 73 : (settings.valuesLength ?? 85);
}

export function positionData(board: Board, degrees: number, scale: number): Buffer {
  return replyLength(board) > 73 ? float32(degrees) : int32(degrees * scale);
}

/** The fields of the reply with all values. A field's index is its bit in a mask. */
export function valueFields(board: Board, degrees: number): Buffer[] {
  const { motor } = board.loops;
  const { voltage, gearRatio } = motor.constants;
  const rotor = float32(((((motor.position * gearRatio) / DEGREE) % 360) + 360) % 360);
  const fields = [
    int16(motor.temperature * 10),
    int16(NO_THERMISTOR * 10),
    int32(motor.current * 100),
    int32(motor.current * motor.duty * 100),
    int32(0),
    int32(motor.current * 100),
    int16(motor.duty * 1000),
    int32(motor.erpm),
    int16(voltage * 10),
    ...Array.from({ length: 6 }, () => int32(0)),
    Buffer.of(board.fault),
    positionData(board, degrees, 1e6),
    Buffer.of(board.flash.blocks.app[4]),
    Buffer.alloc(6),
    int32(0),
    int32((motor.duty * voltage * 1000) / Math.sqrt(3)),
  ];
  const extras = [int32(0), rotor, float32((((motor.position / DEGREE) % 360) + 360) % 360)];
  return [...fields, ...extras.slice(0, (replyLength(board) - 73) / 4)];
}
