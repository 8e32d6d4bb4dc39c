import { admit } from '../actuator/limits';
import { NEUTRAL, type OriginMode } from '../actuator/setpoint';
import type { Clock } from '../clock';
import { AkError } from '../errors';
import { checkAgainstFeedback, pathRefusal, startingPoint, throwIf, trippedError } from './admission';
import { spendFlashWrite } from './flash-budget';
import { OFFLINE_WAIT, type Command, type Outcome, type Path, type Settle, type Source } from './job';
import type { Machine } from './machine';
import type { Point } from './ramp';
import { Run, type Answer, type Rig } from './run';

/** Vets the requests that can move an actuator, and hands those that pass to its machine. A refusal changes nothing. */
export class Intake {
  portOpen = false;
  closed = false;

  /** `flashWrites` holds the times at which the drive's flash was last written. */
  constructor(
    private readonly rig: Rig,
    private readonly machine: Machine,
    private readonly clock: Clock,
    readonly flashWrites: number[],
  ) {}

  command({ setpoint, complete, tolerance, ttl }: Command, issuedAt: number, settle: Settle): void {
    this.attempt(settle, () => {
      const { config, outlet } = this.rig;
      const source = admit(config, setpoint === 'enable' ? NEUTRAL : setpoint);
      const untilReached = complete === 'reached' && setpoint !== 'enable';
      throwIf(outlet.refusal(source.setpoint));
      this.whenOnline(issuedAt, settle, config.openLoop, () => {
        if (setpoint === 'enable' && this.machine.staysPowered) return settle('done');
        checkAgainstFeedback(source.setpoint, untilReached, this.rig);
        this.start(source, issuedAt, ttl, { settle, untilReached, tolerance });
      });
    });
  }

  locate(issuedAt: number, settle: (result: Point | Outcome | AkError) => void): void {
    this.attempt(settle, () => this.whenOnline(issuedAt, settle, false, () => settle(startingPoint(this.rig))));
  }

  follow(path: Path, issuedAt: number, settle: Settle): void {
    this.attempt(settle, () =>
      this.whenOnline(issuedAt, settle, false, () => {
        throwIf(pathRefusal(startingPoint(this.rig).position, path.gains, this.rig));
        this.start({ path }, issuedAt, path.ttl, { settle });
      }),
    );
  }

  setOrigin(origin: OriginMode, issuedAt: number, settle: Settle): void {
    this.attempt(settle, () => {
      const { config, outlet } = this.rig;
      if (origin !== 'temporary' || !outlet.driver.offsetOrigin) throwIf(outlet.refusal({ mode: 'origin', origin }));
      this.whenOnline(issuedAt, settle, false, () => {
        if (this.machine.underPower && config.onStop === 'hold') {
          const cause = 'setting the origin lets go of the load, which onStop "hold" says would fall';
          throw new AkError('AK_UNSUPPORTED', `${cause}. Support the load, and send "release" first`);
        }
        if (origin !== 'temporary') spendFlashWrite(this.flashWrites, this.clock.now());
        this.machine.setOrigin({ origin, settle }, this.clock.now());
      });
    });
  }

  /** Takes up the request that was waiting for feedback, if there is one. */
  resume(): void {
    const waiting = this.machine.takeWaiting();
    if (waiting) this.attempt(waiting.settle, waiting.resume);
  }

  private attempt(settle: Settle, request: () => void): void {
    try {
      if (this.closed) throw new AkError('AK_OFFLINE', 'its connection is closing');
      if (this.machine.trip) throw trippedError(this.machine.trip);
      if (this.machine.settingOrigin) {
        throw new AkError('AK_UNSUPPORTED', 'its origin is being set. Send this after ak-set-origin has finished');
      }
      request();
    } catch (error) {
      if (!(error instanceof AkError)) throw error;
      settle(error);
    }
  }

  private whenOnline(issuedAt: number, settle: Settle, blind: boolean, resume: () => void): void {
    const deadline = issuedAt + OFFLINE_WAIT;
    if (this.clock.now() > deadline) throw new AkError('AK_OFFLINE', 'its link was not ready in time; send it again');
    if (this.rig.feedback.reading || (blind && this.portOpen)) return resume();
    // Waiting would cut short a stop, or an open-loop command.
    if (this.machine.commanding && this.rig.outlet.mayBeRunning) throw this.machine.offlineError();
    this.machine.wait({ name: 'waiting', deadline, blind, resume, settle }, this.clock.now());
  }

  private start(source: Source, issuedAt: number, ttl: number | undefined, answer: Answer): void {
    const now = this.clock.now();
    const expiresAt = issuedAt + Math.min(ttl ?? Infinity, this.rig.config.commandTimeout ?? Infinity);
    if (now >= expiresAt) throw new AkError('AK_TIMEOUT', 'its ttl or commandTimeout ran out before it could be sent');
    this.machine.start(new Run(this.rig, source, expiresAt, answer), now);
  }
}
