import { badInput } from '../../lib/actuator/payload';
import { badConfig, textSetting } from '../../lib/actuator/setting';
import { AkError } from '../../lib/errors';
import type { RemoteActuator } from '../../lib/link/client/remote-actuator';
import type { RemoteConnection } from '../../lib/link/client/remote-connection';
import { named, type Message, type NodeContext } from './define';
import {
  actuatorNodes,
  connectionNodes,
  findActuator,
  watchActuators,
  workingActuator,
  type Watcher,
} from './registry';
import { actuatorStatus, mostUrgent } from './status';

/** The working connection that a setting such as `bus` points to. It is not opened: call `use`. */
export function connectionOf({ settings }: Pick<NodeContext, 'settings'>, key: 'bus' | 'rlink'): RemoteConnection {
  const type = key === 'bus' ? 'ak-can-bus' : 'ak-rlink';
  const id = textSetting(settings, key);
  const node = [...connectionNodes].find((candidate) => candidate.id === id && candidate.type === type);
  if (!node) throw badConfig(`${key} is ${id ? 'deleted or disabled' : 'empty'}; choose an ${type}`);
  if (node.connection instanceof AkError) throw new AkError(node.connection.code, node.connection.message);
  return node.connection;
}

/**
 * The actuators that a node acts on: the one in its `actuator` setting, or else any of them. Their connections are
 * kept open while the node is deployed, and its status follows them.
 */
export class Targets {
  /** The one in the node's settings. */
  readonly fixed?: RemoteActuator;
  private readonly all = new Set<RemoteActuator>();
  private last?: RemoteActuator;

  constructor(private readonly context: NodeContext) {
    const id = textSetting(context.settings, 'actuator');
    if (id !== undefined) {
      const node = [...actuatorNodes].find((candidate) => candidate.id === id);
      if (!node) throw badConfig('actuator is deleted or disabled; choose another');
      this.fixed = workingActuator(node);
    }
  }

  /** Opens their connections. Call it once the node's other settings have passed. */
  open(): this {
    const refresh = (): void => this.showStatus();
    this.each((actuator) => {
      this.all.add(actuator);
      actuator.on('status', refresh);
      const release = actuator.connection.use();
      refresh();
      return () => {
        this.all.delete(actuator);
        if (this.last === actuator) this.last = undefined;
        actuator.off('status', refresh);
        release();
      };
    });
    return this;
  }

  /** Calls `watcher` for each of them, now and as they are deployed, until the node closes. */
  each(watcher: Watcher): void {
    this.context.onClose(this.fixed ? watcher(this.fixed) : watchActuators(watcher));
  }

  /** The one that a message is for. */
  resolve(message: Message): RemoteActuator {
    if (this.fixed) return this.fixed;
    if (message.actuator === undefined)
      throw badInput('no actuator: choose one in the node, or name one in msg.actuator');
    const actuator = findActuator(message.actuator, 'msg.actuator');
    if (actuator !== this.last) {
      this.last = actuator;
      this.showStatus();
    }
    return actuator;
  }

  /** Acts on the one that a message is for, and names it in any failure. */
  async act<T>(message: Message, action: (actuator: RemoteActuator) => Promise<T>): Promise<T> {
    const actuator = this.resolve(message);
    try {
      return await action(actuator);
    } catch (error) {
      throw named(actuator.config.name, error);
    }
  }

  private showStatus(): void {
    const status = this.last?.status ?? mostUrgent([...this.all].map((actuator) => actuator.status));
    this.context.status.show(status ? actuatorStatus(status) : {});
  }
}
