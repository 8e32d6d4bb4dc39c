import type { Node, NodeStatus } from 'node-red';
import type { ActiveLimit, State, Status } from '../../lib/actuator/sample';
import type { ErrorCode, Problem } from '../../lib/errors';
import type { ConnectionState } from '../../lib/link/client/remote-connection';

// Every text is under 20 characters, and is its own key in the editor's translations.
export const LIMIT_TEXTS: Record<ActiveLimit, string> = {
  'min-position': 'min position limit',
  'max-position': 'max position limit',
  velocity: 'velocity limit',
  current: 'current limit',
  torque: 'torque limit',
};

export const ERROR_TEXTS: Record<ErrorCode, string> = {
  AK_BAD_INPUT: 'bad input',
  AK_BAD_CONFIG: 'bad config',
  AK_LIMIT: 'beyond a limit',
  AK_OFFLINE: 'offline',
  AK_TRIPPED: 'tripped',
  AK_UNSUPPORTED: 'unsupported',
  AK_TIMEOUT: 'timed out',
};

/** From the one that most needs attention. */
const URGENCY: State[] = ['tripped', 'offline', 'stopping', 'active', 'idle'];

export function problemStatus({ code, status }: Problem): NodeStatus {
  return { fill: 'red', shape: 'ring', text: status ?? code.replaceAll('-', ' ') };
}

export function actuatorStatus({ state, fault, limit, holding, saturated, problem }: Status): NodeStatus {
  if (fault)
    return {
      fill: 'red',
      shape: 'dot',
      text: fault.code === 'driver-over-temperature' ? 'driver too hot' : fault.code,
    };
  if (problem) return problemStatus(problem);
  if (state === 'offline' || state === 'stopping') return { fill: 'yellow', shape: 'ring', text: state };
  if (limit) return { fill: 'yellow', shape: 'dot', text: LIMIT_TEXTS[limit] };
  if (saturated) return { fill: 'yellow', shape: 'dot', text: 'position saturated' };
  return { fill: state === 'idle' ? 'green' : 'blue', shape: 'dot', text: holding ? 'holding' : state };
}

export function mostUrgent(statuses: Status[]): Status | undefined {
  return statuses.toSorted((a, b) => URGENCY.indexOf(a.state) - URGENCY.indexOf(b.state)).at(0);
}

export function connectionStatus(state: ConnectionState): NodeStatus {
  if (state.name === 'down') return problemStatus(state.problem);
  if (state.name === 'open') return { fill: 'green', shape: 'dot', text: 'port open' };
  return { fill: state.name === 'closed' ? 'grey' : 'yellow', shape: 'ring', text: state.name };
}

/** A node's status: the state of what it acts on, or its last error until something changes. */
export class StatusLine {
  private base: NodeStatus = {};
  private shown: NodeStatus = {};

  constructor(private readonly node: Node) {}

  show(status: NodeStatus): void {
    if (same(status, this.base)) return;
    this.base = status;
    this.set(status);
  }

  showError(code: ErrorCode): void {
    // The actuator's own status says more than these do.
    const explained = (code === 'AK_OFFLINE' || code === 'AK_TRIPPED') && this.base.fill === 'red';
    this.set(explained ? this.base : { fill: 'red', shape: 'ring', text: ERROR_TEXTS[code] });
  }

  clearError(): void {
    this.set(this.base);
  }

  private set(status: NodeStatus): void {
    if (same(status, this.shown)) return;
    this.shown = status;
    this.node.status({ ...status });
  }
}

function same(a: NodeStatus, b: NodeStatus): boolean {
  return a.text === b.text && a.fill === b.fill && a.shape === b.shape;
}
