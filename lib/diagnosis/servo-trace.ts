import { readInt16 } from '../codec/fields';
import { Streak } from './streak';

/** In the status frame's own counts: 0.1°, 10 ERPM and 1 °C. */
const TURN = 3600;
const POSITION_JUMP = 10;
const REST_SPEED = 20;
const TEMPERATURE_JUMP = 5;
/** In ms after a command. */
const MAY_MOVE = 1100;

/** What has been heard of servo and V3 frames on one id. */
export class ServoTrace {
  /** The latest status frame's bytes. */
  readonly status = new Uint8Array(8);
  firstHeardAt = Infinity;
  heardAt = -Infinity;
  /** When it last announced that its firmware had started. */
  startedAt = -Infinity;
  /** When it was last sent a command from here. */
  sentAt = -Infinity;
  /** Commands that someone else sent. */
  readonly commands = new Streak(3, 1100);
  /** Readings that leap back and forth as no one drive's can: the frames of two, interleaved. */
  readonly twins = new Streak(8, 250);
  private lastJump = 0;

  /** `commandedAt` is the time of the last command that it obeys, from anyone. */
  heard(data: Uint8Array, now: number, commandedAt: number): void {
    const jump = this.heardAt === -Infinity ? 0 : this.jumpTo(data, now - commandedAt < MAY_MOVE);
    if (jump * this.lastJump < 0) this.twins.add(now);
    if (jump !== 0) this.lastJump = jump;
    this.status.set(data);
    this.firstHeardAt = Math.min(this.firstHeardAt, now);
    this.heardAt = now;
  }

  private jumpTo(data: Uint8Array, driven: boolean): number {
    const { status } = this;
    const warming = ((data[6] - status[6]) << 24) >> 24;
    if (Math.abs(warming) >= TEMPERATURE_JUMP) return warming;
    // It can move and come to rest between two readings.
    if (driven) return 0;
    if (Math.abs(readInt16(data, 2)) > REST_SPEED || Math.abs(readInt16(status, 2)) > REST_SPEED) return 0;
    const step = readInt16(data, 0) - readInt16(status, 0);
    // A drive set to single-turn flickers between 0 and 359.9°.
    return Math.abs(step - TURN * Math.round(step / TURN)) >= POSITION_JUMP ? step : 0;
  }
}
