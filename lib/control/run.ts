import type { ActuatorConfig } from '../actuator/config';
import { targetOf } from '../actuator/setpoint';
import type { AkError } from '../errors';
import { goalOf, hasArrived, notArrived, timeToArrive } from './arrival';
import { Cadence } from './cadence';
import type { Driver } from './driver';
import { Feedback } from './feedback';
import type { Outcome, Settle, Source } from './job';
import type { Memory } from './memory';
import { Outlet } from './outlet';
import { Shaper } from './shaper';

/** The parts of one actuator that all of its phases share. */
export interface Rig {
  config: ActuatorConfig;
  feedback: Feedback;
  outlet: Outlet;
  shaper: Shaper;
  cadence: Cadence;
}

export function buildRig(config: ActuatorConfig, driver: Driver, memory: Memory): Rig {
  const feedback = new Feedback(config, driver.positionSpan, memory.reference);
  const outlet = new Outlet(config, driver, feedback, memory.mayBeRunning ?? false);
  return { config, feedback, outlet, shaper: new Shaper(config, feedback), cadence: new Cadence(config.rate) };
}

export interface Answer {
  settle: Settle;
  /** Wait for feedback to show the setpoint, rather than for its first frame. A path is answered when it ends. */
  untilReached?: boolean;
  tolerance?: number;
}

/** One command or path while it is in force: repeats its output, and answers whoever asked for it. */
export class Run {
  private arriveBy = Infinity;
  private started = false;

  /** At `expiresAt` it stops for want of another command. */
  constructor(
    private readonly rig: Rig,
    readonly source: Source,
    readonly expiresAt = Infinity,
    private answer?: Answer,
  ) {}

  get dueAt(): number {
    return Math.min(this.rig.cadence.dueAt, this.expiresAt, this.arriveBy);
  }

  /** The position being commanded now. */
  get target(): number | undefined {
    const { source, rig } = this;
    return rig.shaper.commanded?.position ?? ('setpoint' in source ? targetOf(source.setpoint) : undefined);
  }

  /** Whether it is a MIT spring, whose torque can be capped only at a known position. */
  get needsFeedback(): boolean {
    const { source } = this;
    return 'path' in source
      ? source.path.gains !== undefined
      : source.setpoint.mode === 'mit' && source.setpoint.kp > 0;
  }

  step(now: number): void {
    const { cadence, outlet, shaper, feedback, config } = this.rig;
    const { source } = this;
    if (now >= this.arriveBy && 'setpoint' in source) this.end(notArrived(source.setpoint, feedback, config));
    if (now < cadence.dueAt) return;
    if (!outlet.drive(shaper.shape(source, now))) return cadence.refused(now);
    cadence.sent(now);

    if ('path' in source) {
      if (shaper.settled) this.end('done');
    } else if (!this.started) {
      if (!this.answer?.untilReached || !goalOf(source.setpoint)) this.end('done');
      else this.arriveBy = now + timeToArrive(source.setpoint, feedback);
    }
    this.started = true;
  }

  heard(): void {
    const { source, rig } = this;
    if (this.arriveBy === Infinity || !('setpoint' in source) || !rig.shaper.settled) return;
    if (hasArrived(source.setpoint, rig.feedback, this.answer?.tolerance)) this.end('done');
  }

  /** Gives the answer, if it is still owed. */
  end(outcome: Outcome | AkError): void {
    const { answer } = this;
    this.answer = undefined;
    this.arriveBy = Infinity;
    answer?.settle(outcome);
  }
}
