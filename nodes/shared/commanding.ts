import type { ActuatorConfig } from '../../lib/actuator/config';
import type { MoveOptions } from '../../lib/actuator/move-options';
import { parseTtl } from '../../lib/actuator/payload';
import { ANY_ACTUATOR, type UnitContext } from '../../lib/actuator/quantity';
import type { Setpoint } from '../../lib/actuator/setpoint';
import type { RawSettings } from '../../lib/actuator/setting';
import type { RemoteActuator } from '../../lib/link/client/remote-actuator';
import type { InputHandler, NodeContext } from './define';
import { workingActuators } from './registry';
import { Targets } from './targets';

export interface CommandDialect<Options> {
  parseOptions(settings: RawSettings, context: UnitContext): Options;
  parsePayload(payload: unknown, options: Options, config: ActuatorConfig): Setpoint | 'enable' | 'stop' | 'release';
}

/** A deploy stops every actuator, but a message may still reach a node between that and its closing. */
export function stopOnClose(context: NodeContext): void {
  context.onClose(() => {
    const commanded = workingActuators().filter(({ commander }) => commander === context.node);
    return Promise.allSettled(commanded.map((actuator) => actuator.stop('interrupt')));
  });
}

/** What `ak-servo` and `ak-mit` have in common. */
export function commandHandler<Options extends MoveOptions>(
  context: NodeContext,
  dialect: CommandDialect<Options>,
): InputHandler {
  const targets = new Targets(context);
  dialect.parseOptions(context.settings, targets.fixed?.config ?? ANY_ACTUATOR);
  // The same settings mean other things in another actuator's units.
  const optionsFor = new WeakMap<RemoteActuator, Options>();
  stopOnClose(context);
  targets.open();

  return async (message, send) => {
    const outcome = await targets.act(message, async (actuator) => {
      const options = optionsFor.get(actuator) ?? dialect.parseOptions(context.settings, actuator.config);
      optionsFor.set(actuator, options);
      const setpoint = dialect.parsePayload(message.payload, options, actuator.config);
      if (setpoint === 'stop' || setpoint === 'release') return actuator.stop(setpoint);
      const { complete, tolerance } = options;
      return actuator.command({ setpoint, complete, tolerance, ttl: parseTtl(message.ttl) }, context.node);
    });
    if (outcome === 'done') send(message);
  };
}
