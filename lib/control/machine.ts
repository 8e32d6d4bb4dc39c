import type { Fault, Reading, State } from '../actuator/sample';
import type { OriginMode } from '../actuator/setpoint';
import { AkError, messageOf } from '../errors';
import { trippedError } from './admission';
import { stopKindAfter, type StopKind } from './braking';
import { alreadyHolding, holdHere } from './hold';
import type { Outcome, Settle, Source } from './job';
import { Recheck } from './recheck';
import { Run, type Rig } from './run';
import { StopSequence } from './stop-sequence';
import { Zeroing } from './zeroing';

const MOST_STOP_REQUESTS = 256;

export interface OriginRequest {
  origin: OriginMode;
  settle: Settle;
}

/** A request that needs feedback, made while there is none. */
export interface Waiting {
  name: 'waiting';
  deadline: number;
  /** An open port is enough for it. */
  blind: boolean;
  resume: () => void;
  settle: Settle;
}

interface Stopping {
  name: 'stopping';
  sequence: StopSequence;
  requests: Settle[];
  /** The command that it ends. Without one, it is a precaution. */
  ends?: Source;
  holdWith?: Source;
  zeroNext?: OriginRequest;
}

export type Phase =
  | { name: 'idle' }
  | Waiting
  | { name: 'active'; run: Run }
  | Stopping
  | { name: 'holding'; run: Run }
  | { name: 'zeroing'; zeroing: Zeroing; settle: Settle };

const IDLE: Phase = { name: 'idle' };

/**
 * The state machine of one actuator.
 *
 *   idle      sends nothing       → waiting, active, stopping, zeroing
 *   waiting   sends nothing       → idle, and from there to what was asked, once feedback comes
 *   active    repeats a command   → active, stopping
 *   stopping  brakes and releases → idle, holding, zeroing, active
 *   holding   repeats a position  → active, stopping
 *   zeroing   moves the origin    → idle
 *
 * A trip is a latch over the phases: it starts a stop, and while it is set `start` refuses to run.
 */
export class Machine {
  phase: Phase = IDLE;
  private readonly recheck: Recheck;
  /** The deadline of the first in a row of waiting requests. */
  private streamDeadline = Infinity;

  /** `silence` explains why the drive cannot be heard. */
  constructor(
    private readonly rig: Rig,
    private readonly silence: () => string,
    public trip?: Fault,
  ) {
    this.recheck = new Recheck(rig);
  }

  get state(): State {
    if (this.trip) return 'tripped';
    if (this.run) return 'active';
    if (this.phase.name === 'stopping' && this.rig.outlet.mayBeRunning) return 'stopping';
    return this.rig.feedback.reading ? 'idle' : 'offline';
  }

  get run(): Run | undefined {
    return 'run' in this.phase ? this.phase.run : undefined;
  }

  /** Whether the drive is being sent anything but polls. */
  get commanding(): boolean {
    return this.run !== undefined || this.phase.name === 'stopping';
  }

  /** Whether it is running a command, or has yet to finish stopping one. */
  get underPower(): boolean {
    return this.run !== undefined || (this.phase.name === 'stopping' && this.phase.ends !== undefined);
  }

  /** Whether it is running a command or a hold, or slowing down for a hold. */
  get staysPowered(): boolean {
    return this.run !== undefined || (this.phase.name === 'stopping' && this.phase.sequence.kind === 'hold');
  }

  get settingOrigin(): boolean {
    return this.phase.name === 'zeroing' || (this.phase.name === 'stopping' && this.phase.zeroNext !== undefined);
  }

  /** `onStop`, for when the actuator cannot be left holding. */
  get finalStop(): StopKind {
    return this.rig.config.onStop === 'release' ? 'release' : 'brake';
  }

  get dueAt(): number {
    const { phase } = this;
    if (phase.name === 'idle') return Infinity;
    if (phase.name === 'waiting') return phase.deadline;
    if (phase.name === 'stopping') return phase.sequence.dueAt;
    return phase.name === 'zeroing' ? phase.zeroing.dueAt : phase.run.dueAt;
  }

  offlineError(): AkError {
    return new AkError('AK_OFFLINE', `no feedback. ${this.silence()}`);
  }

  /** In a stream, each request is replaced before its deadline. One fails now and then, so that the flow is told. */
  wait(waiting: Waiting, now: number): void {
    const replacing = this.phase.name === 'waiting';
    const overdue = replacing && now >= this.streamDeadline;
    if (overdue || !replacing) this.streamDeadline = waiting.deadline;
    this.enter(waiting, overdue ? this.offlineError() : 'superseded');
  }

  /** Hands back the request that was waiting, unanswered. */
  takeWaiting(): Waiting | undefined {
    const { phase } = this;
    if (phase.name !== 'waiting') return undefined;
    this.phase = IDLE;
    return phase;
  }

  start(run: Run, now: number): void {
    if (this.trip) throw trippedError(this.trip);
    this.recheck.end();
    this.rig.cadence.hurry(now);
    this.enter({ name: 'active', run }, 'superseded');
  }

  /** `outcome` answers the request that the stop cuts short, and `settle` the one that asks for the stop. */
  stop(wanted: StopKind, now: number, outcome: Outcome | AkError = 'superseded', settle?: Settle): void {
    const { phase, rig } = this;
    if (phase.name === 'zeroing' || (phase.name === 'holding' && wanted === 'hold')) return settle?.('done');
    if (phase.name === 'stopping') {
      const { zeroNext, requests } = phase;
      phase.sequence.loosen(wanted, now);
      phase.zeroNext = undefined;
      zeroNext?.settle(outcome);
      if (settle && requests.push(settle) > MOST_STOP_REQUESTS) requests.splice(1, 1)[0]('superseded');
      return;
    }
    // A limp actuator is never powered in order to brake it or hold it.
    const kind = !rig.outlet.mayBeRunning ? 'release' : wanted === 'hold' && !this.run ? 'brake' : wanted;
    const holdWith = this.run && alreadyHolding(this.run.source, rig);
    const sequence = new StopSequence(rig, kind, now, holdWith !== undefined);
    const ends = this.run?.source;
    this.enter({ name: 'stopping', sequence, requests: settle ? [settle] : [], ends, holdWith }, outcome);
  }

