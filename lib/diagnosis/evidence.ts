import type { Clock } from '../clock';
import { BROADCAST_ID } from '../codec/fields';
import type { CanFrame } from '../codec/frame';
import { mitReplyId } from '../codec/mit';
import { decodeServoStartup } from '../codec/servo';
import { decodeWidePosition } from '../codec/v3';
import { MitTrace } from './mit-trace';
import { ServoTrace } from './servo-trace';
import { Streak } from './streak';

/** What frames tell apart. A V3 drive's status frame is that of a servo drive. */
export type Dialect = 'servo' | 'mit';

export interface Sighting {
  canId: number;
  dialect: Dialect;
}

/** All in ms. The vendor's tool offers status rates down to 1 Hz. */
const SLOWEST_STATUS = 1100;
const RECENT = 3 * SLOWEST_STATUS;
/** A MIT drive that answered a probe says no more, so it is remembered for longer. */
const PROBE_MEMORY = 60_000;

const STATUS_PACKET = 0x29;
/** The packets that move a servo or V3 drive, release it or set its origin. */
const COMMAND_PACKETS = new Set([0, 1, 2, 3, 4, 5, 6, 8, 15]);

/** What a bus has carried, kept at a fixed cost for each frame and in a fixed space. */
export class Evidence {
  readonly servo = new Map<number, ServoTrace>();
  readonly mit = new Map<number, MitTrace>();
  frames = 0;
  frameAt = -Infinity;
  /** Of the last frame that was not from a drive. */
  foreignAt = -Infinity;
  busErrors = 0;
  lastError = '';
  /** Errors that mean only that nobody received what was sent, and all others. */
  readonly unacknowledged = new Streak(1, RECENT);
  readonly corruption = new Streak(1, RECENT);
  /** Bytes. An adapter may send a few stray ones as it starts. */
  readonly noise = new Streak(32, RECENT);

  /** `lasting`: nothing grows old, as suits a log. */
  constructor(
    private readonly clock: Clock,
    private readonly lasting = false,
  ) {}

  sent(frame: CanFrame): void {
    if (frame.extended) this.servoTrace(frame.id & 0xff).sentAt = this.clock.now();
    else this.mitTrace(frame.id).sent(this.clock.now());
  }

  /** Returns the id of the drive that the frame is from, and undefined for anyone else's. */
  heard(frame: CanFrame): number | undefined {
    const now = this.clock.now();
    this.frames += 1;
    this.frameAt = now;
    const canId = frame.extended ? this.heardExtended(frame, now) : this.heardStandard(frame, now);
    if (canId === undefined || !(frame.extended || this.mitTrace(canId).isDrive)) this.foreignAt = now;
    return canId;
  }

  busError(description: string): void {
    this.busErrors += 1;
    this.lastError = description;
    const unheard = /acknowledged|transmit|timed out|refused|recovered|restarted/.test(description);
    (unheard ? this.unacknowledged : this.corruption).add(this.clock.now());
  }

  /** For a drive that is known to have gone. */
  forget(canId: number): void {
    this.servo.delete(canId);
    this.mit.delete(canId);
  }

  isRecent(time: number): boolean {
    return this.lasting ? time > -Infinity : this.clock.now() - time < RECENT;
  }

  trace({ canId, dialect }: Sighting): ServoTrace | MitTrace | undefined {
    return this[dialect].get(canId);
  }

  /** Whether such a drive is on the bus, as far as is known. */
  has(canId: number, dialect: Dialect): boolean {
    const trace = this.trace({ canId, dialect });
    if (!trace || (trace instanceof MitTrace && !trace.isDrive)) return false;
    if (this.lasting || trace instanceof ServoTrace) return this.isRecent(trace.heardAt);
    const now = this.clock.now();
    return now - trace.heardAt < PROBE_MEMORY && !trace.ignores(now);
  }

  /** Whether a servo or V3 drive announced its start, and has had time for a status frame since, and sent none. */
  startedMute(canId: number): boolean {
    const trace = this.servo.get(canId);
    if (!trace || trace.startedAt <= Math.max(trace.heardAt, this.mit.get(canId)?.heardAt ?? -Infinity)) return false;
    return this.clock.now() - trace.startedAt > SLOWEST_STATUS;
  }

  /** The drives on the bus, by id. */
  drives(): Sighting[] {
    return (['servo', 'mit'] as const)
      .flatMap((dialect) => [...this[dialect].keys()].map((canId) => ({ canId, dialect })))
      .filter(({ canId, dialect }) => this.has(canId, dialect))
      .sort((a, b) => a.canId - b.canId);
  }

  /** Whether someone else keeps sending commands that this drive obeys. */
  isCommanded({ canId, dialect }: Sighting): boolean {
    const ids = dialect === 'servo' ? [canId, BROADCAST_ID] : [canId];
    return ids.some((id) => this.isRecent(this[dialect].get(id)?.commands.confirmedAt ?? -Infinity));
  }

  private heardExtended(frame: CanFrame, now: number): number | undefined {
    const { id, data } = frame;
    const packet = id >>> 8;
    const canId = id & 0xff;
    if (COMMAND_PACKETS.has(packet)) {
      this.servoTrace(canId).commands.add(now);
      return undefined;
    }
    if (canId === BROADCAST_ID) return undefined;
    if (packet === STATUS_PACKET && data.length === 8) this.heardStatus(canId, data, now);
    else if (decodeServoStartup(frame) !== undefined) this.servoTrace(canId).startedAt = now;
    else if (!decodeWidePosition(frame)) return undefined;
    return canId;
  }

  private heardStatus(canId: number, data: Uint8Array, now: number): void {
    const trace = this.servoTrace(canId);
    const broadcastAt = this.servo.get(BROADCAST_ID)?.commands.lastAt ?? -Infinity;
    trace.heard(data, now, Math.max(trace.sentAt, trace.commands.lastAt, broadcastAt));
  }

  private heardStandard(frame: CanFrame, now: number): number | undefined {
    const { id, data } = frame;
    if (id >= BROADCAST_ID) return undefined;
    const addressee = this.mitTrace(id);
    const canId = mitReplyId(frame);
    const sender = canId === undefined ? undefined : this.mitTrace(canId);
    if (sender && (data.length === 6 || sender.isReply(data, addressee, now))) {
      sender.heard(data, now);
      return canId;
    }
    if (data.length === 8) addressee.commanded(data, !sender?.owesReply, now);
    else addressee.used(now);
    return undefined;
  }

  private servoTrace(canId: number): ServoTrace {
    let trace = this.servo.get(canId);
    if (!trace) this.servo.set(canId, (trace = new ServoTrace()));
    return trace;
  }

  private mitTrace(canId: number): MitTrace {
    let trace = this.mit.get(canId);
    if (!trace) this.mit.set(canId, (trace = new MitTrace(this.lasting)));
    return trace;
  }
}
