import { trippedError } from '../../control/admission';
import { AkError } from '../../errors';
import type { RemoteActuator } from '../client/remote-actuator';
import type { RemoteConnection } from '../client/remote-connection';

export type Line = Pick<RemoteConnection, 'call' | 'stale'>;

/** What a motion needs of an actuator, in Node-RED's process. */
export type Joint = Pick<
  RemoteActuator,
  'config' | 'status' | 'commander' | 'requestedAt' | 'beforeRequest' | 'stop'
> & {
  connection: Line;
};

/** A motion is sent some time after its message came. This is the `requestedAt` that it left, and when that was. */
const ours = new WeakMap<Joint, { requestedAt: number; receivedAt: number }>();

/** When the newest message that acted on this actuator came. A motion whose own message is older gives way to it. */
export function lastAsked(joint: Joint): number {
  const own = ours.get(joint);
  return own?.requestedAt === joint.requestedAt ? own.receivedAt : joint.requestedAt;
}

/** Comes before anything that moves the actuator. Throws if Node-RED has just been frozen. */
export function announce(joint: Joint, receivedAt = lastAsked(joint)): void {
  try {
    joint.beforeRequest();
  } catch (error) {
    throw failureOf(joint, error);
  }
  ours.set(joint, { requestedAt: joint.requestedAt, receivedAt });
}

/** An error with the actuator's name. Where a trip is why its link cannot be reached, it says that instead. */
export function failureOf({ config, status }: Joint, error: unknown): unknown {
  if (!(error instanceof AkError)) return error;
  const { code, message } = error.code === 'AK_OFFLINE' && status.fault ? trippedError(status.fault) : error;
  return new AkError(code, `${config.name}: ${message}`);
}

export function frozenError(joint: Joint): unknown {
  const { fault } = joint.status;
  const dropped = new AkError(
    'AK_TIMEOUT',
    'Node-RED froze before this motion could start, so it is dropped; send it again',
  );
  return failureOf(joint, fault ? trippedError(fault) : dropped);
}

export async function asking<Result>(joint: Joint, call: Promise<Result>): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    throw failureOf(joint, error);
  }
}
