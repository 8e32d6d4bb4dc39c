import { type Plan, lapDuration } from './plan';
import { type Playhead, RAMP_STEEPNESS, changeRate, progressAt } from './playhead';
import type { Course } from './route';

/** In seconds. */
const SHORTEST_RAMP = 0.1;
const SAMPLES = 32;
const ROUNDS = 4;

export interface Report {
  state: 'approaching' | 'moving' | 'paused' | 'done' | 'stopped';
  /** Of this lap, from 0 to 1. */
  progress: number;
  /** Seconds into this lap, and in all of it, at the speed with which it was started. */
  time: number;
  duration: number;
  /** From 1. */
  lap: number;
}

/** Changes the rate at the time `since`, slowly enough to add no more than each axis's set acceleration. */
export function steer(
  plan: Plan,
  courses: readonly Course[],
  playhead: Playhead,
  since: number,
  rate: number,
): Playhead {
  const from = progressAt(playhead, since);
  let ramp = SHORTEST_RAMP;
  // A longer ramp covers more of the path, which may hold a faster stretch that calls for a longer one still.
  for (let round = 0; round < ROUNDS; round += 1) {
    const stretch = (ramp * (from.rate + rate)) / 2;
    for (let sample = 0; sample <= SAMPLES; sample += 1) {
      courses.forEach((course, axis) => {
        const { velocity } = course.sample(from.played + (stretch * sample) / SAMPLES);
        const change = Math.abs(velocity * (rate - from.rate));
        ramp = Math.max(ramp, (RAMP_STEEPNESS * change) / plan.axes[axis].response.acceleration);
      });
    }
  }
  return changeRate(playhead, since, rate, ramp);
}

export function reportAt(plan: Plan, course: Course, playhead: Playhead, now: number): Report {
  const { played, rate } = progressAt(playhead, now);
  const approach = course.route.first[0].duration;
  const firstLap = lapDuration(plan, 'first');
  const laterLaps = lapDuration(plan, 'repeat');
  const beyond = played - approach - firstLap;
  // The way to the first waypoint is part of a move, but not of a trajectory.
  const lead = plan.kind === 'trajectory' ? approach : 0;
  const looped = beyond > 0 && laterLaps > 0;
  const duration = looped ? laterLaps : approach + firstLap - lead;
  const time = looped ? beyond % laterLaps : Math.min(Math.max(played - lead, 0), duration);
  const paused = rate === 0 && playhead.toRate === 0;
  return {
    state: paused ? 'paused' : played < lead ? 'approaching' : 'moving',
    progress: duration > 0 ? time / duration : 1,
    time,
    duration,
    lap: looped ? 2 + Math.floor(beyond / laterLaps) : 1,
  };
}
