import type { Gains } from '../../actuator/setpoint';
import type { Clock } from '../../clock';
import { throwIf } from '../../control/admission';
import type { Outcome } from '../../control/job';
import type { Supervisor } from '../../control/supervisor';
import { AkError, type ErrorCode } from '../../errors';
import type { Playhead } from '../../motion/playhead';
import type { Pace } from '../../motion/profile';
import type { Leg } from '../../motion/route';
import { locateNow } from './locate';
import { Playback, coasting } from './playback';
import { Stage } from './stage';

/** One axis's share of a motion. */
export interface Cue {
  id: string;
  /** Played before the parts that were loaded, of which there are `parts`. */
  approach: Leg;
  parts: number;
  pace: Pace;
  gains?: Gains;
}

export interface Timing {
  playhead: Playhead;
  ttl?: number;
}

/** How a motion ended on one connection. A failure says which actuator it came from. */
export type Ending = Outcome | { id: string; code: ErrorCode; message: string };

interface Axis {
  show: Show;
  cue: Cue;
  supervisor: Supervisor;
  playback: Playback;
}

interface Show {
  motion: number;
  end: (ending: Ending) => void;
}

/** Plays the motions of one connection. The axes of a motion start all or none, and when one is cut short all stop. */
export class Player {
  readonly stage = new Stage();
  /** By actuator, until its path ends. */
  private readonly playing = new Map<string, Axis>();
  private readonly shows = new Map<number, Show>();

  constructor(
    private readonly clock: Clock,
    private readonly supervisorOf: (id: string) => Supervisor,
  ) {}

  play(motion: number, cues: readonly Cue[], { playhead, ttl }: Timing, end: (ending: Ending) => void): void {
    const now = this.clock.now();
    const show = { motion, end };
    const axes: Axis[] = [];
    for (const cue of cues) {
      try {
        axes.push(this.prepare(show, cue, playhead, now));
      } catch (error) {
        if (!(error instanceof AkError)) throw error;
        this.stage.clear(motion);
        return end({ id: cue.id, code: error.code, message: error.message });
      }
    }
    this.stage.clear(motion);
    this.shows.set(motion, show);
    const replaced = new Set(cues.map(({ id }) => this.playing.get(id)?.show));
    this.follow(axes, ttl);
    for (const old of replaced) if (old) this.finish(old, 'superseded');
  }

  steer(motion: number, { playhead, ttl }: Timing): void {
    const now = this.clock.now();
    const steered = this.axesOf(this.shows.get(motion)).map((axis) => {
      const { playback, cue } = axis;
      return { ...axis, playback: new Playback(playback.course, playhead, cue.pace, playback, now) };
    });
    this.follow(steered, ttl);
  }

  abort(motion: number): void {
    this.stage.clear(motion);
    const show = this.shows.get(motion);
    if (show) this.finish(show, 'superseded');
  }

  private prepare(show: Show, cue: Cue, playhead: Playhead, now: number): Axis {
    const supervisor = this.supervisorOf(cue.id);
    const { position, velocity } = locateNow(supervisor, now);
    throwIf(supervisor.pathRefusal(position, cue.gains));
    const course = this.stage.course(show.motion, cue.id, cue.approach, cue.parts);
    const before = this.playing.get(cue.id)?.playback ?? coasting(now, position, velocity);
    return { show, cue, supervisor, playback: new Playback(course, playhead, cue.pace, before, now) };
  }

  private follow(axes: readonly Axis[], ttl?: number): void {
    // All are entered first, so that the paths which they replace are not taken for ones that were cut short.
    for (const axis of axes) this.playing.set(axis.cue.id, axis);
    for (const axis of axes) {
      const { cue, supervisor, playback } = axis;
      if (this.playing.get(cue.id) !== axis) continue;
      const path = { at: Playback.path(playback), gains: cue.gains, ttl };
      supervisor.follow(path, this.clock.now(), (outcome) => this.settle(axis, outcome));
    }
  }

  private settle(axis: Axis, outcome: Outcome | AkError): void {
    const { id } = axis.cue;
    if (this.playing.get(id) !== axis) return;
    // One that was taken by another command is that command's now. One that failed may still be on its last path.
    if (!(outcome instanceof AkError)) this.playing.delete(id);
    if (outcome === 'done' && this.axesOf(axis.show).length > 0) return;
    this.finish(axis.show, outcome instanceof AkError ? { id, code: outcome.code, message: outcome.message } : outcome);
  }

  private finish(show: Show, ending: Ending): void {
    if (!this.shows.delete(show.motion)) return;
    const left = this.axesOf(show);
    for (const { cue } of left) this.playing.delete(cue.id);
    for (const { supervisor } of left) {
      if (supervisor.state === 'active') supervisor.interrupt(supervisor.config.onStop);
    }
    show.end(ending);
  }

  private axesOf(show: Show | undefined): Axis[] {
    return [...this.playing.values()].filter((axis) => axis.show === show);
  }
}
