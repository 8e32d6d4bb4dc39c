/** What full scale means in each MIT field. Position, velocity and torque run from minus to plus; gains from 0. */
export interface MitRanges {
  /** rad */
  position: number;
  /** rad/s */
  velocity: number;
  /** N·m */
  torque: number;
  /** N·m/rad */
  kp: number;
  /** N·m·s/rad */
  kd: number;
}
