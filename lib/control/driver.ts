import type { OriginMode, Output } from '../actuator/setpoint';
import type { AkError } from '../errors';

/** One frame's worth of intent, in the drive's own frame. */
export type Action =
  Output | { mode: 'enter' } | { mode: 'exit' } | { mode: 'poll' } | { mode: 'origin'; origin: OriginMode };

/** How one firmware is spoken to over one kind of connection. It keeps no timers: the supervisor decides when. */
export interface Driver {
  /** Returns false when the port did not take the frame. `urgent` marks a stop frame. */
  send(action: Action, urgent: boolean): boolean;
  /** Why this drive cannot do that, or undefined when it can. Asked once, before a command is accepted. */
  refusal(action: Action): AkError | undefined;
  /** Sent before the first output. */
  readonly enable: readonly Action[];
  /** Leaves the motor limp. */
  readonly release: readonly Action[];
  /** When the drive has to be asked for feedback. With `idle`, each output is answered too. */
  readonly polled: 'never' | 'idle' | 'always';
  /** The position field wraps around over this span, in rad. */
  readonly positionSpan?: number;
  /** The position field sticks at plus or minus this, in rad. */
  readonly positionEnd?: number;
  /** The drive has no temporary origin, so the supervisor keeps an offset instead. */
  readonly offsetOrigin?: boolean;
}
