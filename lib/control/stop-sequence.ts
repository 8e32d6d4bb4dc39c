import { brakeOutput, holdingGains, standstill, type StopKind } from './braking';
import type { Rig } from './run';

/** All in ms. */
const LONGEST_BRAKING = 2000;
const LONGEST_BLIND_BRAKING = 300;
const LONGEST_BRAKE_GAP = 20;
const RELEASE_GAP = 10;
const RETRY = 1;
const LONGEST_REFUSAL = 600;
const SLOWING_WINDOW = 30;
/** MIT damping lets a load sink, so a reading this old is held at rather than a newer one waited for. */
const RECENT_READING = 25;
/** In rad/s². */
const LEAST_SLOWING = 3;

/** An adapter that sends each frame once may lose one in arbitration. */
const RELEASE_ROUNDS = 3;

/** `hold`: slow enough to be held now. `undelivered`: the port took no release frame. */
export type StopEnd = 'hold' | 'released' | 'undelivered';

/** Brakes to rest, then releases or hands over to holding. */
export class StopSequence {
  dueAt: number;
  /** When the port took the first release. */
  releasedAt?: number;
  private brakeUntil: number;
  private readingsAtRest = 0;
  private slowing: { velocity: number; at: number };
  private stoppedSlowing = false;
  private rounds = 0;
  private giveUpAt?: number;

  /** `onTarget`: it rests where it was told to be, so a hold needs no reading to tell it where that is. */
  constructor(
    private readonly rig: Rig,
    public kind: StopKind,
    private readonly startedAt: number,
    private readonly onTarget = false,
  ) {
    const { config, feedback } = rig;
    this.dueAt = startedAt;
    this.brakeUntil = startedAt + (feedback.reading || config.openLoop ? LONGEST_BRAKING : LONGEST_BLIND_BRAKING);
    this.slowing = { velocity: feedback.velocity, at: startedAt };
  }

  /** A stop can only get looser: `hold` to `brake` to `release`. */
  loosen(kind: StopKind, now: number): void {
    if (this.kind === 'release' || kind === 'hold' || kind === this.kind) return;
    this.kind = kind;
    this.dueAt = now;
  }

  heard(now: number): void {
    this.brakeUntil = this.startedAt + LONGEST_BRAKING;
    this.readingsAtRest = this.rig.feedback.atRest ? this.readingsAtRest + 1 : 0;
    this.watchSlowing(now);
    // The first reading may be from before the stop.
    if (this.kind === 'brake' && this.readingsAtRest >= 2) this.loosen('release', now);
  }

  step(now: number): StopEnd | undefined {
    if (now < this.dueAt) return undefined;
    if (
      this.kind === 'hold' &&
      (now >= this.brakeUntil || (this.located && (this.slowEnough || this.stoppedSlowing)))
    ) {
      return 'hold';
    }
    if (now >= this.brakeUntil) this.kind = 'release';
    if (this.kind === 'release') return this.release(now);
    const { config, outlet, shaper } = this.rig;
    const carrying = this.kind === 'hold' && outlet.dialect === 'servo' ? standstill(config) : undefined;
    const sent = outlet.brake(carrying ?? shaper.cap(brakeOutput(config, outlet.dialect)));
    this.dueAt = now + (sent ? Math.min(1000 / config.rate, LONGEST_BRAKE_GAP) : RETRY);
    return undefined;
  }

  /** A hold at a reading from before the stop would pull the shaft back to there, as fast as the drive can. */
  private get located(): boolean {
    const { feedback, outlet } = this.rig;
    return this.onTarget || feedback.heardAt >= this.startedAt - (outlet.dialect === 'mit' ? RECENT_READING : 0);
  }

  /** Once MIT damping has faded below the rated torque, a load that hangs on the shaft would outpull it. */
  private get slowEnough(): boolean {
    const { config, feedback, outlet } = this.rig;
    const damping = holdingGains(config).kd * Math.abs(feedback.velocity);
    return feedback.atRest || (outlet.dialect === 'mit' && damping <= (config.motor.ratedTorque ?? 0));
  }

  /** A brake only slows a load that gravity pulls: it creeps on, and has to be caught. */
  private watchSlowing(now: number): void {
    const { velocity } = this.rig.feedback;
    const before = this.slowing.velocity;
    this.stoppedSlowing ||= velocity * before < 0;
    if (now - this.slowing.at < SLOWING_WINDOW) return;
    this.stoppedSlowing ||= Math.abs(before) - Math.abs(velocity) < (LEAST_SLOWING * (now - this.slowing.at)) / 1000;
    this.slowing = { velocity, at: now };
  }

  private release(now: number): StopEnd | undefined {
    this.giveUpAt ??= now + LONGEST_REFUSAL;
    const sent = this.rig.outlet.release();
    if (sent) this.releasedAt ??= now;
    if (sent && ++this.rounds === RELEASE_ROUNDS) return 'released';
    if (!sent && now >= this.giveUpAt) return this.rounds > 0 ? 'released' : 'undelivered';
    this.dueAt = now + (sent ? RELEASE_GAP : RETRY);
    return undefined;
  }
}
