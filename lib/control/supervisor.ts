import type { ActuatorConfig } from '../actuator/config';
import type { Fault, Reading, Sample, State, Status } from '../actuator/sample';
import type { OriginMode } from '../actuator/setpoint';
import { portLost, referenceLost, TRIPS } from '../actuator/trips';
import { Alarm } from '../alarm';
import type { Clock } from '../clock';
import { AkError, type Problem } from '../errors';
import { pathRefusal, trippedError } from './admission';
import { stopKindAfter, type StopKind } from './braking';
import type { Driver } from './driver';
import { Intake } from './intake';
import { OFFLINE_WAIT, type Command, type Outcome, type Path, type Settle } from './job';
import { Machine } from './machine';
import type { Memory } from './memory';
import { Presence } from './presence';
import type { Point } from './ramp';
import { buildRig, type Rig } from './run';
import { sampleOf } from './sampling';
import { Watch } from './watch';

export interface SupervisorEvents {
  /** There is a new reading, or, with `changed`, a new state or fault, which must not be thinned away. */
  sample(changed: boolean, timestamp?: number): void;
  /** The likely reason for the drive's silence. */
  diagnose(): Problem;
}

/**
 * Runs one actuator's `Machine`: feeds it requests, readings and events, keeps its time and reports on it.
 * A request calls its `settle` once, and one that is refused changes nothing.
 */
export class Supervisor {
  private readonly rig: Rig;
  private readonly machine: Machine;
  private readonly watch: Watch;
  private readonly presence: Presence;
  private readonly alarm: Alarm;
  private readonly intake: Intake;
  private referenceLost: boolean;
  private retired = false;
  private published = '';
  /** Until then, a drive that has not been heard yet has not gone offline. */
  private quietUntil: number;

  constructor(
    readonly config: ActuatorConfig,
    driver: Driver,
    private readonly clock: Clock,
    private readonly events: SupervisorEvents,
    memory: Memory = {},
  ) {
    this.rig = buildRig(config, driver, memory);
    this.machine = new Machine(this.rig, () => events.diagnose().message, memory.trip);
    this.watch = new Watch(config, this.rig.feedback, memory.load);
    this.presence = new Presence(config, driver, this.rig.feedback);
    this.referenceLost = memory.referenceLost ?? false;
    this.intake = new Intake(this.rig, this.machine, clock, [...(memory.flashWrites ?? [])]);
    this.quietUntil = clock.now() + OFFLINE_WAIT;
    this.alarm = new Alarm(clock, (lateness) => {
      this.presence.excuse(lateness, clock.now());
      this.advance();
    });
    this.alarm.by(clock.now());
  }

  get state(): State {
    return this.machine.state;
  }

  /** Whether the drive is being sent anything but polls. */
  get commanding(): boolean {
    return this.machine.commanding;
  }

  status(): Status {
    const { state, trip, phase } = this.machine;
    const { reading } = this.rig.feedback;
    const now = this.clock.now();
    const status: Status = { state, fault: trip ?? null };
    const limit = this.rig.shaper.recentLimit(now);
    if (limit) status.limit = limit;
    if (phase.name === 'holding') status.holding = true;
    if (this.referenceLost) status.referenceLost = true;
    if (reading?.saturated) status.saturated = true;
    const expected = now < this.quietUntil || (this.config.openLoop && this.intake.portOpen);
    if (!reading && !expected) status.problem = this.events.diagnose();
    return status;
  }

  sample(timestamp: number): Sample {
    return sampleOf(this.config, this.rig.feedback, this.status(), this.machine.run?.target, timestamp);
  }

  memory(): Memory {
    const { referenceLost, machine, watch } = this;
    const flashWrites = [...this.intake.flashWrites];
    const { mayBeRunning } = this.rig.outlet;
    const reference = { ...this.rig.feedback.reference };
    return { trip: machine.trip, referenceLost, mayBeRunning, reference, load: watch.load, flashWrites };
  }

  /** Readings a second that someone wants, for a drive that has to be asked for each. */
  setDemand(rate: number): void {
    this.presence.demand = rate;
    this.alarm.by(this.clock.now());
  }

  command(command: Command, issuedAt: number, settle: Settle): void {
    this.intake.command(command, issuedAt, settle);
    this.advance();
  }

  /** Tells where a path would have to begin, or why the actuator could not follow one. It moves nothing. */
  locate(issuedAt: number, settle: (result: Point | Outcome | AkError) => void): void {
    this.intake.locate(issuedAt, settle);
    this.advance();
  }

  /** Why a path with these gains could not take the drive to this position, if it could not. */
  pathRefusal(position: number, gains: Path['gains']): AkError | undefined {
    return pathRefusal(position, gains, this.rig);
  }

  /** Settles with `done` at the path's end, whose point is then held. */
  follow(path: Path, issuedAt: number, settle: Settle): void {
    this.intake.follow(path, issuedAt, settle);
    this.advance();
  }

  setOrigin(origin: OriginMode, issuedAt: number, settle: Settle): void {
    this.intake.setOrigin(origin, issuedAt, settle);
    this.advance();
  }

