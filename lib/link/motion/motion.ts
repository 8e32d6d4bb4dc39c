import { clamp } from '../../actuator/quantity';
import type { Gains } from '../../actuator/setpoint';
import type { Clock } from '../../clock';
import type { Outcome } from '../../control/job';
import { AkError } from '../../errors';
import type { Kinematics } from '../../motion/curve';
import { type Plan, withApproach } from '../../motion/plan';
import { type Playhead, progressAt, startAt } from '../../motion/playhead';
import type { Course } from '../../motion/route';
import { type Report, reportAt, steer } from '../../motion/steering';
import { type Joint, type Line, announce, asking, failureOf } from './joint';
import type { Location } from './locate';
import { coasting } from './playback';

/** Every change takes effect this many ms after it is sent, so that all connections make it at the same instant. */
export const LEAD = 20;

/** A motion that has been checked and loaded, and can start. All lists are by axis. */
export interface Loaded {
  id: number;
  joints: Joint[];
  plan: Plan;
  locations: Location[];
  gains: (Gains | undefined)[];
  parts: number[];
  /** The speed scale that the plan was made for. */
  speed: number;
  ttl?: number;
}

/** What has been asked of a motion since its message. */
export interface Steering {
  paused?: boolean;
  speed?: number;
}

/** The motion that each actuator is on, whichever node started it. */
const current = new WeakMap<Joint, Motion>();

export function motionOf(joint: Joint): Motion | undefined {
  return current.get(joint);
}

/** A motion under way, seen from Node-RED's process. It follows the links' progress by the clock that they share. */
export class Motion {
  readonly joints: Joint[];
  private readonly courses: Course[];
  private readonly lines: Line[];
  private playhead: Playhead;
  private steering: Steering = {};

  /** Throws, having sent nothing, if the way from the axes' present motion would break a limit. */
  constructor(
    private readonly loaded: Loaded,
    private readonly clock: Clock,
    steering: Steering,
  ) {
    this.joints = loaded.joints;
    this.lines = [...new Set(this.joints.map(({ connection }) => connection))];
    const since = clock.now() + LEAD;
    const from = this.joints.map((joint, axis) => {
      const { at, position, velocity } = loaded.locations[axis];
      return motionOf(joint)?.stateOf(joint, since) ?? coasting(at, position, velocity).pointAt(since);
    });
    this.courses = withApproach(loaded.plan, from);
    this.playhead = startAt(since);
    if (steering.paused || steering.speed !== undefined) this.adopt(steering, since);
    if (from.every(({ velocity }) => velocity === 0)) this.playhead.ramp = 0;
  }

  /** Whether another motion has taken one of its actuators. */
  get replaced(): boolean {
    return this.joints.some((joint) => (motionOf(joint) ?? this) !== this);
  }

  /** Starts it, and settles when it has ended on every connection. If it fails on one, it is stopped on the others. */
  async play(receivedAt: number): Promise<Outcome> {
    for (const joint of this.joints) announce(joint, receivedAt);
    const replaced = new Set(this.joints.map(motionOf));
    for (const joint of this.joints) current.set(joint, this);
    const endings = this.lines.map(async (line) => {
      let outcome: Outcome | undefined;
      try {
        return (outcome = await this.playOn(line));
      } finally {
        if (outcome !== 'done') this.abort();
      }
    });
    for (const motion of replaced) motion?.abort();
    const results = await Promise.allSettled(endings);
    this.letGo();
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    return results.every((result) => result.status === 'fulfilled' && result.value === 'done') ? 'done' : 'superseded';
  }

  /** Pauses, resumes or changes speed, along the path. Like any command, it starts a `ttl` afresh. */
  steer(steering: Steering): void {
    for (const joint of this.joints) announce(joint);
    this.adopt(steering, this.clock.now() + LEAD);
    const { id: motion, ttl } = this.loaded;
    // A link that cannot be reached fails the call that plays.
    for (const line of this.lines)
      line.call('motionSteer', { motion, playhead: this.playhead, ttl }).catch(() => undefined);
  }

  report(): Report {
    return reportAt(this.loaded.plan, this.courses[0], this.playhead, this.clock.now());
  }

  private adopt(change: Steering, since: number): void {
    const { plan, speed: planned } = this.loaded;
    const steering = { ...this.steering, ...change };
    const scale = (steering.speed ?? planned) / planned;
    if (scale > 1) {
      const where = `at speed ${steering.speed} it would reach `;
      const { played } = progressAt(this.playhead, since);
      plan.axes.forEach(({ envelope, trackSpeed }, axis) => {
        const top = Math.max(trackSpeed, this.courses[axis].curveSpeedFrom(played));
        envelope.checkSpeed(top * scale, where, 'lower speed');
      });
    }
    this.steering = steering;
    const rate = steering.paused ? 0 : scale;
    if (rate !== this.playhead.toRate) this.playhead = steer(plan, this.courses, this.playhead, since, rate);
  }

  private stateOf(joint: Joint, time: number): Kinematics {
    const axis = this.joints.indexOf(joint);
    const { position, velocity, acceleration } = this.courses[axis].at(this.playhead, time);
    // On a track with rounded positions the acceleration is mostly noise, which would throw the blend far out.
    const most = this.loaded.plan.axes[axis].response.acceleration;
    return { position, velocity, acceleration: clamp(acceleration, -most, most) };
  }

  private async playOn(line: Line): Promise<Outcome> {
    const { id: motion, plan, gains, parts, ttl } = this.loaded;
    const joints = this.joints.filter(({ connection }) => connection === line);
    const cues = joints.map((joint) => {
      const axis = this.joints.indexOf(joint);
      const approach = this.courses[axis].route.first[0];
      return { id: joint.config.id, approach, parts: parts[axis], pace: plan.axes[axis].response, gains: gains[axis] };
    });
    const ending = await asking(joints[0], line.call('motionPlay', { motion, cues, playhead: this.playhead, ttl }));
    if (typeof ending === 'string') return ending;
    const culprit = joints.find(({ config }) => config.id === ending.id) ?? joints[0];
    throw failureOf(culprit, new AkError(ending.code, ending.message));
  }

  private abort(): void {
    this.letGo();
    for (const line of this.lines) line.call('motionAbort', { motion: this.loaded.id }).catch(() => undefined);
  }

  private letGo(): void {
    for (const joint of this.joints) if (motionOf(joint) === this) current.delete(joint);
  }
}
