// Frames in `cansend` notation, with what they mean. Each group says how far it is evidence about real drives.

const ranges = (position, velocity, torque) => ({ position, velocity, torque, kp: 500, kd: 5 });
const mit = (position, velocity, kp, kd, torque) => ({ position, velocity, kp, kd, torque });
const status = (canId, degrees, erpm, current, temperature, fault = 0) => ({
  canId,
  degrees,
  erpm,
  current,
  temperature,
  fault,
});

/** Printed in manual V3.0.1, §4.4.1, for drive 104. The last three were sent by hosts on real buses. */
const SERVO_COMMANDS = [
  ['00000068#00004E20', 104, { mode: 'duty', duty: 0.2 }],
  ['00000068#FFFFB1E0', 104, { mode: 'duty', duty: -0.2 }],
  ['00000168#FFFFF060', 104, { mode: 'current', current: -4 }],
  ['00000168#00000FA0', 104, { mode: 'current', current: 4 }],
  ['00000268#00000FA0', 104, { mode: 'brake', current: 4 }],
  ['00000368#00001388', 104, { mode: 'velocity', erpm: 5000 }],
  ['00000368#FFFFEC78', 104, { mode: 'velocity', erpm: -5000 }],
  ['00000468#005B8D80', 104, { mode: 'position-direct', degrees: 600 }],
  ['00000468#FFA47280', 104, { mode: 'position-direct', degrees: -600 }],
  ['00000668#0098968003E803E8', 104, { mode: 'position', degrees: 1000, erpm: 10000, acceleration: 10000 }],
  ['00000302#00000015', 2, { mode: 'velocity', erpm: 21 }],
  ['00000301#00000000', 1, { mode: 'velocity', erpm: 0 }],
  ['00000001#00004E20', 1, { mode: 'duty', duty: 0.2 }],
];

/** Also printed there, although outside the ranges that the same manual states. The third item is the field at fault. */
const SERVO_COMMANDS_OUT_OF_RANGE = [
  ['00000268#FFFFF060', { mode: 'brake', current: -4 }, 'current'],
  [
    '00000668#FF676980FC18FC18',
    { mode: 'position', degrees: -1000, erpm: -10000, acceleration: -10000 },
    'acceleration',
  ],
];

/** Logged from an AK45-36 (111) and from the four wheel drives of a rover. */
const STATUS_FRAMES = [
  ['0000296F#0017000000003500', status(111, 2.3, 0, 0, 53)],
  ['0000296F#0017FFFF00003500', status(111, 2.3, -10, 0, 53)],
  ['0000296F#0017000100003500', status(111, 2.3, 10, 0, 53)],
  ['0000296F#0017000200003500', status(111, 2.3, 20, 0, 53)],
  ['00002903#FEFA000000251B00', status(3, -26.2, 0, 0.37, 27)],
  ['00002902#06D90000001F1D00', status(2, 175.3, 0, 0.31, 29)],
  ['00002904#06CE0000001B1D00', status(4, 174.2, 0, 0.27, 29)],
  ['00002901#FE99000000401B00', status(1, -35.9, 0, 0.64, 27)],
  ['00002902#06D9000100221D00', status(2, 175.3, 10, 0.34, 29)],
  ['00002901#FE990001003E1B00', status(1, -35.9, 10, 0.62, 27)],
  ['00002902#06D9000000531D00', status(2, 175.3, 0, 0.83, 29)],
];

/**
 * Printed in manuals V3.0.1 and V3.2.0 for drive 104, with the ranges that the rows fit. Three of them are one count
 * above what the firmware's scaling gives; their fourth item is the frame by that scaling.
 */
const FORCE_COMMANDS = [
  ['00000868#0006667FFF8F57FF', ranges(12.5, 50, 65), mit(0, 6, 0, 2, 0)],
  ['00000868#0006667FFF7097FF', ranges(12.5, 50, 65), mit(0, -6, 0, 2, 0)],
  ['00000868#010666BD707FF7FF', ranges(12.5, 50, 65), mit(6, 0, 2, 2, 0), '00000868#010666BD6F7FF7FF'],
  ['00000868#010666428F7FF7FF', ranges(12.5, 50, 65), mit(-6, 0, 2, 2, 0)],
  ['00000868#0000007FFF7FF83F', ranges(12.5, 50, 65), mit(0, 0, 0, 0, 2), '00000868#0000007FFF7FF83E'],
  ['00000868#0000007FFF7FF87E', ranges(12.5, 50, 65), mit(0, 0, 0, 0, 4), '00000868#0000007FFF7FF87D'],
  ['00000868#0006667FFF6487FF', ranges(12.5, 28, 54), mit(0, -6, 0, 2, 0)],
  ['00000868#0000007FFF7FF84B', ranges(12.5, 28, 54), mit(0, 0, 0, 0, 2)],
  ['00000868#0000007FFF7FF897', ranges(12.5, 28, 54), mit(0, 0, 0, 0, 4)],
];

/** Worked out from the scaling formula for an AK80-9, so no evidence about real drives. */
const MIT_COMMANDS = [
  ['001#7FFF7FF0000007FF', mit(0, 0, 0, 0, 0)],
  ['001#8A3C7AD051199954', mit(1, -2, 10, 0.5, 3)],
  ['001#0000000000000000', mit(-12.5, -50, 0, 0, -18)],
];

/** With these ranges one unit is one count, so this command has the counts ABCD, 123, 456, 789 and ABC. */
const COUNTING = {
  ranges: { position: 32767.5, velocity: 2047.5, torque: 2047.5, kp: 4095, kd: 4095 },
  command: mit(0xabcd - 32767.5, 0x123 - 2047.5, 0x456, 0x789, 0xabc - 2047.5),
};

module.exports = {
  COUNTING,
  FORCE_COMMANDS,
  MIT_COMMANDS,
  SERVO_COMMANDS,
  SERVO_COMMANDS_OUT_OF_RANGE,
  STATUS_FRAMES,
  mit,
  ranges,
  status,
};
