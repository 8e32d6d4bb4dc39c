import { EventEmitter } from 'node:events';
import type { ActuatorConfig } from '../../actuator/config';
import { admit } from '../../actuator/limits';
import type { Sample, Status } from '../../actuator/sample';
import { NEUTRAL, type OriginMode } from '../../actuator/setpoint';
import { TRIPS } from '../../actuator/trips';
import { systemClock } from '../../clock';
import { trippedError } from '../../control/admission';
import type { Command, Outcome } from '../../control/job';
import type { Memory } from '../../control/memory';
import { bareSample } from '../../control/sampling';
import { AkError, type Problem } from '../../errors';
import type { Demand, StopRequest } from '../actuator-calls';
import { isSimulated } from '../settings';
import { Thinning } from '../thinning';
import { CommandQueue } from './command-queue';
import type { RemoteConnection } from './remote-connection';

export type SampleListener = (sample: Sample, changed: boolean) => void;

interface Subscription {
  thinning: Thinning;
  /** Absent for a reader in the link process, who only needs the drive to be polled. */
  listener?: SampleListener;
}

/** Holds an actuator's memory for longer than any one deploy. */
export interface Keepsake {
  memory: Memory;
}

const OFFLINE: Status = { state: 'offline', fault: null };

/** An actuator as Node-RED's process sees it. Its methods fail with an `AkError` that does not yet name it. */
export class RemoteActuator extends EventEmitter<{ status: [status: Status] }> {
  status: Status;
  /** Who sent the command in force, so that it can be stopped when they go away. */
  commander?: object;
  /** When it was last sent a command, a stop or any other request, on the monotonic clock. */
  requestedAt = -Infinity;
  private readonly queue = new CommandQueue();
  private readonly subscriptions = new Set<Subscription>();
  /** The stop that is under way, if nothing has been asked since. */
  private stopping?: { how: StopRequest; outcome: Promise<Outcome> };
  private unconfirmedEmergencies = 0;

  constructor(
    readonly config: ActuatorConfig,
    readonly connection: RemoteConnection,
    private readonly keepsake: Keepsake,
  ) {
    super();
    this.setMaxListeners(0);
    const { trip } = keepsake.memory;
    this.status = trip ? { state: 'tripped', fault: trip } : OFFLINE;
  }

  /** Resolves once sent or reached, or with `superseded` when something newer took its place. */
  async command(command: Command, commander?: object): Promise<Outcome> {
    // Checked here as well as in the link, so that a bad command never displaces a good one that is held.
    admit(this.config, command.setpoint === 'enable' ? NEUTRAL : command.setpoint);
    this.checkFresh();
    this.commander = commander;
    const issuedAt = (this.requestedAt = systemClock.now());
    return this.queue.push(() => {
      this.checkFresh();
      this.stopping = undefined;
      return this.explained(this.connection.call('command', { id: this.config.id, command, issuedAt }));
    });
  }

  /** Goes ahead of any command that is held, and drops it. */
  stop(how: StopRequest): Promise<Outcome> {
    this.requestedAt = systemClock.now();
    this.queue.drop();
    if (this.stopping?.how === how) return this.stopping.outcome;
    const stopping = { how, outcome: this.sendStop(how) };
    const forget = (): void => {
      if (this.stopping === stopping) this.stopping = undefined;
    };
    stopping.outcome.then(forget, forget);
    this.stopping = stopping;
    return stopping.outcome;
  }

  async reset(): Promise<Outcome> {
    this.beforeRequest();
    if (this.connection.linked) return this.connection.call('reset', { id: this.config.id });
    this.remember({ trip: undefined, referenceLost: false });
    this.show({ ...this.status, ...OFFLINE });
    return 'done';
  }

  async setOrigin(origin: OriginMode): Promise<Outcome> {
    this.beforeRequest();
    return this.explained(this.connection.call('origin', { id: this.config.id, origin }));
  }

  /** For any other request that can move it or let it move: refuses a stale one, and keeps the rest in order. */
  beforeRequest(): void {
    this.checkFresh();
    this.requestedAt = systemClock.now();
    this.queue.flush();
    this.stopping = undefined;
  }

