import type { Units } from './config';
import { formatQuantity } from './quantity';
import type { Fault } from './sample';

/** The faults that the link raises itself, apart from limits crossed, whose messages carry the figures. */
export const TRIPS = {
  emergencyStop: { code: 'emergency-stop', message: 'Emergency stop.' },
  noFeedback: {
    code: 'no-feedback',
    message: 'The drive stopped answering while it was active. Check its power and cable.',
  },
  restarted: {
    code: 'no-feedback',
    message: 'The drive restarted while it was active. Check that its supply does not dip.',
  },
  freeze: {
    code: 'freeze',
    message: 'Node-RED froze for longer than freezeTimeout. Look for a function node that loops or works for long.',
  },
  linkLost: { code: 'link-lost', message: 'The link process ended while the actuator was active.' },
} as const satisfies Record<string, Fault>;

export function linkSignalled(signal: string): Fault {
  return { code: 'link-lost', message: `Its link process got ${signal}, as it does in a shutdown, and stopped it.` };
}

export function portLost(cause: string): Fault {
  return { code: 'port-lost', message: `The port was lost while the actuator was active. ${cause}` };
}

export function referenceLost(before: number, after: number, units: Units): Fault {
  const [from, to] = [before, after].map((position) => formatQuantity(position, 'position', units));
  const message = `It went silent at ${from} and came back at ${to}, so it may have lost its reference. Check its origin.`;
  return { code: 'reference-lost', message };
}
