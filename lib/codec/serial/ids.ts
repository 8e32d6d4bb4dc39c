import type { Generation } from './framing';

// The tables are apart because ids collide: 95 sets the origin on V2 and is the keep-alive on V3, and 91 is a position
// on V2 and a measurement that spins the motor on V3. Firmware update is left out on purpose.
const V2 = {
  version: 0,
  'enter-bootloader': 1,
  values: 4,
  duty: 5,
  current: 6,
  brake: 7,
  speed: 8,
  position: 9,
  handbrake: 10,
  'position-stream': 11,
  'write-motor': 13,
  'read-motor': 14,
  'read-default-motor': 15,
  'write-app': 16,
  'read-app': 17,
  'read-default-app': 18,
  console: 20,
  print: 21,
  'streamed-position': 22,
  'measure-winding': 25,
  'measure-flux': 26,
  'measure-encoder': 27,
  reboot: 29,
  alive: 30,
  'masked-values': 50,
  'position-speed': 91,
  'multi-turn': 92,
  'single-turn': 93,
  origin: 95,
  'go-to-zero': 101,
  // Only the bootloader reads these two so. The servo program takes 100 as an origin and 101 as `go-to-zero`.
  'start-servo': 100,
  'start-mit': 101,
} as const;

const V3 = {
  'masked-values': 19,
  'position-speed': 60,
  'multi-turn': 61,
  'single-turn': 62,
  origin: 64,
  version: 65,
  'enter-bootloader': 66,
  values: 69,
  duty: 70,
  current: 71,
  brake: 72,
  speed: 73,
  position: 74,
  handbrake: 75,
  'position-stream': 76,
  'write-motor': 78,
  'read-motor': 79,
  'read-default-motor': 80,
  'write-app': 81,
  'read-app': 82,
  'read-default-app': 83,
  console: 85,
  print: 86,
  'streamed-position': 87,
  'measure-winding': 90,
  'measure-flux': 91,
  'measure-encoder': 92,
  reboot: 94,
  alive: 95,
  mit: 96,
  'go-to-zero': 101,
} as const;

export type SerialPacket = keyof typeof V2 | keyof typeof V3;

export const SERIAL_IDS: Record<Generation, Partial<Record<SerialPacket, number>>> = { v2: V2, v3: V3 };

const NAMES = { v2: namesById(V2), v3: namesById(V3) };

/** What an id means to the servo program, or for 100 on V2 to the bootloader. */
export function serialPacketOf(generation: Generation, id: number): SerialPacket | undefined {
  return NAMES[generation].get(id);
}

function namesById(ids: Partial<Record<SerialPacket, number>>): Map<number, SerialPacket> {
  const entries = Object.entries(ids) as [SerialPacket, number][];
  return new Map(entries.reverse().map(([name, id]) => [id, name]));
}
