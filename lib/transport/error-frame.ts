// Bits and their meanings are from linux/can/error.h.
type Meanings = [bit: number, words: string][];

const LOST_ARBITRATION = 0x002;
const CONTROLLER = 0x004;
const PROTOCOL = 0x008;
const COUNTERS = 0x200;
const ACK_SLOT = 0x19;
const NO_ACK = 'no device acknowledged a frame';

const CLASSES: Meanings = [
  [0x040, 'the controller left the bus (bus-off)'],
  [0x020, NO_ACK],
  [0x001, 'sending timed out'],
  [0x010, 'the transceiver reports a wiring fault'],
  [0x100, 'the controller restarted'],
];

const CONTROLLER_STATES: Meanings = [
  [0x01, 'the receive buffer overflowed'],
  [0x02, 'the transmit buffer overflowed'],
  [0x04, 'receive errors reached the warning level'],
  [0x08, 'transmit errors reached the warning level'],
  [0x10, 'receive errors made the controller passive'],
  [0x20, 'transmit errors made the controller passive'],
  [0x40, 'the controller recovered'],
];

const VIOLATIONS: Meanings = [
  [0x01, 'a bit error'],
  [0x02, 'a malformed frame'],
  [0x04, 'a bit stuffing error'],
  [0x08, 'could not send a dominant bit'],
  [0x10, 'could not send a recessive bit'],
  [0x20, 'the bus is overloaded'],
];

/** A SocketCAN error frame in words. Undefined for lost arbitration, which is how a healthy bus shares itself out. */
export function describeErrorFrame(classes: number, data: Uint8Array): string | undefined {
  if ((classes & ~COUNTERS) === LOST_ARBITRATION) return undefined;
  const words = new Set(meanings(CLASSES, classes));
  if (classes & CONTROLLER) {
    for (const state of meanings(CONTROLLER_STATES, data[1], 'a controller problem')) words.add(state);
  }
  if (classes & PROTOCOL) {
    const otherwise = data[3] === ACK_SLOT ? NO_ACK : 'a corrupt frame';
    for (const violation of meanings(VIOLATIONS, data[2], otherwise)) words.add(violation);
  }
  return [...words].join('; ') || 'an error on the bus';
}

function meanings(table: Meanings, bits = 0, otherwise?: string): string[] {
  const found = table.filter(([bit]) => bits & bit).map(([, words]) => words);
  return found.length === 0 && otherwise ? [otherwise] : found;
}
