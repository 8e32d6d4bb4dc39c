import type { NodeAPI } from 'node-red';
import type { RawSettings } from '../../lib/actuator/setting';
import { AkError } from '../../lib/errors';
import { RemoteConnection } from '../../lib/link/client/remote-connection';
import type { LinkSettings } from '../../lib/link/settings';
import { attempt, defineNode } from './define';
import { missedEmergencyStop } from './emergency-latch';
import { connectionNodes, workingConnections } from './registry';
import { connectionStatus } from './status';

/** A port that stays open this long, in ms, has recovered, and its next failure is news again. */
const RECOVERED = 10_000;

/** Whatever kind of deploy it is, and whichever nodes it touches. */
function stopForDeploy(): void {
  for (const connection of workingConnections()) {
    connection.halt('deploy');
    for (const actuator of connection.actuators.values()) actuator.stop('interrupt').catch(() => undefined);
  }
}

/** What `ak-can-bus` and `ak-rlink` have in common. `fallbackName` is for one that the user has not named. */
export function defineConnection(
  RED: NodeAPI,
  type: string,
  fallbackName: string,
  parse: (settings: RawSettings) => LinkSettings,
): void {
  // By node id, so that an emergency stop outlives a deploy.
  const emergencyStopped = new Set<string>();

  defineNode(RED, type, (context) => {
    const { node, settings, status } = context;
    const name = node.name || fallbackName;
    const connection = attempt(() => new RemoteConnection(parse(settings), name), name);
    const registered = Object.assign(node, { connection });
    connectionNodes.add(registered);
    if (connectionNodes.size === 1) RED.events.on('flows:stopping', stopForDeploy);
    context.onClose(() => {
      connectionNodes.delete(registered);
      if (connectionNodes.size === 0) RED.events.removeListener('flows:stopping', stopForDeploy);
    });
    if (connection instanceof AkError) throw connection;

    connection.on('warning', ({ message }) => node.warn(message));
    const logged = new Set<string>();
    let openedAt = Infinity;
    connection.on('state', (state) => {
      status.show(connectionStatus(state));
      if (Date.now() - openedAt > RECOVERED) logged.clear();
      openedAt = state.name === 'open' ? Date.now() : Infinity;
      if (state.name !== 'down' || logged.has(state.problem.code)) return;
      logged.add(state.problem.code);
      node.warn(state.problem.message);
    });

    connection.emergencyStopped = emergencyStopped.delete(node.id) || missedEmergencyStop();
    context.onClose(() => {
      if (connection.emergencyStopped) emergencyStopped.add(node.id);
      return connection.close();
    });
  });
}
