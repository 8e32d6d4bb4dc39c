import { crc16, type Generation, GENERATIONS, MARKS, MAX_SERIAL_PAYLOAD } from './framing';

export interface SerialFrame {
  generation: Generation;
  /** The command id and its data. */
  payload: Uint8Array;
}

/** A head byte and a length: a frame, if the tail and the CRC agree when they arrive. */
interface Candidate {
  generation: Generation;
  start: number;
  length: number;
}

/** A power of two that holds the longest frame. */
const WINDOW = 1024;
const NO_FRAME = -1;
const LENGTH_TO_COME = Infinity;

/**
 * Finds frames in a stream of bytes, however it is chunked.
 *
 * The protocol has no escaping, so any byte may look like a head. Rather than believe the first one and wait for its
 * length to run out, the parser follows all of them at once, and yields a frame as its last byte arrives. Each byte
 * opens one candidate at most, so time is linear in the input and memory is fixed.
 */
export class SerialParser {
  /** Bytes that belonged to no frame. */
  dropped = 0;

  /** Every byte is stored twice, a window apart, so that any frame can be read in one piece. */
  private readonly bytes = new Uint8Array(2 * WINDOW);
  /** For each recent byte, the position at which a frame starting there would end. */
  private readonly ends = new Float64Array(WINDOW).fill(NO_FRAME);
  private readonly candidatesByEnd = new Map<number, Candidate[]>();
  private position = 0;
  /** Everything before this position has been yielded or dropped. */
  private settled = 0;

  constructor(private readonly generations: readonly Generation[] = GENERATIONS) {}

  push(chunk: Uint8Array): SerialFrame[] {
    const frames: SerialFrame[] = [];
    for (const byte of chunk) {
      const at = this.position++;
      const slot = at % WINDOW;
      this.bytes[slot] = this.bytes[slot + WINDOW] = byte;
      this.ends[slot] = NO_FRAME;
      for (const generation of this.generations) this.open(generation, at, byte);

      const frame = this.close(at);
      if (frame) frames.push(frame);

      while (this.settled <= at && this.ends[this.settled % WINDOW] <= at) {
        this.settled += 1;
        this.dropped += 1;
      }
    }
    return frames;
  }

  private open(generation: Generation, at: number, byte: number): void {
    const { short, long } = MARKS[generation];
    if (this.awaitsLength(at - 2, long)) {
      const length = (this.bytes[(at - 1) % WINDOW] << 8) | byte;
      this.follow({ generation, start: at - 2, length }, at, length >= 255 && length <= MAX_SERIAL_PAYLOAD);
    }
    if (this.awaitsLength(at - 1, short)) this.follow({ generation, start: at - 1, length: byte }, at, byte > 0);
    if (byte === short || byte === long) this.ends[at % WINDOW] = LENGTH_TO_COME;
  }

  private awaitsLength(start: number, head: number): boolean {
    return start >= 0 && this.ends[start % WINDOW] === LENGTH_TO_COME && this.bytes[start % WINDOW] === head;
  }

  private follow(candidate: Candidate, headEnd: number, plausible: boolean): void {
    const end = headEnd + candidate.length + 3;
    this.ends[candidate.start % WINDOW] = plausible ? end : NO_FRAME;
    if (!plausible) return;
    const others = this.candidatesByEnd.get(end);
    if (others) others.push(candidate);
    else this.candidatesByEnd.set(end, [candidate]);
  }

  private close(at: number): SerialFrame | undefined {
    const candidates = this.candidatesByEnd.get(at);
    if (!candidates) return undefined;
    this.candidatesByEnd.delete(at);

    for (const { generation, start, length } of candidates) {
      if (this.ends[start % WINDOW] !== at || this.bytes[at % WINDOW] !== MARKS[generation].tail) continue;
      const from = (at - 2 - length) % WINDOW;
      // The CRC of a payload followed by its own CRC is zero.
      if (crc16(this.bytes.subarray(from, from + length + 2)) !== 0) continue;
      const payload = this.bytes.slice(from, from + length);
      // Zeros pass the CRC for free, and telemetry is full of them: 51.4 V and an idle counter read 02 02 00 00 00 00 03.
      if (start > this.settled && payload.every((byte) => byte === 0)) continue;

      // Candidates that began earlier stay open, in case this frame is only part of their data.
      for (let inside = start; inside <= at; inside += 1) this.ends[inside % WINDOW] = NO_FRAME;
      this.dropped += Math.max(0, start - this.settled);
      this.settled = at + 1;
      return { generation, payload };
    }
    return undefined;
  }
}