  /** `rate` is as in `Thinning`. The samples are shared between listeners. Returns the function that ends this. */
  subscribe(rate: number, listener?: SampleListener): () => void {
    const subscription = { thinning: new Thinning(rate), listener };
    const tell = (): void => {
      if (!this.connection.linked) return;
      this.connection.call('demand', { id: this.config.id, demand: this.demand() }).catch(() => undefined);
    };
    this.subscriptions.add(subscription);
    tell();
    return () => {
      if (this.subscriptions.delete(subscription)) tell();
    };
  }

  // The rest is for its connection.

  get mayBeRunning(): boolean {
    return this.keepsake.memory.mayBeRunning === true || this.queue.busy;
  }

  attach(): void {
    // A simulated drive starts afresh with each link process.
    if (isSimulated(this.connection.settings)) this.remember({ reference: undefined, load: 0 });
    const args = { config: this.config, memory: this.keepsake.memory, demand: this.demand() };
    this.connection.call('attach', args).catch(() => undefined);
  }

  report(status: Status, memory: Memory): void {
    this.keepsake.memory = memory;
    this.status = status;
    this.emit('status', status);
  }

  deliver(sample: Sample, changed: boolean): void {
    for (const { thinning, listener } of this.subscriptions) {
      if (listener && thinning.passes(sample.timestamp, changed)) listener(sample, changed);
    }
  }

  /** There is no link process, and `problem` says why, unless it was asked to end. */
  linkEnded(problem?: Problem): void {
    const { state } = this.status;
    const died = problem?.code === 'link-lost';
    const wasActive = state === 'active' || state === 'stopping' || this.queue.busy;
    if (this.unconfirmedEmergencies > 0) this.remember({ trip: this.keepsake.memory.trip ?? TRIPS.emergencyStop });
    if (died && wasActive) this.remember({ trip: this.keepsake.memory.trip ?? TRIPS.linkLost });
    // Its last report may be out of date, so the next process stops every drive.
    if (died) this.remember({ mayBeRunning: true });
    this.queue.drop();
    const { trip } = this.keepsake.memory;
    this.show({ ...(trip ? { state: 'tripped', fault: trip } : OFFLINE), ...(problem && { problem }) });
  }

  private async sendStop(how: StopRequest): Promise<Outcome> {
    const emergency = how === 'emergency-stop' ? 1 : 0;
    if (this.connection.linked) {
      this.unconfirmedEmergencies += emergency;
      try {
        return await this.connection.call('stop', { id: this.config.id, how });
      } finally {
        this.unconfirmedEmergencies -= emergency;
      }
    }
    const { trip = TRIPS.emergencyStop } = this.keepsake.memory;
    if (emergency) {
      this.remember({ trip });
      this.show({ ...this.status, state: 'tripped', fault: trip });
    }
    if (!this.mayBeRunning) return 'done';
    throw new AkError('AK_OFFLINE', 'it may still be running: its link process is restarting, and will stop it first');
  }

  private checkFresh(): void {
    if (!this.connection.stale) return;
    if (this.status.state === 'active' || this.status.fault) throw trippedError(this.status.fault ?? TRIPS.freeze);
    throw new AkError(
      'AK_TIMEOUT',
      'Node-RED was frozen when this message was queued, so it is dropped; send it again',
    );
  }

  /** Says that it is tripped, where that is also why there is no link to ask. */
  private async explained(call: Promise<Outcome>): Promise<Outcome> {
    try {
      return await call;
    } catch (error) {
      const { trip } = this.keepsake.memory;
      throw trip && error instanceof AkError && error.code === 'AK_OFFLINE' ? trippedError(trip) : error;
    }
  }

  private remember(changes: Memory): void {
    this.keepsake.memory = { ...this.keepsake.memory, ...changes };
  }

  /** Reports a status that did not come from a link process. */
  private show(status: Status): void {
    const { state, fault, problem } = this.status;
    const changed = state !== status.state || fault?.code !== status.fault?.code || !problem !== !status.problem;
    this.report(status, this.keepsake.memory);
    if (changed) this.deliver(bareSample(this.config, status, Date.now()), true);
  }

  private demand(): Demand {
    const demand = { reported: 0, polled: 0 };
    for (const { thinning, listener } of this.subscriptions) {
      demand.polled = Math.max(demand.polled, thinning.rate);
      if (listener) demand.reported = Math.max(demand.reported, thinning.rate);
    }
    return demand;
  }
}
