import type { ActiveLimit } from '../actuator/sample';
import type { Gains, Setpoint } from '../actuator/setpoint';
import type { AkError } from '../errors';
import type { Point } from './ramp';

/** How long a request waits for the drive's first feedback, in ms. */
export const OFFLINE_WAIT = 1500;

/** `superseded` is no failure: a newer command, or a stop, took the request's place. */
export type Outcome = 'done' | 'superseded';
/** Called once for each request. */
export type Settle = (outcome: Outcome | AkError) => void;

export interface Command {
  /** `enable` powers a MIT drive with no torque, and leaves an active one as it is. */
  setpoint: Setpoint | 'enable';
  complete: 'sent' | 'reached';
  /** How near the target counts as reached, in rad. */
  tolerance?: number;
  /** Milliseconds after which the actuator stops, unless another command follows. */
  ttl?: number;
}

export interface PathPoint extends Point {
  torque?: number;
  /** The path has ended. This point is held until the next command. */
  finished?: boolean;
}

/** A position over time, in the user's frame. Its maker checks it against the limits, so that a refusal comes first. */
export interface Path {
  /** Asked once for each frame, with a `time` on the monotonic clock that never runs backward. */
  at(time: number): PathPoint;
  /** For a drive that follows it with MIT frames. Without them, the path goes out as servo positions. */
  gains?: Gains;
  ttl?: number;
}

export interface Steady {
  setpoint: Exclude<Setpoint, { mode: 'torque' }>;
  clamped?: ActiveLimit;
  /** Its position does not fit the MIT field, so the link works out the spring and sends that as a torque. */
  ownSpring?: boolean;
}

export type Source = Steady | { path: Path };
