import type { ActuatorConfig } from '../actuator/config';
import type { Reading } from '../actuator/sample';
import type { Driver } from '../control/driver';
import type { Problem } from '../errors';
import type { Conditions } from '../simulator/conditions';

/** Where a connection delivers what it hears from one drive. A `Supervisor` is one. */
export interface DriveListener {
  heard(reading: Reading, timestamp?: number): void;
  restarted(): void;
}

export interface PortEvents {
  opened(): void;
  /** The port was lost, or an attempt to open it failed. */
  down(problem: Problem): void;
}

/** A CAN bus or an R-link, inside the link process. It keeps its own port open. */
export interface Connection {
  attach(config: ActuatorConfig, listener: DriveListener): Driver;
  detach(config: ActuatorConfig): void;
  /** The likeliest reason why nothing is heard from this actuator. */
  diagnose(config: ActuatorConfig): Problem;
  /** Undefined unless the connection is to the simulator. */
  simulated(config: ActuatorConfig): { impose(conditions: Conditions): void } | undefined;
  close(): Promise<void>;
}
