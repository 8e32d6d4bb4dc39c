import type { ActuatorConfig } from '../actuator/config';
import type { Driver } from './driver';
import type { Feedback } from './feedback';

const LEAST_TIMEOUT = 300;
const MISSED_READINGS = 3.5;
/** In Hz. Polls that nobody acknowledges pile up in the adapter, so a silent drive gets few. */
const OFFLINE_POLL_RATE = 4;
/** A little over the usual telemetry rate, so that each of its periods has a reading. */
const LEAST_POLL_RATE = 12.5;
/** A timer later than this, in ms, means that this process was not running. */
const STALL = 25;

/** Asks a drive for feedback when it has to be asked, and tells when it has gone silent. */
export class Presence {
  /** How many readings a second anyone wants. */
  demand = 0;
  private polledAt = -Infinity;
  private excusedUntil = -Infinity;
  /** When the silence began that was last excused. */
  private excusedSince?: number;

  constructor(
    private readonly config: ActuatorConfig,
    private readonly driver: Driver,
    private readonly feedback: Feedback,
  ) {}

  /** When the drive counts as offline, unless it is heard first. */
  get silentAt(): number {
    const { feedback, config } = this;
    if (!feedback.reading) return Infinity;
    const interval = this.driver.polled === 'never' ? feedback.shortestInterval : 1000 / config.rate;
    const timeout = config.feedbackTimeout ?? Math.max(LEAST_TIMEOUT, MISSED_READINGS * interval);
    return Math.max(feedback.heardAt + timeout, this.excusedUntil);
  }

  /** After this process has stalled, the drive's readings may be waiting unread. Each silence is excused once. */
  excuse(lateness: number, now: number): void {
    const { heardAt } = this.feedback;
    if (lateness <= STALL || heardAt === this.excusedSince || now + 2 * STALL <= this.silentAt) return;
    this.excusedSince = heardAt;
    this.excusedUntil = now + 2 * STALL;
  }

  pollDueAt(commanding: boolean): number {
    const { polled } = this.driver;
    if (polled === 'never' || (polled === 'idle' && commanding)) return Infinity;
    const { rate, feedbackTimeout = Infinity } = this.config;
    const wanted = commanding ? rate : Math.max(this.demand, 3000 / feedbackTimeout, LEAST_POLL_RATE);
    const period = 1000 / (this.feedback.reading ? Math.min(wanted, rate) : OFFLINE_POLL_RATE);
    return (Math.floor(this.polledAt / period + 1e-6) + 1) * period;
  }

  poll(commanding: boolean, now: number): void {
    if (now < this.pollDueAt(commanding)) return;
    this.polledAt = now;
    this.driver.send({ mode: 'poll' }, false);
  }

  pollSoon(): void {
    this.polledAt = -Infinity;
  }
}
