import type { Clock } from '../../clock';
import type { Generation, SerialReply } from '../../codec/serial';
import { Dialogue, type DriveLine } from '../../service/dialogue';
import { type DriveIdentity, identityOf, probe } from '../../service/identity';

/** All in ms. */
const PROBE_GAP = 250;
const FORGET_AFTER = 500;
/** A drive is silent for longer than this when it restarts. */
const SUSPICIOUS_DELAY = 80;

/** Keeps track of which program is at the far end of the line, and so of whether its readings can be believed. */
export class Detection {
  /** Absent while nothing answers. */
  identity?: DriveIdentity;
  /** Of the last drive that answered. */
  generation?: Generation;
  private doubted = false;
  private heardAt = -Infinity;
  private unansweredSince?: number;
  private search?: AbortController;

  /** While `paused` holds, someone else has the line, and its replies are only overheard. */
  constructor(
    private readonly line: DriveLine,
    private readonly clock: Clock,
    private readonly paused: () => boolean,
  ) {}

  /** Whether the program that answers takes setpoints. */
  get controllable(): boolean {
    return this.identity?.firmware === 'servo' || this.identity?.firmware === 'v3';
  }

  /** Starts afresh, and goes on asking for as long as no readings come. */
  start(first: Generation): void {
    this.stop();
    this.search = new AbortController();
    const line: DriveLine = {
      send: (generation, command) => this.paused() || this.line.send(generation, command),
      listen: (listener) => this.line.listen(listener),
    };
    const drive = new Dialogue(line, this.clock, this.search.signal);
    drive.generation = this.generation ?? first;
    void this.keepAsking(drive, this.search.signal);
  }

  stop(): void {
    this.search?.abort();
    this.identity = undefined;
  }

  polled(): void {
    this.unansweredSince ??= this.clock.now();
  }

  /** Takes every reply. Returns whether it is a reading from a program that takes setpoints. */
  heard(reply: SerialReply, generation: Generation): boolean {
    if (reply.type === 'version') this.found(identityOf(generation, reply));
    if (reply.type !== 'values' || generation !== this.generation || !this.controllable) return false;
    const now = this.clock.now();
    // The V2 bootloader answers polls too, so after a dip in the supply only the name shows that the drive restarted.
    this.doubted ||= now - (this.unansweredSince ?? now) > SUSPICIOUS_DELAY && this.identity?.name !== undefined;
    this.unansweredSince = undefined;
    if (this.doubted) this.line.send(generation, { type: 'version' });
    else this.heardAt = now;
    return !this.doubted;
  }

  private found(identity: DriveIdentity | undefined): void {
    this.identity = identity;
    this.generation = identity?.generation ?? this.generation;
    this.doubted = false;
    this.unansweredSince = undefined;
  }

  private async keepAsking(drive: Dialogue, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        if (!this.paused() && !(this.identity && this.clock.now() - this.heardAt < FORGET_AFTER)) {
          const asked = this.clock.now();
          const identity = await probe(drive);
          if (identity || (!this.paused() && this.heardAt < asked)) this.found(identity);
        }
        await drive.pause(PROBE_GAP);
      } catch {
        // The search was ended, or the port took nothing, which the port reports itself if it lasts.
      }
    }
  }
}
