import type { ActuatorConfig } from '../actuator/config';
import type { Output } from '../actuator/setpoint';
import type { AkError } from '../errors';
import type { Dialect } from './braking';
import type { Action, Driver } from './driver';
import type { Feedback } from './feedback';

/** The way from the user's frame to the wire. Each method returns false when the port did not take its frames. */
export class Outlet {
  /** Of the last output, so that a V3 drive is stopped in the mode that it is in. */
  dialect: Dialect;
  private enabled = false;

  /** `mayBeRunning`: the drive has had an output, and no release that it is known to have heard. */
  constructor(
    config: ActuatorConfig,
    readonly driver: Driver,
    private readonly feedback: Feedback,
    public mayBeRunning: boolean,
  ) {
    this.dialect = config.firmware === 'mit' ? 'mit' : 'servo';
  }

  refusal(action: Action): AkError | undefined {
    return this.driver.refusal(this.feedback.toDrive(action));
  }

  drive(output: Output): boolean {
    this.mayBeRunning = true;
    // Once the sequence has begun it must not be broken off: the drive would be left running its stored command.
    this.enabled ||= this.driver.enable.every((action, index) => this.driver.send(action, index > 0));
    if (!this.enabled || !this.driver.send(this.feedback.toDrive(output), false)) return false;
    this.dialect = output.mode === 'mit' ? 'mit' : 'servo';
    return true;
  }

  /** Never enables the drive: one that is off stays off. */
  brake(output: Output): boolean {
    return this.driver.send(output, true);
  }

  release(): boolean {
    this.enabled = false;
    return this.driver.release.every((action) => this.driver.send(action, true));
  }
}
