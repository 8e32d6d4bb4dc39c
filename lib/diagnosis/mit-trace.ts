import { readFirst, readSecond } from '../codec/scaling';
import { Streak } from './streak';

/** All in ms. A frame says something about the next for this long. */
const FRESH = 200;
const LONGEST_ANSWER = 1000;
const WINDOW = 250;

/** Both known readings of a reply's error byte, as bits and as servo fault numbers, end here. */
const LAST_ERROR = 7;
/** Temperature bytes: −30 to 160 °C. */
const COLDEST = 10;
const HOTTEST = 200;
const TEMPERATURE_STEP = 3;
/** Of the position's high byte: 1.6 rad. */
const POSITION_STEP = 16;
/** In frames on its id that were no reply. A reply makes up for four. */
const MOST_DOUBT = 16;
const DOUBT_PER_REPLY = 4;
/** In a log, this many replies prove a drive, though it may fall silent later. */
const PROOF = 8;

/** What has been heard of classic MIT frames on one id. A drive answers each frame once, whoever sent it. */
export class MitTrace {
  /** The latest reply's bytes. */
  reply: Uint8Array = new Uint8Array(0);
  firstHeardAt = Infinity;
  heardAt = -Infinity;
  asked = 0;
  answered = 0;
  /** The last sign that someone else uses this id, for whatever purpose. */
  usedAt = -Infinity;
  /** Commands that someone else sent. */
  readonly commands = new Streak(3, 1100);
  /** Windows in a row that held about two replies for each frame. */
  readonly twins = new Streak(4, 1100);
  private sentAt = -Infinity;
  /** Another kind of device sends a frame shaped like a reply now and then, among many that are not. */
  private doubt = 0;
  private credibleReplies = 0;
  private unansweredSince = Infinity;
  private gains = -1;
  private window = { start: -Infinity, asked: 0, answered: 0 };

  /** `inLog`: the commands may be missing, as they are from what an adapter logs while it sends them. */
  constructor(private readonly inLog: boolean) {}

  sent(now: number): void {
    this.sentAt = now;
    this.ask(now);
  }

  /** `certain`: the frame cannot have been a reply, so its gains show what this controller's commands look like. */
  commanded(data: Uint8Array, certain: boolean, now: number): void {
    if (certain) this.gains = gainsOf(data);
    this.used(now);
    this.commands.add(now);
    this.ask(now);
  }

  /** For a frame of someone else's that is no reply. */
  used(now: number): void {
    this.usedAt = now;
    this.doubt = Math.min(this.doubt + 1, MOST_DOUBT);
  }

  heard(data: Uint8Array, now: number): void {
    if (now - this.sentAt > LONGEST_ANSWER) this.usedAt = now;
    const answersUs = this.sentAt > this.usedAt;
    this.doubt = answersUs ? 0 : Math.max(this.doubt - DOUBT_PER_REPLY, 0);
    if ((this.owesReply || this.inLog) && this.doubt < MOST_DOUBT / 2) this.credibleReplies += 1;
    this.reply = data;
    this.answered += 1;
    this.unansweredSince = Infinity;
    this.firstHeardAt = Math.min(this.firstHeardAt, now);
    this.heardAt = now;
  }

  /** Whether it behaves as a drive does: it speaks when spoken to, and most of the time. */
  get isDrive(): boolean {
    if (this.inLog && this.credibleReplies >= PROOF) return true;
    return this.credibleReplies > 0 && this.doubt < MOST_DOUBT / 2;
  }

  /** Whether a frame has gone to this id since its last reply. */
  get owesReply(): boolean {
    return this.unansweredSince !== Infinity;
  }

  /** Whether it has been spoken to, and has not answered in time. */
  ignores(now: number): boolean {
    return now - this.unansweredSince > LONGEST_ANSWER;
  }

  /**
   * Eight bytes that open with this drive's id are its reply, or a command to `addressee` whose position happens to
   * begin with that byte. In doubt they are a reply, since one that is dropped could hide a fault.
   */
  isReply(data: Uint8Array, addressee: MitTrace, now: number): boolean {
    const { reply } = this;
    const known = now - this.heardAt < FRESH && reply.length === 8;
    const sameHeat = known && Math.abs(data[6] - reply[6]) <= TEMPERATURE_STEP;
    if (sameHeat && Math.abs(((data[1] - reply[1]) << 24) >> 24) <= POSITION_STEP) return true;
    if (now - addressee.commands.lastAt < LONGEST_ANSWER && gainsOf(data) === addressee.gains) return false;
    const oddError = data[7] > LAST_ERROR;
    const oddHeat = data[6] < COLDEST || data[6] > HOTTEST;
    if (!this.owesReply) return !oddError && !oddHeat;
    return !(oddError && (oddHeat || (known && !sameHeat)));
  }

  private ask(now: number): void {
    const { window, asked, answered } = this;
    if (now - window.start >= WINDOW) {
      const doubled = asked > window.asked && answered - window.answered >= 1.6 * (asked - window.asked);
      if (doubled) this.twins.add(now);
      else this.twins.end();
      this.window = { start: now, asked, answered };
    }
    this.asked += 1;
    this.unansweredSince = Math.min(this.unansweredSince, now);
  }
}

function gainsOf(command: Uint8Array): number {
  return (readSecond(command, 2) << 12) | readFirst(command, 5);
}
