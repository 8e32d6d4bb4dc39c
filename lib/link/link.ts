import { EventEmitter } from 'node:events';
import type { ActuatorConfig } from '../actuator/config';
import type { Fault } from '../actuator/sample';
import type { Clock } from '../clock';
import type { Memory } from '../control/memory';
import { Supervisor } from '../control/supervisor';
import { findConflicts } from '../diagnosis/conflicts';
import { sightingOf } from '../diagnosis/silence';
import { AkError, type Problem } from '../errors';
import type { Demand } from './actuator-calls';
import { CanConnection } from './can-connection';
import type { Connection, PortEvents } from './connection';
import { Warnings } from './diagnosis/warnings';
import { Reporter, type Parent } from './reporter';
import { openRlink } from './rlink/connection';
import type { LinkSettings } from './settings';

/** Above this many frames a second, Node's timers are too coarse. */
const PRECISE_RATE = 200;

export type HaltCause = 'stop' | 'emergency-stop' | 'deploy' | 'abandoned' | 'closing';

interface LinkEvents {
  /** Every reading and every change of state, before any thinning. `supervisor.sample(timestamp)` gives it. */
  sample: [supervisor: Supervisor, timestamp: number, changed: boolean];
  /** Everything on the connection is to stop, including work that is no actuator's. */
  halt: [cause: HaltCause];
}

/** What a link process holds: one connection, and a supervisor for each actuator on it. */
export class Link extends EventEmitter<LinkEvents> {
  readonly connection: Connection;
  readonly reporter: Reporter;
  readonly warnings: Warnings;
  readonly supervisors = new Map<string, Supervisor>();
  /** Awaited once the motors are stopped, and before the port is closed. */
  readonly beforeClose = new Set<() => Promise<void>>();
  /** Those that are being stopped for good still need to hear of the port. */
  private readonly retiring = new Map<Supervisor, Promise<void>>();
  private portOpen = false;
  private toldProblem?: string;
  private closing?: Promise<void>;

  constructor(
    readonly settings: LinkSettings,
    readonly clock: Clock & { precise?: boolean },
    private readonly parent: Parent,
  ) {
    super();
    this.setMaxListeners(0);
    this.reporter = new Reporter(clock, parent);
    this.warnings = new Warnings(clock, parent, settings.kind === 'can' && settings.adapter === 'replay');
    const events: PortEvents = { opened: () => this.portChanged(), down: (problem) => this.portChanged(problem) };
    this.connection =
      settings.kind === 'can'
        ? new CanConnection(settings, clock, events, (warning) => this.warnings.tell(warning))
        : openRlink(settings, clock, events);
  }

  supervisor(id: string): Supervisor {
    const supervisor = this.supervisors.get(id);
    if (!supervisor) throw new AkError('AK_OFFLINE', 'its connection is closing');
    return supervisor;
  }

  attach(config: ActuatorConfig, memory: Memory): void {
    if (this.closing) throw new AkError('AK_OFFLINE', 'its connection is closing');
    const { connection } = this;
    const check = this.warnings.watch(config, () =>
      connection instanceof CanConnection ? findConflicts(sightingOf(config), connection) : [],
    );
    const driver = connection.attach(config, {
      heard(reading, timestamp) {
        supervisor.heard(reading, timestamp);
        check(reading, timestamp);
      },
      restarted: () => supervisor.restarted(),
    });
    const events = {
      sample: (changed: boolean, timestamp = this.reporter.timestamp()): void => {
        if (changed) this.chooseTimers();
        this.reporter.sample(supervisor, changed, timestamp);
        this.emit('sample', supervisor, timestamp, changed);
      },
      diagnose: (): Problem => this.connection.diagnose(config),
    };
    const supervisor = new Supervisor(config, driver, this.clock, events, memory);
    this.supervisors.set(config.id, supervisor);
    this.reporter.track(supervisor, 0);
    if (this.portOpen) supervisor.portOpened();
  }

  setDemand(id: string, { reported, polled }: Demand): void {
    const supervisor = this.supervisor(id);
    this.reporter.track(supervisor, reported);
    supervisor.setDemand(polled);
  }

  /** Stops the actuator, and then forgets it. */
  async detach(id: string): Promise<void> {
    const supervisor = this.supervisors.get(id);
    if (!supervisor) return;
    this.supervisors.delete(id);
    const retired = new Promise<void>((resolve) => supervisor.retire(resolve)).then(() => {
      this.retiring.delete(supervisor);
      this.reporter.untrack(supervisor);
      this.warnings.forget(supervisor.config);
      this.connection.detach(supervisor.config);
      this.chooseTimers();
    });
    this.retiring.set(supervisor, retired);
    await retired;
  }

  /** Node-RED is frozen, or this process is about to end against its will. */
  abandon(fault: Fault): void {
    for (const supervisor of this.supervisors.values()) supervisor.abandon(fault);
    this.emit('halt', 'abandoned');
  }

  /** Stops every motor, and then frees the port. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    const stopped = [...this.retiring.values(), ...[...this.supervisors.keys()].map((id) => this.detach(id))];
    this.emit('halt', 'closing');
    await Promise.all(stopped);
    this.reporter.flush(true);
    await Promise.allSettled([...this.beforeClose].map((finish) => finish()));
    await this.connection.close();
  }

  private portChanged(problem?: Problem): void {
    this.portOpen = !problem;
    if (!problem || problem.message !== this.toldProblem) this.parent.send({ type: 'port', problem });
    this.toldProblem = problem?.message;
    for (const supervisor of [...this.supervisors.values(), ...this.retiring.keys()]) {
      if (problem) supervisor.portLost(problem);
      else supervisor.portOpened();
    }
  }

  private chooseTimers(): void {
    const supervisors = [...this.supervisors.values()];
    this.clock.precise = supervisors.some(({ commanding, config }) => commanding && config.rate > PRECISE_RATE);
  }
}
