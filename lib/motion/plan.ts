import { Envelope, type Reach } from './check';
import { type Kinematics, atRest, durationOf } from './curve';
import { type MotionOptions, checkPaceUnits, paceOf, responseOf } from './options';
import { RAMP_STEEPNESS } from './playhead';
import { type Pace, planMove, tamed } from './profile';
import { Course, type Leg, type Route, type TrackLeg } from './route';
import type { Script, Trajectory, Waypoints } from './script';
import { lapOf } from './seam';
import type { Work } from './slices';
import { smooth } from './smoothing';
import { type Series, type Track, lastOf, trackOf } from './track';

/** In seconds. Evens out steps of 0.1° at 50 Hz, and takes about 1 % off a swing at 1 Hz. */
const RECORDING_SMOOTHING = 0.15;
/** The longest that a trajectory which starts or ends in motion is eased, in seconds. It loses half of that. */
const MAX_EASE = 0.25;
/** Of the top speed: more than rounding adds to a move that is cruising at it. */
const TOO_FAST = 1.001;

export interface AxisPlan {
  envelope: Envelope;
  pace: Pace;
  /** For pauses, changes of speed, and slowing an actuator that is faster than `pace`. */
  response: Pace;
  /** Where the approach has to bring it. */
  start: number;
  /** What follows the approach. */
  route: Route;
  track?: Track;
  /** The top speed of the track, as it is played. */
  trackSpeed: number;
}

/** All of a motion that does not depend on the moment at which it starts. It has been checked against the limits. */
export interface Plan {
  kind: Script['kind'];
  axes: AxisPlan[];
}

/** What the link says of an actuator before anything is planned. */
export interface Stance {
  position: number;
  reach: Reach;
}

export function* planScript(script: Script, stances: readonly Stance[], options: MotionOptions): Work<Plan> {
  checkPaceUnits(options, script.actuators);
  // A trajectory that is played slowly is approached slowly, but a quick one no more quickly than usual.
  const scale = script.kind === 'trajectory' ? Math.min(options.speed, 1) : options.speed;
  const axes = script.actuators.map((config, axis): AxisPlan => {
    const { position, reach } = stances[axis];
    const envelope = new Envelope(config, reach);
    const pace = paceOf(options, config, envelope, scale);
    const response = responseOf(pace, scale);
    return { envelope, pace, response, start: position, route: { first: [], repeat: [] }, trackSpeed: 0 };
  });
  if (script.kind === 'waypoints') yield* planWaypoints(script, axes, options);
  else yield* planTrajectory(script, axes, options);
  return { kind: script.kind, axes };
}

/** Completes a plan with the way from each axis's present motion to its start. The approach is each first leg. */
export function withApproach({ axes }: Plan, from: readonly Kinematics[]): Course[] {
  const approach = moveLegs(axes, from, startOf(axes));
  return axes.map(({ route, track }, axis) => new Course({ ...route, first: [approach[axis], ...route.first] }, track));
}

/** Seconds that the first lap takes after the approach, or that each later one takes. */
export function lapDuration({ axes }: Plan, lap: keyof Route): number {
  return durationOf(axes[0].route[lap]);
}

function startOf(axes: readonly AxisPlan[]): number[] {
  return axes.map(({ start }) => start);
}

function moveLegs(axes: readonly AxisPlan[], from: readonly Kinematics[], to: readonly number[]): Leg[] {
  const moves = axes.map(({ pace, response }, axis) => {
    const entry = Math.abs(from[axis].velocity) > pace.velocity * TOO_FAST ? response : pace;
    return { from: tamed(from[axis], entry), to: to[axis], pace, entry };
  });
  const { duration, curves } = planMove(moves);
  curves.forEach((curve, axis) => axes[axis].envelope.checkCurve(curve));
  return curves.map((curve) => ({ duration, curve }));
}

function* planWaypoints({ points }: Waypoints, axes: AxisPlan[], { loop }: MotionOptions): Work<void> {
  let here = startOf(axes);
  const targets = (index: number): number[] =>
    axes.map(({ envelope }, axis) => {
      const position = points[index][axis];
      const where = points.length > 1 ? `row ${index + 1} has ` : 'the target is ';
      return position === undefined ? here[axis] : envelope.target(position, where);
    });
  here = targets(0);
  axes.forEach((plan, axis) => (plan.start = here[axis]));
  if (points.length === 1) return;

  // A lap ends back at the first waypoint. The first lap can differ, where that one leaves an actuator out.
  for (const part of loop ? (['first', 'repeat'] as const) : (['first'] as const)) {
    for (let index = 1; index < points.length + Number(loop); index += 1) {
      const next = targets(index % points.length);
      moveLegs(axes, here.map(atRest), next).forEach((leg, axis) => axes[axis].route[part].push(leg));
      here = next;
      yield;
    }
  }
}

function* planTrajectory(script: Trajectory, axes: AxisPlan[], options: MotionOptions): Work<void> {
  const { loop, speed, smoothing = script.recorded ? RECORDING_SMOOTHING : 0 } = options;
  const written: Series[] = [];
  for (const series of script.series) written.push(smoothing > 0 ? yield* smooth(series, smoothing) : series);
  const lap = loop ? yield* lapOf(written) : undefined;

  const tracks: Track[] = [];
  for (const [axis, plan] of axes.entries()) {
    const series = lap?.series[axis] ?? written[axis];
    const track = lap?.tracks[axis] ?? (yield* trackOf(series));
    plan.trackSpeed = yield* plan.envelope.checkTrack(track, series.row, speed);
    plan.start = track.position[0];
    plan.track = tracks[axis] = track;
  }

  const playTime = lastOf(tracks[0].time) / speed;
  const ease = (velocityOf: (track: Track) => number): number => {
    const needed = axes.map(({ pace }, axis) => Math.abs(velocityOf(tracks[axis]) * speed) / pace.acceleration);
    return Math.min(RAMP_STEEPNESS * Math.max(...needed), MAX_EASE, playTime);
  };
  const leg = (easeIn: number, easeOut: number): TrackLeg => {
    return { duration: playTime + (easeIn + easeOut) / 2, speed, easeIn, easeOut };
  };
  const [easeIn, easeOut] = [ease(({ velocity }) => velocity[0]), ease(({ velocity }) => lastOf(velocity))];
  const ends = tracks.map(({ position }) => atRest(lastOf(position)));
  const back = lap && !lap.seamless ? moveLegs(axes, ends, startOf(axes)) : undefined;
  axes.forEach((plan, axis) => {
    const once = back ? [leg(easeIn, easeOut), back[axis]] : [leg(easeIn, easeOut)];
    plan.route = lap?.seamless
      ? { first: [leg(easeIn, 0)], repeat: [leg(0, 0)] }
      : { first: once, repeat: back ? once : [] };
  });
}
