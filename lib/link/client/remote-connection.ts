import { EventEmitter } from 'node:events';
import { badConfig } from '../../actuator/setting';
import { systemClock } from '../../clock';
import { AkError, messageOf, type Problem } from '../../errors';
import { checkBudget } from '../budget';
import type { ArgsOf, CallName, ProgressOf, ResultOf } from '../calls';
import { checkDriveZero } from '../drive-zero';
import type { HaltCause } from '../link';
import type { LinkSettings } from '../settings';
import { portIdentity } from './claims';
import { LinkProcess, type Notice } from './link-process';
import type { RemoteActuator } from './remote-actuator';

export type ConnectionState = { name: 'closed' | 'connecting' | 'open' } | { name: 'down'; problem: Problem };

interface ConnectionEvents {
  state: [state: ConnectionState];
  /** A link process has started, which knows nothing of calls made to the one before. */
  started: [];
  /** Something is wrong, though the port is open and the drives may be heard. Each comes once. */
  warning: [warning: Problem];
}

/** In ms. The first restart is at once, because a motor may be running. */
const RESTART_DELAYS = [0, 250, 500, 1000, 2000, 5000];
/** A link process that lived this long did not die of something that will kill the next. */
const HEALTHY_LIFE = 10_000;
/** A deploy takes a connection's users away and brings them back. It is kept open across that. */
const LINGER = 1000;
const CLEAN_EXIT = 'exit code 0';

/** Those with a link process, in the order that they got one. */
const running = new Set<RemoteConnection>();

/** A connection as Node-RED's process sees it. It runs a link process for as long as it has users. */
export class RemoteConnection extends EventEmitter<ConnectionEvents> {
  state: ConnectionState = { name: 'closed' };
  readonly actuators = new Map<string, RemoteActuator>();
  /** Latched by an emergency stop of the whole connection, for work that has no actuator to trip. */
  emergencyStopped = false;
  private process?: LinkProcess;
  private closing?: Promise<void>;
  private timer?: NodeJS.Timeout;
  private users = 0;
  private deaths = 0;
  private finished = false;

  constructor(
    readonly settings: LinkSettings,
    readonly name: string,
  ) {
    super();
    this.setMaxListeners(0);
  }

  /** Whether a message that arrives now may have been queued while this process was frozen. */
  get stale(): boolean {
    return this.process?.freezeGuard.stale ?? false;
  }

  /** Whether `call` would reach a link process. */
  get linked(): boolean {
    return this.process !== undefined && !this.closing;
  }

  /** Opens the connection for its first user. Returns the function that ends this use. */
  use(): () => void {
    if (this.users++ === 0) this.start();
    let used = true;
    return () => {
      if (used && --this.users === 0 && !this.finished) this.later(LINGER, () => void this.stop());
      used = false;
    };
  }

  /** Throws AK_BAD_CONFIG if the actuator cannot share the connection with those already on it. */
  add(actuator: RemoteActuator): void {
    const { config } = actuator;
    const others = [...this.actuators.values()].map((other) => other.config);
    const twin = others.find((other) => other.canId === config.canId);
    if (twin && config.via === 'rlink')
      throw badConfig(`${this.name} already has ${twin.name}; an R-link reaches one drive`);
    if (twin) throw badConfig(`${twin.name} has id ${config.canId} on ${this.name} too; give each drive its own id`);
    checkDriveZero(this.settings, [...others, config]);
    checkBudget(this.settings, [...others, config]);
    const conflict = this.linked && this.conflict([config.canId]);
    if (conflict) throw badConfig(conflict);
    this.actuators.set(config.id, actuator);
    if (this.linked) actuator.attach();
  }

  /** Resolves once the actuator has been stopped. */
  async remove({ config: { id } }: RemoteActuator): Promise<void> {
    await this.detach(id);
    if (this.leftRunning) await this.detach(id);
    this.actuators.delete(id);
  }

  call<Name extends CallName>(
    name: Name,
    args: ArgsOf<Name>,
    progress?: (progress: ProgressOf<Name>) => void,
  ): Promise<ResultOf<Name>> {
    if (this.process && !this.closing) return this.process.call(name, args, progress);
    const problem = this.state.name === 'down' ? this.state.problem : undefined;
    const code = problem?.code === 'port-conflict' ? 'AK_BAD_CONFIG' : 'AK_OFFLINE';
    return Promise.reject(new AkError(code, problem?.message ?? `${this.name} is closed`));
  }

  /** Ends work on the connection that is no actuator's, such as a calibration. */
  halt(cause: HaltCause): void {
    this.emergencyStopped ||= cause === 'emergency-stop';
    if (this.linked) this.call('halt', { cause }).catch(() => undefined);
  }

  /** For good. Resolves once the motors are stopped and the port is free. */
  close(): Promise<void> {
    this.finished = true;
    return this.stop();
  }

