import type { ActuatorConfig } from '../actuator/config';
import type { Sample } from '../actuator/sample';
import type { OriginMode } from '../actuator/setpoint';
import type { Command, Outcome, Settle } from '../control/job';
import type { Memory } from '../control/memory';
import { AkError } from '../errors';
import type { Conditions } from '../simulator/conditions';
import type { HaltCause, Link } from './link';
import type { Handler } from './protocol';

/** `stop` follows `onStop`. `interrupt` does too, and sends nothing to an actuator that is idle. */
export type StopRequest = 'stop' | 'release' | 'interrupt' | 'emergency-stop';

/** Samples a second, with `Infinity` for all of them. */
export interface Demand {
  /** That Node-RED's process wants. */
  reported: number;
  /** That anyone wants, in either process. */
  polled: number;
}

interface Target {
  id: string;
}

export interface ActuatorCalls {
  attach: Handler<{ config: ActuatorConfig; memory: Memory; demand: Demand }, void>;
  detach: Handler<Target, void>;
  demand: Handler<Target & { demand: Demand }, void>;
  command: Handler<Target & { command: Command; issuedAt: number }, Outcome>;
  stop: Handler<Target & { how: StopRequest }, Outcome>;
  reset: Handler<Target, Outcome>;
  origin: Handler<Target & { origin: OriginMode }, Outcome>;
  simulate: Handler<Target & { conditions: Conditions }, void>;
  sample: Handler<Target, Sample>;
  halt: Handler<{ cause: HaltCause }, void>;
}

/** A supervisor's request as a promise. */
export function settled(request: (settle: Settle) => void): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    request((outcome) => (outcome instanceof AkError ? reject(outcome) : resolve(outcome)));
  });
}

export function actuatorCalls(link: Link): ActuatorCalls {
  return {
    attach({ config, memory, demand }) {
      link.attach(config, memory);
      link.setDemand(config.id, demand);
    },
    detach: ({ id }) => link.detach(id),
    demand: ({ id, demand }) => link.setDemand(id, demand),
    command: ({ id, command, issuedAt }) => settled((settle) => link.supervisor(id).command(command, issuedAt, settle)),
    stop: ({ id, how }) =>
      settled((settle) => {
        const supervisor = link.supervisors.get(id);
        // One that is no longer there was stopped as it left.
        if (!supervisor) settle('done');
        else if (how === 'emergency-stop') supervisor.emergencyStop(settle);
        else if (how === 'interrupt') supervisor.interrupt(supervisor.config.onStop, settle);
        else supervisor.stop(how === 'release' ? how : supervisor.config.onStop, settle);
      }),
    reset: ({ id }) => settled((settle) => link.supervisor(id).reset(settle)),
    origin: ({ id, origin }, { at }) => settled((settle) => link.supervisor(id).setOrigin(origin, at, settle)),
    simulate({ id, conditions }) {
      const drive = link.connection.simulated(link.supervisor(id).config);
      if (!drive) throw new AkError('AK_UNSUPPORTED', 'it is a real drive; ak-simulate works only on the simulator');
      drive.impose(conditions);
    },
    sample: ({ id }) => link.supervisor(id).sample(link.reporter.timestamp()),
    halt: ({ cause }) => void link.emit('halt', cause),
  };
}
