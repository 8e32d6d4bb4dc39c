import type { ActuatorConfig } from '../actuator/config';
import type { ActiveLimit } from '../actuator/sample';
import type { Feedback } from './feedback';

/** The time that a frame spends in adapters and drivers, there and back, in ms. */
const TRANSIT = 4;
/** In delays: more than one, since the shaft may still be gaining speed. */
const LOOK_AHEAD = 1.5;
/** The last stretch before a position limit closes with a time constant of this many delays, and no less in seconds. */
const EASING_DELAYS = 2.5;
const LEAST_EASING = 0.07;
/** Of `stopDeceleration`. The rest is for catching up, since braking always begins a little late. */
const PLANNED_SHARE = 0.7;

export interface Headroom {
  /** In the direction asked for. It is negative past a position limit. */
  speed: number;
  limit: ActiveLimit;
}

/** How fast the shaft may turn where it is now: under `maxVelocity`, and slowly enough to stop at a position limit. */
export class Envelope {
  constructor(
    private readonly config: ActuatorConfig,
    private readonly feedback: Feedback,
  ) {}

  /** Seconds from something happening at the shaft to our answer arriving there, at worst. */
  get delay(): number {
    const { firmware, via, rate } = this.config;
    const answersEachFrame = firmware === 'mit' || via === 'rlink';
    return ((answersEachFrame ? 1000 / rate : this.feedback.interval) + 1000 / rate + TRANSIT) / 1000;
  }

  headroom(direction: number): Headroom {
    const { minPosition, maxPosition, maxVelocity = Infinity, stopDeceleration } = this.config.limits;
    const { position, velocity } = this.feedback;
    const end = direction > 0 ? maxPosition : minPosition;
    if (end === undefined || position === undefined) return { speed: maxVelocity, limit: 'velocity' };
    const { delay } = this;
    const distance = direction * (end - position) - Math.max(0, direction * velocity) * LOOK_AHEAD * delay;
    // A plain braking parabola ends too steeply for a loop with this delay, so this one ends in an exponential.
    const deceleration = PLANNED_SHARE * stopDeceleration;
    const easing = deceleration * Math.max(EASING_DELAYS * delay, LEAST_EASING);
    const speed = Math.sign(distance) * (Math.sqrt(2 * deceleration * Math.abs(distance) + easing ** 2) - easing);
    if (speed >= maxVelocity) return { speed: maxVelocity, limit: 'velocity' };
    return { speed, limit: direction > 0 ? 'max-position' : 'min-position' };
  }
}
