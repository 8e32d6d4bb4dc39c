import type { RemoteActuator } from '../../lib/link/client/remote-actuator';
import type { Report } from '../../lib/motion/steering';
import type { NodeContext } from '../shared/define';
import { watchActuators } from '../shared/registry';
import { actuatorStatus, mostUrgent } from '../shared/status';
import type { Targets } from '../shared/targets';

/**
 * The actuators that an `ak-motion` node moves. A payload may name others than the node's own, so their connections
 * are opened as they turn up. The status follows those of the last motion.
 */
export class Cast {
  private readonly open = new Map<RemoteActuator, () => void>();
  private last: RemoteActuator[] = [];
  private state?: Report['state'];

  constructor(
    private readonly context: NodeContext,
    targets: Targets,
  ) {
    context.onClose(watchActuators((actuator) => () => this.leave(actuator)));
    targets.each((actuator) => {
      this.join(actuator);
      return () => this.leave(actuator);
    });
  }

  show(actuators: RemoteActuator[]): void {
    this.last = actuators;
    for (const actuator of actuators) this.join(actuator);
  }

  report(state: Report['state']): void {
    this.state = state;
    this.refresh();
  }

  private join(actuator: RemoteActuator): void {
    if (this.open.has(actuator)) return;
    this.open.set(actuator, actuator.connection.use());
    actuator.on('status', this.refresh);
    this.refresh();
  }

  private leave(actuator: RemoteActuator): void {
    this.open.get(actuator)?.();
    this.open.delete(actuator);
    this.last = this.last.filter((other) => other !== actuator);
    actuator.off('status', this.refresh);
  }

  private readonly refresh = (): void => {
    const status = mostUrgent((this.last.length > 0 ? this.last : [...this.open.keys()]).map((each) => each.status));
    const shown = status ? actuatorStatus(status) : {};
    const playing = shown.text === 'active' && this.state !== undefined && this.state !== 'stopped';
    this.context.status.show(playing ? { ...shown, text: this.state } : shown);
  };
}
