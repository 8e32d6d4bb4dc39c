// What a frame tells a drive to do, read without the package's codec.

const signed = (code, bits, range) => (code / (2 ** bits - 1) - 0.5) * 2 * range;
const SERVO_MODES = ['duty', 'current', 'brake', 'velocity', 'position-direct', 'origin', 'position'];
const SERVO_SCALES = [1e5, 1e3, 1e3, 1, 1e4, 1, 1e4];
const SPECIALS = { FC: 'enter', FD: 'exit', FE: 'origin' };

function readMit(digits, order, ranges) {
  const codes = {};
  for (const field of order) {
    const width = field === 'position' ? 4 : 3;
    codes[field] = parseInt(digits.slice(0, width), 16);
    digits = digits.slice(width);
  }
  const quiet = codes.kp === 0 && codes.torque === 0x7ff;
  const kind = quiet && codes.kd === 0 ? 'release' : quiet && codes.velocity === 0x7ff ? 'brake' : 'drive';
  if (!ranges) return { kind, mode: 'mit' };
  return {
    kind,
    mode: 'mit',
    position: signed(codes.position, 16, ranges.position),
    velocity: signed(codes.velocity, 12, ranges.velocity),
    kp: (codes.kp / 4095) * ranges.kp,
    kd: (codes.kd / 4095) * ranges.kd,
    torque: signed(codes.torque, 12, ranges.torque),
  };
}

/**
 * Reads a frame written as `00000401#000DBBA0`. `kind` is `drive`, `brake`, `release` (0 A, neutral or exit), `enter`
 * or `origin`. A servo packet has a `value` in the wire's own unit: duty, A, ERPM or degrees.
 */
function readCommand(text, ranges) {
  const [id, digits] = text.split('#');
  const canId = parseInt(id.slice(-2), 16);
  if (id.length === 3) {
    const mode = digits.startsWith('FF'.repeat(7)) && (SPECIALS[digits.slice(14)] ?? 'reserved');
    if (mode) return { canId, text, mode, kind: mode === 'exit' ? 'release' : mode };
    return { canId, text, ...readMit(digits, ['position', 'velocity', 'kp', 'kd', 'torque'], ranges) };
  }
  const packet = parseInt(id.slice(0, -2), 16);
  if (packet === 8) return { canId, text, ...readMit(digits, ['kp', 'kd', 'position', 'velocity', 'torque'], ranges) };
  const mode = SERVO_MODES[packet];
  const value = (parseInt(digits.slice(0, 8), 16) | 0) / SERVO_SCALES[packet];
  const kind = mode === 'brake' || mode === 'origin' ? mode : mode === 'current' && value === 0 ? 'release' : 'drive';
  return { canId, text, mode, kind, value };
}

/** The kinds of these frames in order, with each run of one kind counted once. */
const kindsOf = (frames) => frames.map(({ kind }) => kind).filter((kind, index, all) => kind !== all[index - 1]);

module.exports = { readCommand, kindsOf };
