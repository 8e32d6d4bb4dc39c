import type { PathPoint } from '../../control/job';
import { type Curve, atRest, sampleCurve } from '../../motion/curve';
import { type Playhead, progressAt } from '../../motion/playhead';
import { type Pace, planMove } from '../../motion/profile';
import type { Course } from '../../motion/route';
import type { Point } from '../../motion/track';

/** What an axis does at a time of the clock. */
export interface Timeline {
  pointAt(time: number): Point;
  /** No time before this one will be asked for again. */
  forget?(time: number): void;
}

/** An axis that keeps the velocity it had at the time `at`. */
export function coasting(at: number, position: number, velocity: number): Timeline {
  return {
    pointAt: (time) => ({ position: position + (velocity * (time - at)) / 1000, velocity, acceleration: 0, torque: 0 }),
  };
}

/**
 * One axis's course, taking over from what the axis did before. Node-RED plans the handover for a moment ahead. If the
 * plan comes late, or the axis is not quite where the plan expected, the difference is faded out rather than jumped.
 */
export class Playback implements Timeline {
  private readonly joinAt: number;
  private readonly gap: Curve;
  private readonly gapClosedAt: number;

  constructor(
    readonly course: Course,
    private readonly playhead: Playhead,
    pace: Pace,
    private before: Timeline | undefined,
    now: number,
  ) {
    before?.forget?.(now);
    this.joinAt = Math.max(now, playhead.since);
    const planned = course.at(playhead, this.joinAt);
    const actual = before?.pointAt(this.joinAt) ?? planned;
    const from = {
      position: actual.position - planned.position,
      velocity: actual.velocity - planned.velocity,
      // The acceleration of a trajectory with rounded positions is mostly noise, which must not be carried on.
      acceleration: 0,
    };
    const { duration, curves } = planMove([{ from, to: 0, pace }]);
    this.gap = curves[0];
    this.gapClosedAt = this.joinAt + duration * 1000;
  }

  forget(time: number): void {
    if (time >= this.joinAt) this.before = undefined;
    else this.before?.forget?.(time);
  }

  pointAt(time: number): Point {
    if (this.before && time < this.joinAt) return this.before.pointAt(time);
    const point = this.course.at(this.playhead, time);
    const gap = time < this.gapClosedAt ? sampleCurve(this.gap, (time - this.joinAt) / 1000) : atRest(0);
    point.position += gap.position;
    point.velocity += gap.velocity;
    point.acceleration += gap.acceleration;
    return point;
  }

  /** The path for the supervisor. Its last point may be held for days, so it lets go of the course there. */
  static path(playback: Playback): (time: number) => PathPoint {
    let source: Playback | PathPoint = playback;
    return (time) => {
      if (!(source instanceof Playback)) return source;
      source.forget(time);
      const point = source.pointAt(time);
      const ended = time >= source.gapClosedAt && progressAt(source.playhead, time).played >= source.course.duration;
      return ended ? (source = { ...point, finished: true }) : point;
    };
  }
}
