/** Where one axis is and how it is moving: rad, rad/s and rad/s². */
export interface Kinematics {
  position: number;
  velocity: number;
  acceleration: number;
}

/** `duration` seconds of constant jerk, in rad/s³. */
export interface Phase {
  duration: number;
  jerk: number;
}

/** A motion of one axis that ends at rest. Plain data, so that it can cross to the link process. */
export interface Curve {
  from: Kinematics;
  phases: Phase[];
  /** Where the phases lead, without their rounding errors. */
  to: number;
}

/** The ground that a motion covers, and its top speed. */
export interface Extent {
  min: number;
  max: number;
  speed: number;
}

export function atRest(position: number): Kinematics {
  return { position, velocity: 0, acceleration: 0 };
}

export function advance({ position, velocity, acceleration }: Kinematics, jerk: number, time: number): Kinematics {
  return {
    position: position + time * (velocity + time * (acceleration / 2 + (time * jerk) / 6)),
    velocity: velocity + time * (acceleration + (time * jerk) / 2),
    acceleration: acceleration + time * jerk,
  };
}

export function endOf(from: Kinematics, phases: readonly Phase[]): Kinematics {
  return phases.reduce((state, { jerk, duration }) => advance(state, jerk, duration), from);
}

export function durationOf(parts: readonly { duration: number }[]): number {
  return parts.reduce((sum, { duration }) => sum + duration, 0);
}

export function sampleCurve(curve: Curve, time: number): Kinematics {
  let state = curve.from;
  let left = time;
  for (const { jerk, duration } of curve.phases) {
    if (left < duration) return advance(state, jerk, left);
    state = advance(state, jerk, duration);
    left -= duration;
  }
  return atRest(curve.to);
}

/** Widens `extent` to hold one phase exactly: a cubic's extremes are at its ends or where its slope is zero. */
export function cover(extent: Extent, from: Kinematics, jerk: number, duration: number): void {
  const include = (time: number): void => {
    if (!(time >= 0 && time <= duration)) return;
    const { position, velocity } = advance(from, jerk, time);
    extent.min = Math.min(extent.min, position);
    extent.max = Math.max(extent.max, position);
    extent.speed = Math.max(extent.speed, Math.abs(velocity));
  };
  const { velocity, acceleration } = from;
  include(0);
  include(duration);
  include(-acceleration / jerk);
  // This form of the quadratic formula stays exact as the jerk goes to zero. Roots that do not exist are NaN.
  const q = -(acceleration + (acceleration < 0 ? -1 : 1) * Math.sqrt(acceleration ** 2 - 2 * jerk * velocity));
  include(q / jerk);
  include((2 * velocity) / q);
}

export function extentOf(curve: Curve): Extent {
  const extent = { min: curve.to, max: curve.to, speed: 0 };
  let state = curve.from;
  for (const { jerk, duration } of curve.phases) {
    cover(extent, state, jerk, duration);
    state = advance(state, jerk, duration);
  }
  return extent;
}

/** The weighted mean of two motions: `share` of `long`, and the rest of `short`, which has no jerk once it ends. */
export function mix(long: readonly Phase[], short: readonly Phase[], share: number): Phase[] {
  const mixed: Phase[] = [];
  const others = short.map((phase) => ({ ...phase }));
  for (const phase of long) {
    for (let left = phase.duration; left > 0;) {
      const other = others[0] ?? { duration: left, jerk: 0 };
      const duration = Math.min(left, other.duration);
      mixed.push({ duration, jerk: share * phase.jerk + (1 - share) * other.jerk });
      left -= duration;
      other.duration -= duration;
      if (other.duration <= 0) others.shift();
    }
  }
  return mixed;
}
