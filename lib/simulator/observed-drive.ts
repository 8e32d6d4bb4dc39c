import type { Output } from '../actuator/setpoint';
import type { ServoLoops } from './servo-loops';

/** What can be seen of a simulated actuator. The getters tell the truth as of now, whatever it says on the wire. */
export abstract class ObservedDrive {
  /** rad from the drive's origin, neither wrapped nor saturated. */
  get position(): number {
    return this.caughtUp().position;
  }

  /** rad from a mark on the housing: unlike `position`, it changes only when the shaft moves. */
  get shaftPosition(): number {
    return this.caughtUp().motor.position;
  }

  get velocity(): number {
    return this.caughtUp().motor.velocity;
  }

  get torque(): number {
    return this.caughtUp().motor.torque;
  }

  get current(): number {
    return this.caughtUp().motor.current;
  }

  get temperature(): number {
    return this.caughtUp().motor.temperature;
  }

  /** The command being carried out, in SI units. */
  get output(): Output | undefined {
    return this.caughtUp().output;
  }

  /** Runs the simulation up to the present. */
  protected abstract caughtUp(): ServoLoops;
}
