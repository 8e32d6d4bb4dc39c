import { type Curve, type Kinematics, type Phase, atRest, durationOf, endOf, mix } from './curve';

/** Upper bounds of a move, all above zero: rad/s, rad/s² and rad/s³. */
export interface Pace {
  velocity: number;
  acceleration: number;
  jerk: number;
}

export interface AxisMove {
  from: Kinematics;
  to: number;
  pace: Pace;
  /** For the change from the present motion to the cruising speed, where that is not `pace`. */
  entry?: Pace;
}

export interface Move {
  /** Seconds, the same for every axis. */
  duration: number;
  curves: Curve[];
}

/** A way to a target: change to a cruising speed, hold it, and stop. */
interface Run {
  speedUp: Phase[];
  speed: number;
  cruise: number;
  slowDown: Phase[];
}

/** In rad. The finest step of any drive is 1.7e-6. */
const NEGLIGIBLE = 1e-9;
const BISECTIONS = 60;

/** Jerk-limited curves, from any state to rest, that start together and arrive together. */
export function planMove(moves: readonly AxisMove[]): Move {
  const paced = moves.every(isStill) ? inProportion(moves) : moves;
  const runs = paced.map(quickestRun);
  const duration = Math.max(0, ...runs.map((run) => durationOf(phasesOf(run))));
  return { duration, curves: paced.map((move, axis) => stretch(move, runs[axis], duration)) };
}

function isStill({ from }: AxisMove): boolean {
  return from.velocity === 0 && from.acceleration === 0;
}

/** Drops the part of an inherited acceleration that a gentler pace could not take away before passing its top speed. */
export function tamed(from: Kinematics, { velocity, acceleration, jerk }: Pace): Kinematics {
  const sign = Math.sign(from.acceleration);
  const room = Math.max(velocity, Math.abs(from.velocity)) - sign * from.velocity;
  const most = Math.min(acceleration, Math.sqrt(2 * jerk * room));
  return Math.abs(from.acceleration) > most ? { ...from, acceleration: sign * most } : from;
}

/** Paces that give every axis the same shape of curve, so that together they move in a straight line. */
function inProportion(moves: readonly AxisMove[]): AxisMove[] {
  const distances = moves.map(({ from, to }) => Math.abs(to - from.position));
  const [velocity, acceleration, jerk] = (['velocity', 'acceleration', 'jerk'] as const).map((bound) =>
    Math.min(...moves.map(({ pace }, axis) => pace[bound] / distances[axis])),
  );
  return moves.map((move, axis) => {
    const distance = distances[axis];
    if (distance <= NEGLIGIBLE) return move;
    const pace = { velocity: velocity * distance, acceleration: acceleration * distance, jerk: jerk * distance };
    return { from: move.from, to: move.to, pace };
  });
}

/** The velocity that is left once the acceleration has been taken to zero as quickly as `jerk` allows. */
function settledVelocity({ velocity, acceleration }: Kinematics, jerk: number): number {
  return velocity + (acceleration * Math.abs(acceleration)) / (2 * jerk);
}

/** The quickest way to a steady `velocity`. */
function changeSpeed(from: Kinematics, velocity: number, { acceleration, jerk }: Pace): Phase[] {
  const sign = velocity >= settledVelocity(from, jerk) ? 1 : -1;
  const start = sign * from.acceleration;
  const gain = sign * (velocity - from.velocity);
  const peak = Math.min(acceleration, Math.sqrt(Math.max(0, jerk * gain + start ** 2 / 2)));
  const rise = Math.abs(peak - start) / jerk;
  const fall = peak / jerk;
  const gainOfRamps = ((start + peak) * rise + peak * fall) / 2;
  return [
    { duration: rise, jerk: sign * Math.sign(peak - start) * jerk },
    { duration: peak === acceleration ? (gain - gainOfRamps) / peak : 0, jerk: 0 },
    { duration: fall, jerk: -sign * jerk },
  ].filter(({ duration }) => duration > 0);
}

function phasesOf({ speedUp, cruise, slowDown }: Run): Phase[] {
  return [...speedUp, { duration: cruise, jerk: 0 }, ...slowDown];
}

function quickestRun({ from, to, pace, entry = pace }: AxisMove): Run {
  const runAt = (speed: number): Run => ({
    speedUp: changeSpeed(from, speed, entry),
    speed,
    cruise: 0,
    slowDown: changeSpeed({ ...atRest(0), velocity: speed }, 0, pace),
  });
  const shortfall = (speed: number): number => to - endOf(from, phasesOf(runAt(speed))).position;
  if (Math.abs(shortfall(0)) <= NEGLIGIBLE) return runAt(0);

  const sign = Math.sign(shortfall(0));
  const fits = (speed: number): boolean => sign * shortfall(sign * speed) >= 0;
  let low = 0;
  let high = pace.velocity;
  // Slowing in two steps can take more room than in one, so the present speed may fit where a lower one does not.
  const present = sign * settledVelocity(from, entry.jerk);
  if (present > 0 && present < high && fits(present)) low = present;
  if (fits(high)) low = high;
  for (let step = 0; step < BISECTIONS && low < high; step += 1) {
    const middle = (low + high) / 2;
    if (fits(middle)) low = middle;
    else high = middle;
  }
  if (low === 0) return runAt(0);
  return { ...runAt(sign * low), cruise: shortfall(sign * low) / (sign * low) };
}

/**
 * Makes a run last `duration`. Cruising for longer would go too far, and stopping at once not far enough; the right
 * mean of the two arrives exactly, and keeps every bound that both keep.
 */
function stretch({ from, to, pace, entry = pace }: AxisMove, run: Run, duration: number): Curve {
  const spare = duration - durationOf(phasesOf(run));
  if (run.speed === 0 || spare <= 0) return { from, to, phases: phasesOf(run) };
  const stop = changeSpeed(from, 0, entry);
  const needed = to - endOf(from, stop).position;
  const share = needed / (needed + run.speed * spare);
  return { from, to, phases: mix(phasesOf({ ...run, cruise: run.cruise + spare }), stop, share) };
}
