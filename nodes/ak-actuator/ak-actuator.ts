import type { Node, NodeAPI } from 'node-red';
import type { ActuatorConfig } from '../../lib/actuator/config';
import { actuatorName, parseActuator } from '../../lib/actuator/settings';
import { TRIPS } from '../../lib/actuator/trips';
import { AkError } from '../../lib/errors';
import { RemoteActuator, type Keepsake } from '../../lib/link/client/remote-actuator';
import type { LinkSettings } from '../../lib/link/settings';
import { registerAdminRoutes } from '../admin/routes';
import { attempt, defineNode } from '../shared/define';
import { missedEmergencyStop } from '../shared/emergency-latch';
import { addActuator, removeActuator } from '../shared/registry';
import { actuatorStatus } from '../shared/status';
import { connectionOf } from '../shared/targets';

/** Says once why it tripped, or why it is offline. What is wrong with the port is for the connection to say. */
function logChanges(node: Node, actuator: RemoteActuator): void {
  let logged = { fault: actuator.status.fault?.message, problem: '' };
  actuator.on('status', ({ fault, problem }) => {
    const { name } = actuator.config;
    if (fault && fault.message !== logged.fault && fault.code !== 'port-lost') {
      node.warn(`${name} tripped (${fault.code}). ${fault.message}`);
    }
    if (problem && problem.code !== logged.problem && !fault && actuator.connection.state.name === 'open') {
      node.warn(`${name} is offline. ${problem.message}`);
    }
    logged = { fault: fault?.message, problem: problem?.code ?? '' };
  });
}

function driveOf(config: ActuatorConfig, link: LinkSettings): string {
  return JSON.stringify([link.kind === 'can' ? link.channel : link.port, config.canId, config.firmware]);
}

export = (RED: NodeAPI): void => {
  registerAdminRoutes(RED);
  // By node id, so that a trip outlives a deploy.
  const keepsakes = new Map<string, Keepsake & { drive: string }>();

  defineNode(RED, 'ak-actuator', (context) => {
    const { node, settings, status } = context;
    const label = actuatorName(settings);
    const actuator = attempt(() => {
      const config = parseActuator(settings);
      const connection = connectionOf(context, config.via === 'can' ? 'bus' : 'rlink');
      const drive = driveOf(config, connection.settings);
      let keepsake = keepsakes.get(node.id);
      // Pointed at another drive, it keeps its trip, and nothing else that it knew of the old one.
      if (keepsake?.drive !== drive) keepsake = { drive, memory: { trip: keepsake?.memory.trip } };
      if (missedEmergencyStop()) keepsake.memory.trip ??= TRIPS.emergencyStop;
      keepsakes.set(node.id, keepsake);
      const remote = new RemoteActuator(config, connection, keepsake);
      connection.add(remote);
      return remote;
    }, label);

    const registered = Object.assign(node, { label, actuator });
    addActuator(registered);
    context.onClose(() => removeActuator(registered));
    if (actuator instanceof AkError) throw actuator;
    actuator.on('status', (now) => status.show(actuatorStatus(now)));
    logChanges(node, actuator);
    context.onClose(() => actuator.connection.remove(actuator));
  });
};