  /** Stop frames go out even if it seems idle. */
  stop(kind: StopKind, settle?: Settle): void {
    this.machine.stop(kind, this.clock.now(), 'superseded', settle);
    this.advance();
  }

  /** Stops it only if it is doing something, or waiting to. */
  interrupt(kind: StopKind, settle?: Settle): void {
    if (this.commanding) return this.stop(kind, settle);
    this.machine.cancel('superseded');
    settle?.('done');
  }

  emergencyStop(settle?: Settle): void {
    const trip = (this.machine.trip ??= TRIPS.emergencyStop);
    this.machine.stop(stopKindAfter(trip, this.config.onStop), this.clock.now(), trippedError(trip), settle);
    this.advance();
  }

  reset(settle: Settle): void {
    const obstacle = this.machine.trip && this.watch.obstacleToReset(this.machine.trip, this.clock.now());
    if (obstacle) return settle(new AkError('AK_TRIPPED', `cannot reset: ${obstacle}`));
    if (this.machine.trip) this.watch.startAfresh();
    this.machine.trip = undefined;
    this.referenceLost = false;
    this.advance();
    settle('done');
  }

  /** Stops it for good, without holding, and lets go of the clock. */
  retire(done: () => void): void {
    this.intake.closed = true;
    const finish = (): void => {
      this.retired = true;
      this.machine.enter({ name: 'idle' }, 'superseded');
      this.alarm.clear();
      done();
    };
    if (this.rig.outlet.mayBeRunning) this.stop(this.machine.finalStop, finish);
    else this.interrupt('release', finish);
  }

  /** `timestamp` is for a reading that is not from now, as in a replay. */
  heard(reading: Reading, timestamp?: number): void {
    if (this.retired) return;
    const { machine, rig } = this;
    const now = this.clock.now();
    const wasSilent = !rig.feedback.reading;
    this.quietUntil = -Infinity;
    machine.heard(reading, now, () => {
      const before = rig.feedback.update(reading, now);
      if (before !== undefined && !this.config.openLoop) this.loseReference(before, now);
      const fault = this.watch.check(reading, machine.run !== undefined, now);
      if (fault) machine.tripOn(fault, now);
    });
    this.intake.resume();
    // Frames that were sent while it was silent may have been queued somewhere, and reached it just now.
    if (wasSilent) machine.stopAgain(now);
    this.advance({ timestamp });
  }

  /** The drive has announced that it has just started. */
  restarted(): void {
    this.goOffline(TRIPS.restarted);
  }

  portLost({ message }: Problem): void {
    this.intake.portOpen = false;
    this.goOffline(portLost(message));
  }

  portOpened(): void {
    const { phase } = this.machine;
    this.intake.portOpen = true;
    this.presence.pollSoon();
    if (phase.name === 'waiting' && phase.blind) this.intake.resume();
    this.machine.stopAgain(this.clock.now());
    this.advance();
  }

  /** For when whoever commands it can no longer be relied on: trips it if it is active, and drops a waiting request. */
  abandon(fault: Fault): void {
    if (this.machine.run) this.machine.tripOn(fault, this.clock.now());
    else this.machine.cancel(new AkError('AK_TIMEOUT', fault.message));
    this.advance();
  }

  private loseReference(before: number, now: number): void {
    const { machine } = this;
    const fault = referenceLost(before, this.rig.feedback.position ?? 0, this.config.units);
    if (machine.trip && !this.referenceLost) {
      machine.trip = { ...machine.trip, message: `${machine.trip.message} ${fault.message}` };
    }
    this.referenceLost = true;
    machine.tripOn(fault, now);
  }

  private goOffline(fault: Fault): void {
    this.machine.loseTouch(fault, this.clock.now());
    this.advance();
  }

  /** Does what is due, tells of any change, and sets the next wake-up. */
  private advance(heard?: { timestamp?: number }): void {
    if (this.retired) return;
    const { machine, presence } = this;
    const now = this.clock.now();
    presence.excuse(this.alarm.overdue, now);
    const silentAt = (): number => (machine.phase.name === 'zeroing' ? Infinity : presence.silentAt);
    if (now >= silentAt()) {
      if (!this.config.openLoop || machine.run?.needsFeedback) return this.goOffline(TRIPS.noFeedback);
      this.rig.feedback.lose();
    }
    machine.step(now);
    if (this.retired) return;
    presence.poll(machine.commanding, now);

    const { state, trip, phase } = machine;
    const quiet = now < this.quietUntil;
    const key = `${state} ${trip?.code} ${!this.rig.feedback.reading} ${this.referenceLost} ${phase.name === 'holding'}`;
    const changed = key !== this.published && !(quiet && state === 'offline' && this.published === '');
    if (changed) this.published = key;
    if (changed || heard) this.events.sample(changed, heard?.timestamp);
    const announceAt = quiet ? this.quietUntil : Infinity;
    this.alarm.by(Math.min(machine.dueAt, silentAt(), announceAt, presence.pollDueAt(machine.commanding)));
  }
}
