import { actuatorCalls, type ActuatorCalls } from './actuator-calls';
import { diagnosisCalls, type DiagnosisCalls } from './diagnosis/calls';
import type { Link } from './link';
import { motionCalls, type MotionCalls } from './motion/calls';
import type { CallContext } from './protocol';
import { recordCalls, type RecordCalls } from './record/calls';
import { rlinkCalls, type RlinkCalls } from './rlink/calls';

/** Everything that Node-RED's process can ask of a link process, by name. */
export type Calls = ActuatorCalls & DiagnosisCalls & MotionCalls & RecordCalls & RlinkCalls;

export type CallName = keyof Calls;
export type ArgsOf<Name extends CallName> = Parameters<Calls[Name]>[0];
export type ResultOf<Name extends CallName> = Awaited<ReturnType<Calls[Name]>>;
export type ProgressOf<Name extends CallName> = Parameters<Calls[Name]>[1] extends CallContext<infer P> ? P : never;

export function linkCalls(link: Link): Calls {
  return {
    ...actuatorCalls(link),
    ...diagnosisCalls(link),
    ...motionCalls(link),
    ...recordCalls(link),
    ...rlinkCalls(link),
  };
}
