import type { Fault } from '../actuator/sample';
import type { Reference } from './feedback';

/** What one link process hands on to the next about an actuator, by way of Node-RED's process. */
export interface Memory {
  trip?: Fault;
  referenceLost?: boolean;
  /** The drive may still be running a command, so it is stopped as soon as it can be reached. */
  mayBeRunning?: boolean;
  reference?: Reference;
  /** The mean square of the load over its rating. */
  load?: number;
  /** When its flash was last written, on the monotonic clock. */
  flashWrites?: number[];
}
