import type { ActuatorConfig } from '../actuator/config';
import { clamp } from '../actuator/quantity';

/** An AK80-9, whose inertia at the output is fitted to a recorded step. */
const REFERENCE = { inertia: 0.0113, peakTorque: 22, gearRatio: 9 };
/** Other models are scaled from that one, so the estimate errs toward a lighter rotor, which is the less stable. */
const MARGIN = 0.7;
/** Per delay: the share of the speed error that is put down to load. */
const INTEGRAL = 0.15;
/** Per delay: how the effort grows against a shaft that stands, and against a load that is winning. */
const GROWTH = { standing: 0.12, falling: 0.6 };
/** In delays. */
const CATCHING_UP = 2;

/** Of the bare actuator, in kg·m². A rotor's inertia grows faster than its torque, and counts by the ratio squared. */
export function leastInertia({ motor, limits }: ActuatorConfig): number {
  const gearing = (motor.gearRatio ?? REFERENCE.gearRatio) / REFERENCE.gearRatio;
  const size = (motor.peakTorque ?? limits.maxTorque ?? REFERENCE.peakTorque) / REFERENCE.peakTorque;
  return MARGIN * REFERENCE.inertia * (size / gearing) ** 1.5 * gearing ** 2;
}

/** One step's inputs. Efforts are in the unit of the command, and everything counts in the direction that it pushes. */
export interface Demand {
  wanted: number;
  /** The effort at which the drive's own damping would settle on the allowed speed. */
  base: number;
  /** The effort that changes the bare actuator's speed by 1 rad/s in one delay. */
  gain: number;
  allowed: number;
  measured: number;
  /** It is a position limit that sets the allowed speed. */
  nearEnd: boolean;
  /** Speeds up to this are noise. */
  restSpeed: number;
  /** The time since the last step, in delays. */
  steps: number;
}

/**
 * How much of an effort may be passed on: what the load has been seen to take, and on top of that what would bring the
 * bare actuator to the allowed speed. So a blocked shaft gets all of it, and a free one what keeps it inside.
 */
export class Ration {
  private measured?: number;
  private speedingUp = false;

  constructor(private load: number) {}

  allow(demand: Demand): number {
    const { wanted, base, gain, allowed, measured, steps } = demand;
    const error = allowed - measured;
    const gained = this.note(measured);
    const free = base + gain * error;
    if (error < 0 || free + this.load < wanted) {
      // An error that the shaft is already making up is no sign of load.
      const integral = INTEGRAL * gain * (error * steps - CATCHING_UP * gained);
      const growth = this.growth(demand) * (free + this.load) * steps;
      this.load += growth > 0 ? Math.max(integral, growth) : integral;
    }
    // The inertia of a heavy load passes for weight, until the shaft gains speed where it should be losing it.
    if (demand.nearEnd && error < 0 && measured > 0) this.doubt(measured, steps);
    this.load = clamp(this.load, 0, wanted);
    return clamp(free + this.load, 0, wanted);
  }

  /** For while the shaft is being braked. If it ran away, the load is less than it seemed. */
  doubt(measured: number, steps: number): void {
    this.note(measured);
    if (this.speedingUp) this.load *= Math.exp(-3 * steps);
  }

  /** Returns the speed gained since the last step. */
  private note(measured: number): number {
    const gained = measured - (this.measured ?? measured);
    this.measured = measured;
    if (gained !== 0) this.speedingUp = gained > 0;
    return gained;
  }

  private growth({ allowed, measured, restSpeed }: Demand): number {
    if (allowed <= 0) return 0;
    if (measured < -restSpeed) return this.speedingUp ? 0 : GROWTH.falling;
    return allowed > restSpeed && measured < Math.min(restSpeed, allowed / 8) ? GROWTH.standing : 0;
  }
}