  /** Stops a drive that may have missed its stop, now that it can be reached again. */
  stopAgain(now: number): void {
    if (!this.rig.outlet.mayBeRunning) return;
    const kind = this.trip && this.rig.feedback.reading?.fault ? 'release' : this.finalStop;
    if (this.phase.name === 'stopping') this.phase.sequence = new StopSequence(this.rig, kind, now);
    else if (!this.run) this.stop(kind, now, this.offlineError());
  }

  /** Ends a request that is waiting, and sends nothing. */
  cancel(outcome: Outcome | AkError): void {
    if (this.phase.name === 'waiting') this.enter(IDLE, outcome);
  }

  /** The first cause is the one that is kept. A later one can still make the stop looser. */
  tripOn(fault: Fault, now: number): void {
    if (this.trip && !this.commanding) return;
    this.trip ??= fault;
    if (this.commanding) this.stop(stopKindAfter(fault, this.rig.config.onStop), now, trippedError(this.trip));
    else this.cancel(trippedError(this.trip));
  }

  /** The drive can no longer be heard, or reached. */
  loseTouch(fault: Fault, now: number): void {
    const { feedback, outlet } = this.rig;
    feedback.lose();
    outlet.mayBeRunning ||= this.recheck.inDoubt(fault.code === 'port-lost', now);
    if (this.underPower) this.tripOn(fault, now);
  }

  setOrigin(request: OriginRequest, now: number): void {
    // A drive keeps its target when its origin moves.
    if (this.commanding || this.rig.outlet.mayBeRunning) this.stop(this.finalStop, now);
    if (this.phase.name === 'stopping') this.phase.zeroNext = request;
    else this.beginZeroing(request, now);
  }

  /** Takes a reading in, by way of `update`, and moves on if it is what the phase was waiting for. */
  heard(reading: Reading, now: number, update: () => void): void {
    const { phase } = this;
    const zeroed = phase.name === 'zeroing' && phase.zeroing.confirms(reading, now);
    update();
    if (this.phase !== phase) return;
    if (zeroed) this.enter(IDLE, 'done');
    else if (phase.name === 'active') phase.run.heard();
    else if (phase.name === 'stopping') phase.sequence.heard(now);
    else if (phase.name === 'idle') this.recheck.heard(this.trip !== undefined, now);
  }

  /** Does whatever is due. */
  step(now: number): void {
    for (let phase; phase !== this.phase;) {
      phase = this.phase;
      if (phase.name === 'waiting' && now >= phase.deadline) this.enter(IDLE, this.offlineError());
      if (phase.name === 'stopping') this.stepStop(phase, now);
      if ('run' in phase) this.stepRun(phase.run, now);
      const outcome = phase.name === 'zeroing' && phase.zeroing.step(now);
      if (outcome) this.enter(IDLE, outcome);
    }
  }

  /** Whoever was waiting on the old phase is answered with `outcome`. */
  enter(phase: Phase, outcome: Outcome | AkError): void {
    const old = this.phase;
    this.phase = phase;
    if (phase.name !== 'active') this.rig.shaper.reset();
    if ('run' in old) old.run.end(outcome);
    if ('settle' in old) old.settle(outcome);
    if (old.name === 'stopping') for (const settle of old.requests) settle(outcome);
  }

  private stepRun(run: Run, now: number): void {
    if (now >= run.expiresAt) {
      const expired = new AkError('AK_TIMEOUT', 'it was stopped, because its ttl or commandTimeout ran out');
      return this.stop(this.rig.config.onStop, now, expired);
    }
    try {
      run.step(now);
    } catch (error) {
      this.tripOn({ code: 'bad-setpoint', message: `A setpoint could not be sent: ${messageOf(error)}.` }, now);
    }
  }

  private stepStop(phase: Stopping, now: number): void {
    const { config, outlet, feedback, cadence } = this.rig;
    let end = phase.sequence.step(now);
    if (end === 'hold') {
      const source = phase.holdWith ?? holdHere(this.rig, phase.ends);
      if (source) {
        cadence.rush(now);
        return this.enter({ name: 'holding', run: new Run(this.rig, source) }, 'done');
      }
      phase.sequence.loosen('brake', now);
      end = phase.sequence.step(now);
    }
    if (end === undefined) return;
    if (end === 'undelivered' && outlet.mayBeRunning) {
      const error = new AkError('AK_OFFLINE', `the stop could not be sent; it may still be running. ${this.silence()}`);
      this.enter(IDLE, error);
      return phase.zeroNext?.settle(error);
    }
    if (outlet.mayBeRunning) this.recheck.begin(phase.sequence.releasedAt ?? now, now);
    if (feedback.reading || config.openLoop) outlet.mayBeRunning = false;
    this.enter(IDLE, 'done');
    if (phase.zeroNext) this.beginZeroing(phase.zeroNext, now);
  }

  private beginZeroing({ origin, settle }: OriginRequest, now: number): void {
    const zeroing = new Zeroing(origin, this.rig.outlet.driver, this.rig.feedback, now);
    this.enter({ name: 'zeroing', zeroing, settle }, 'superseded');
  }
}
