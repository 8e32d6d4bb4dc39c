import type { Node } from 'node-red';
import { badInput } from '../../lib/actuator/payload';
import { quote } from '../../lib/actuator/quantity';
import { AkError } from '../../lib/errors';
import type { RemoteActuator } from '../../lib/link/client/remote-actuator';
import type { RemoteConnection } from '../../lib/link/client/remote-connection';

/** An `ak-actuator` node: what it runs, or why it cannot. */
export interface ActuatorNode extends Node {
  label: string;
  actuator: RemoteActuator | AkError;
}

/** An `ak-can-bus` or `ak-rlink` node: what it runs, or why it cannot. */
export interface ConnectionNode extends Node {
  connection: RemoteConnection | AkError;
}

/** Those that are deployed now. */
export const actuatorNodes = new Set<ActuatorNode>();
export const connectionNodes = new Set<ConnectionNode>();

/** Told of an actuator. Returns what to do when the actuator, or the watch, goes away. */
export type Watcher = (actuator: RemoteActuator) => () => void;

const watches = new Map<Watcher, Map<RemoteActuator, () => void>>();

export function addActuator(node: ActuatorNode): void {
  actuatorNodes.add(node);
  const { actuator } = node;
  if (actuator instanceof AkError) return;
  for (const [watcher, ends] of watches) ends.set(actuator, watcher(actuator));
}

export function removeActuator(node: ActuatorNode): void {
  actuatorNodes.delete(node);
  const { actuator } = node;
  if (actuator instanceof AkError) return;
  for (const ends of watches.values()) {
    ends.get(actuator)?.();
    ends.delete(actuator);
  }
}

export function workingActuators(): RemoteActuator[] {
  return [...actuatorNodes].flatMap(({ actuator }) => (actuator instanceof AkError ? [] : [actuator]));
}

export function workingConnections(): RemoteConnection[] {
  return [...connectionNodes].flatMap(({ connection }) => (connection instanceof AkError ? [] : [connection]));
}

/** Calls `watcher` for every working actuator, including those that a later deploy adds. Returns the function that ends it. */
export function watchActuators(watcher: Watcher): () => void {
  const ends = new Map(workingActuators().map((actuator) => [actuator, watcher(actuator)]));
  watches.set(watcher, ends);
  return () => {
    watches.delete(watcher);
    for (const end of ends.values()) end();
  };
}

/** Throws the actuator's own AK_BAD_CONFIG if it has one. */
export function workingActuator({ actuator }: ActuatorNode): RemoteActuator {
  if (actuator instanceof AkError) throw new AkError(actuator.code, actuator.message);
  return actuator;
}

/** `source` says where the name came from, such as `msg.actuator`. */
export function findActuator(name: unknown, source: string): RemoteActuator {
  const text = typeof name === 'string' || typeof name === 'number' ? String(name).trim() : undefined;
  const matches = [...actuatorNodes].filter(({ label, id }) => label === text || id === text);
  if (matches.length === 1) return workingActuator(matches[0]);
  if (matches.length > 1) {
    throw new AkError('AK_BAD_CONFIG', `${matches.length} actuators are named ${quote(text)}; give each its own name`);
  }
  const names = [...actuatorNodes].map(({ label }) => label).join(', ');
  throw badInput(`${source} is ${quote(name)}; ${names ? `name one of ${names}` : 'there is no ak-actuator yet'}`);
}
