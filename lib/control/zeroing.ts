import { DEGREE } from '../actuator/quantity';
import type { Reading } from '../actuator/sample';
import type { OriginMode } from '../actuator/setpoint';
import { AkError } from '../errors';
import type { Driver } from './driver';
import type { Feedback, Reference } from './feedback';
import type { Outcome } from './job';

/** In ms. A drive may be silent for about a second after zeroing. */
const PATIENCE = 2500;
/** A reading sooner than this may have left the drive before our frame reached it. */
const IN_FLIGHT = 30;
/** Where the factory origin lies is not known, so a restore is given time instead of being checked. */
const RESTORE_WAIT = 300;

/** Moves the origin of a drive that is limp, and waits for its feedback to show it. */
export class Zeroing {
  dueAt: number;
  private sentAt?: number;
  private readonly deadline: number;
  private readonly before: Reference;

  constructor(
    private readonly origin: OriginMode,
    private readonly driver: Driver,
    private readonly feedback: Feedback,
    now: number,
  ) {
    this.dueAt = now;
    this.deadline = now + PATIENCE;
    this.before = { ...feedback.reference };
  }

  step(now: number): Outcome | AkError | undefined {
    if (this.origin === 'temporary' && this.driver.offsetOrigin) {
      this.feedback.zeroHere();
      return 'done';
    }
    if (now >= this.deadline) {
      Object.assign(this.feedback.reference, this.before);
      return new AkError(
        'AK_TIMEOUT',
        'its feedback does not show the new origin. Keep the shaft still, and try again',
      );
    }
    if (this.sentAt !== undefined) return undefined;
    // A MIT drive keeps its target when its origin moves, so the target must have no gain behind it.
    const ready = this.driver.polled !== 'idle' || this.driver.send({ mode: 'poll' }, false);
    if (ready && this.driver.send({ mode: 'origin', origin: this.origin }, false)) this.sentAt = now;
    this.dueAt = this.sentAt === undefined ? now + 1 : this.deadline;
    return undefined;
  }

  /** Called before `feedback` gets the reading. Returns whether it shows the new origin. */
  confirms({ position = Infinity, velocity = 0 }: Reading, now: number): boolean {
    if (this.sentAt === undefined) return false;
    const elapsed = now - this.sentAt;
    const atZero = Math.abs(position) <= DEGREE + (Math.abs(velocity) * elapsed) / 1000;
    const confirmed = this.origin === 'restore' ? elapsed >= RESTORE_WAIT : elapsed >= IN_FLIGHT && atZero;
    if (confirmed || atZero) this.feedback.forgetReference();
    return confirmed;
  }
}
