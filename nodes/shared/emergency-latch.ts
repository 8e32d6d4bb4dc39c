import type { NodeAPI } from 'node-red';

let latched = false;

function clear(): void {
  latched = false;
}

/**
 * A deploy takes the nodes that it changes away for as long as they need to stop, while an `ak-stop` for all actuators
 * stays and works. So its emergency stop is kept for the nodes that are yet to start, until a reset or the next deploy.
 */
export function setEmergencyLatch({ events }: NodeAPI, value: boolean): void {
  latched = value;
  events.removeListener('flows:stopping', clear);
  if (value) events.once('flows:stopping', clear);
}

/** For a node that is starting: whether everything was emergency-stopped during the deploy that starts it. */
export function missedEmergencyStop(): boolean {
  return latched;
}
