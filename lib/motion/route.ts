import { type Curve, durationOf, extentOf, sampleCurve } from './curve';
import { type Playhead, type Progress, progressAt, ramped } from './playhead';
import { type Point, type Track, indexAt, sampleTrack } from './track';

export interface CurveLeg {
  duration: number;
  curve: Curve;
}

/** The axis's track, played once. One that starts or ends in motion is eased from or to rest, along its own path. */
export interface TrackLeg {
  duration: number;
  speed: number;
  easeIn: number;
  easeOut: number;
}

export type Leg = CurveLeg | TrackLeg;

/** All that one axis will do. The routes of one move have legs of the same durations. Plain data; times in seconds. */
export interface Route {
  /** Played once. Never empty. */
  first: Leg[];
  /** Then played for ever, if there are any. */
  repeat: Leg[];
}

/** A route that is ready to be sampled. */
export class Course {
  /** Infinite for a loop. */
  readonly duration: number;
  private readonly legs: Leg[];
  private readonly starts: number[] = [];
  private readonly firstDuration: number;
  private readonly lapDuration: number;

  constructor(
    readonly route: Route,
    readonly track?: Track,
  ) {
    this.legs = [...route.first, ...route.repeat];
    let start = 0;
    for (const leg of this.legs) {
      this.starts.push(start);
      start += leg.duration;
    }
    this.firstDuration = durationOf(route.first);
    this.lapDuration = durationOf(route.repeat);
    this.duration = this.lapDuration > 0 ? Infinity : this.firstDuration;
  }

  /** The point `played` seconds along the route. Past the end the axis is at rest, with no feed-forward. */
  sample(played: number): Point {
    if (played >= this.duration) {
      const leg = this.legs[this.legs.length - 1];
      return { position: this.sampleLeg(leg, leg.duration).position, velocity: 0, acceleration: 0, torque: 0 };
    }
    const beyond = played - this.firstDuration;
    const time = beyond > 0 ? this.firstDuration + (beyond % this.lapDuration) : played;
    const index = indexAt(this.starts, time);
    return this.sampleLeg(this.legs[index], time - this.starts[index]);
  }

  /** The point at a time of the clock. */
  at(playhead: Playhead, now: number): Point {
    const progress = progressAt(playhead, now);
    return retimed(this.sample(progress.played), progress);
  }

  /** The top speed of the curves that are still to be played, or being played. */
  curveSpeedFrom(played: number): number {
    const ahead = this.legs.filter(
      ({ duration }, index) => index >= this.route.first.length || this.starts[index] + duration > played,
    );
    return Math.max(0, ...ahead.map((leg) => ('curve' in leg ? extentOf(leg.curve).speed : 0)));
  }

  private sampleLeg(leg: Leg, time: number): Point {
    if ('curve' in leg) return { ...sampleCurve(leg.curve, time), torque: 0 };
    if (!this.track) throw new Error('This route needs a track');
    const { duration, speed, easeIn, easeOut } = leg;
    const steadyUntil = duration - easeOut;
    const progress = ramped(0, speed, easeIn, Math.min(time, steadyUntil));
    if (time > steadyUntil) {
      const slowing = ramped(speed, 0, easeOut, time - steadyUntil);
      Object.assign(progress, slowing, { played: progress.played + slowing.played });
    }
    return retimed(sampleTrack(this.track, progress.played), progress);
  }
}

function retimed({ position, velocity, acceleration, torque }: Point, { rate, change }: Progress): Point {
  return { position, velocity: velocity * rate, acceleration: acceleration * rate ** 2 + velocity * change, torque };
}