  private start(): void {
    clearTimeout(this.timer);
    if (this.process || this.finished || this.users === 0) return;
    // A search for drives lets go of the port as a deploy begins. That is a short wait, and no conflict.
    const key = portIdentity(this.settings)?.key;
    const leaving = key && [...running].find((other) => other.closing && portIdentity(other.settings)?.key === key);
    if (leaving) {
      this.setState({ name: 'connecting' });
      return void leaving.closing?.then(() => this.start());
    }
    const conflict = this.conflict([...this.actuators.values()].map(({ config }) => config.canId));
    if (conflict) {
      this.goDown({ code: 'port-conflict', message: `${this.name}: ${conflict}.` });
      return this.later(LINGER, () => this.start());
    }
    this.launch();
  }

  private get anyMayBeRunning(): boolean {
    return [...this.actuators.values()].some(({ mayBeRunning }) => mayBeRunning);
  }

  /** A link process has died, and no other has yet stopped the drives that it left as they were. */
  private get leftRunning(): boolean {
    return this.state.name === 'down' && this.state.problem.code === 'link-lost' && this.anyMayBeRunning;
  }

  /** Closing must not cancel the restart that would stop the drives. */
  private launchToStop(): void {
    if (this.process || !this.leftRunning) return;
    this.launch();
    if (this.users === 0 && !this.finished) this.later(LINGER, () => void this.stop());
  }

  private async detach(id: string): Promise<void> {
    this.launchToStop();
    await (this.closing ?? this.process?.call('detach', { id }).catch(() => undefined));
    await this.closing;
  }

  private launch(): void {
    clearTimeout(this.timer);
    const startedAt = systemClock.now();
    try {
      this.process = new LinkProcess(this.settings, {
        notice: (notice) => this.notice(notice),
        ended: (how) => this.ended(how, systemClock.now() - startedAt),
      });
    } catch (error) {
      // `fork` throws some failures, such as a lack of memory. From a timer, that would end Node-RED.
      return this.ended(messageOf(error), 0);
    }
    running.add(this);
    if (this.state.name !== 'down') this.setState({ name: 'connecting' });
    for (const actuator of this.actuators.values()) actuator.attach();
    this.emit('started');
  }

  /** A link process that dies as it closes gets one successor. */
  private async stop(): Promise<void> {
    await this.endProcess();
    if (this.leftRunning && (this.finished || this.users === 0)) await this.endProcess();
  }

  private async endProcess(): Promise<void> {
    this.launchToStop();
    clearTimeout(this.timer);
    if (!this.process) return this.setState({ name: 'closed' });
    await (this.closing ??= this.process.close());
  }

  private ended(how: string, life: number): void {
    const asked = this.closing !== undefined;
    this.process = this.closing = undefined;
    running.delete(this);
    if (asked && (how === CLEAN_EXIT || !this.anyMayBeRunning)) {
      for (const actuator of this.actuators.values()) actuator.linkEnded();
      this.setState({ name: 'closed' });
      return this.start();
    }
    this.goDown({
      code: 'link-lost',
      message: `The link process of ${this.name} ended (${how}), and is being restarted.`,
    });
    this.deaths = life > HEALTHY_LIFE ? 0 : this.deaths;
    const delay = RESTART_DELAYS[Math.min(this.deaths++, RESTART_DELAYS.length - 1)];
    // One that left by itself has stopped its motors, and was most likely signalled along with this process.
    this.later(how === CLEAN_EXIT ? Math.max(delay, 500) : delay, () => {
      // With no user left to restart it for, it still has drives to stop.
      if (this.users === 0 && !asked) void this.stop();
      else this.start();
    });
  }

  private goDown(problem: Problem): void {
    if (this.state.name !== 'down' || this.state.problem.message !== problem.message) {
      this.setState({ name: 'down', problem });
    }
    for (const actuator of this.actuators.values()) actuator.linkEnded(problem);
  }

  private conflict(canIds: number[]): string | undefined {
    const port = portIdentity(this.settings);
    for (const other of running) {
      if (!port || other === this || portIdentity(other.settings)?.key !== port.key) continue;
      if (port.exclusive) return `${other.name} has the port ${port.key} already; use one connection for each port`;
      const twin = [...other.actuators.values()].find(({ config }) => canIds.includes(config.canId))?.config;
      if (twin)
        return `${twin.name} on ${other.name} has id ${twin.canId} on ${port.key} already; remove one of the two`;
    }
    return undefined;
  }

  private notice(notice: Notice): void {
    if (notice.type === 'port') {
      return this.setState(notice.problem ? { name: 'down', problem: notice.problem } : { name: 'open' });
    }
    if (notice.warning) this.emit('warning', notice.warning);
    for (const { id, status, memory } of notice.statuses) this.actuators.get(id)?.report(status, memory);
    for (const { id, sample, changed } of notice.samples) this.actuators.get(id)?.deliver(sample, changed);
  }

  private setState(state: ConnectionState): void {
    this.state = state;
    this.emit('state', state);
  }

  private later(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, ms);
  }
}
