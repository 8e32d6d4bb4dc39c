import { TRIPS } from '../actuator/trips';
import { Alarm } from '../alarm';
import type { Clock } from '../clock';
import { AkError, messageOf } from '../errors';
import { linkCalls, type CallName, type Calls } from './calls';
import { Link } from './link';
import { BEAT_PERIOD, PULSE_PERIOD, type CallContext, type ToLink } from './protocol';
import type { Parent } from './reporter';
import type { LinkSettings } from './settings';

/** With nothing commanded there is no limit to report, so the link wakes once in this many pulse periods. */
const IDLE_PULSES = 2;

/** Serves Node-RED's process: answers its calls, and watches its heartbeat. */
export class LinkServer {
  readonly link: Link;
  private readonly calls: Calls;
  private readonly watchdog: Alarm;
  private heardAt: number;
  private excused = false;

  constructor(
    private readonly settings: LinkSettings,
    private readonly clock: Clock,
    private readonly parent: Parent,
  ) {
    this.link = new Link(settings, clock, parent);
    this.calls = linkCalls(this.link);
    this.heardAt = clock.now();
    this.watchdog = new Alarm(clock, (lateness) => this.checkHeartbeat(lateness));
    this.pulse();
  }

  receive(message: ToLink): void {
    this.heardAt = Math.max(this.heardAt, message.at);
    this.excused = false;
    this.watchdog.by(this.frozenAt);
    if (message.type === 'call') void this.answer(message);
  }

  /** The last beat may have come a whole period before the freeze began. */
  private get frozenAt(): number {
    return this.heardAt + BEAT_PERIOD + this.settings.freezeTimeout;
  }

  private checkHeartbeat(lateness: number): void {
    const now = this.clock.now();
    if (now < this.frozenAt) return this.watchdog.by(this.frozenAt);
    // If it is this process that stalled, beats may be waiting unread.
    if (lateness > BEAT_PERIOD && !this.excused) {
      this.excused = true;
      return this.watchdog.by(now + BEAT_PERIOD);
    }
    this.link.abandon(TRIPS.freeze);
  }

  private pulse(): void {
    if (!this.parent.behind) this.parent.send({ type: 'pulse' });
    this.link.reporter.refresh();
    const period = [...this.link.supervisors.values()].some(({ commanding }) => commanding) ? 1 : IDLE_PULSES;
    this.clock.at(this.clock.now() + period * PULSE_PERIOD, () => this.pulse());
  }

  private async answer({ id, name, args, at }: Extract<ToLink, { type: 'call' }>): Promise<void> {
    const { parent, link } = this;
    const progress = (progress: unknown): void => {
      if (!parent.behind) parent.send({ type: 'progress', id, progress });
    };
    // The client's `call` is typed by the same `Calls`, which is what makes the arguments fit.
    const handler = this.calls[name as CallName] as (args: unknown, call: CallContext<unknown>) => unknown;
    try {
      const result = await handler(args, { at, progress });
      link.reporter.flushChanges();
      parent.send({ type: 'reply', id, result });
    } catch (error) {
      link.reporter.flushChanges();
      const code = error instanceof AkError ? error.code : 'AK_UNSUPPORTED';
      parent.send({ type: 'reply', id, error: { code, message: messageOf(error) } });
    }
  }
}
