import type { ActuatorConfig } from '../actuator/config';
import type { Series } from './track';

/** Positions to stop at, one after another. A plain move has one. */
export interface Waypoints {
  kind: 'waypoints';
  actuators: ActuatorConfig[];
  /** In rad, by waypoint and then by actuator. An actuator without a value stays where it is. */
  points: (number | undefined)[][];
}

export interface Trajectory {
  kind: 'trajectory';
  actuators: ActuatorConfig[];
  /** By actuator. They all end at the same time. */
  series: Series[];
  /** Written by `ak-record`, so with the noise of feedback in it. */
  recorded: boolean;
  /** Where the table was not read quite as its header says. */
  warnings: string[];
}

/** What a user asked `ak-motion` to play. */
export type Script = Waypoints | Trajectory;
