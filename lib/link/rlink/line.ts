import type { Clock } from '../../clock';
import {
  decodeSerialReply,
  encodeSerialCommand,
  type Generation,
  type SerialCommand,
  SerialParser,
} from '../../codec/serial';
import type { DriveLine, ReplyListener } from '../../service/dialogue';
import type { BytePort } from '../../transport/transport';

/** In ms. Noise older than this no longer explains a silence. */
const NOISE_MEMORY = 2000;

/** Commands and replies on whichever port is open at the moment. */
export class RlinkLine implements DriveLine {
  private readonly parser = new SerialParser();
  private readonly listeners = new Set<ReplyListener>();
  private noiseAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly port: () => BytePort | undefined,
  ) {}

  /** Bytes that belonged to no frame. */
  get dropped(): number {
    return this.parser.dropped;
  }

  /** Bytes have come since the last reply, and have not made one. */
  get garbled(): boolean {
    return this.clock.now() - this.noiseAt < NOISE_MEMORY;
  }

  send(generation: Generation, command: SerialCommand, urgent = false): boolean {
    return this.port()?.write(encodeSerialCommand(generation, command), urgent) ?? false;
  }

  listen(listener: ReplyListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  receive(bytes: Uint8Array): void {
    this.noiseAt = this.clock.now();
    for (const frame of this.parser.push(bytes)) {
      const reply = decodeSerialReply(frame);
      if (!reply) continue;
      this.noiseAt = -Infinity;
      for (const listener of [...this.listeners]) listener(reply, frame.generation);
    }
  }
}
