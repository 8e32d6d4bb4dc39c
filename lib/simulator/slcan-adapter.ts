import { SLCAN_BITRATES } from '../transport/channel';
import { encodeSlcan, SlcanParser } from '../transport/slcan-framing';
import type { CanTransport } from '../transport/transport';
import type { SimulatedBus } from './bus';

export interface SlcanAdapterOptions {
  /** Of the simulated bus, in bit/s (1,000,000). A host that picks another rate hears nothing and is not heard. */
  bitrate?: number;
  /** Answer each command with CR or BEL (true). CANable firmware does not. */
  acknowledge?: boolean;
}

const CR = 0x0d;
const LF = 0x0a;
const ACCEPTED = '\r';
const REFUSED = '\x07';
/** One more than the longest command, an extended frame with 8 bytes. */
const MAX_LINE = 27;

/** The adapter's side of SLCAN, joined to a simulated bus. Bytes from the host go to `push`, and `write` answers. */
export class SlcanAdapter {
  private state: 'closed' | 'open' | 'listening' = 'closed';
  private rateMatches = true;
  private line = '';
  private readonly transport: CanTransport;

  constructor(
    bus: SimulatedBus,
    private readonly write: (bytes: Uint8Array) => void,
    private readonly options: SlcanAdapterOptions = {},
  ) {
    this.transport = bus.connect({
      frame: (frame) => {
        if (this.state !== 'closed' && this.rateMatches) write(encodeSlcan(frame));
      },
      busError() {},
      noise() {},
      lost() {},
    });
  }

  push(bytes: Uint8Array): void {
    for (const byte of bytes) {
      if (byte === CR) {
        const answer = this.obey(this.line);
        this.line = '';
        if (this.options.acknowledge ?? true) this.write(Buffer.from(answer, 'latin1'));
      } else if (byte !== LF && this.line.length < MAX_LINE) this.line += String.fromCharCode(byte);
    }
  }

  close(): void {
    void this.transport.close();
  }

  private obey(line: string): string {
    if (/^[tT]/.test(line)) return this.transmit(line);
    if (line === '') return ACCEPTED;
    if (line === 'V') return `V0100${ACCEPTED}`;
    if (line === 'C') {
      this.state = 'closed';
      return ACCEPTED;
    }
    if (this.state !== 'closed') return REFUSED;
    if (line === 'O' || line === 'L') this.state = line === 'O' ? 'open' : 'listening';
    else if (/^S[0-8]$/.test(line)) this.rateMatches = line === `S${SLCAN_BITRATES.get(this.options.bitrate ?? 1e6)}`;
    else return REFUSED;
    return ACCEPTED;
  }

  private transmit(line: string): string {
    let answer = REFUSED;
    if (this.state !== 'open' || line.length === MAX_LINE) return answer;
    const parser = new SlcanParser({
      frame: (frame) => {
        if (!this.rateMatches || this.transport.send(frame, true)) answer = (frame.extended ? 'Z' : 'z') + ACCEPTED;
      },
      noise() {},
    });
    parser.push(Buffer.from(`${line}\r`, 'latin1'));
    return answer;
  }
}
