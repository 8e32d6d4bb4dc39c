import type { NodeAPI } from 'node-red';
import { parseStopAction } from '../../lib/actuator/stop-options';
import type { Outcome } from '../../lib/control/job';
import { AkError } from '../../lib/errors';
import type { RemoteActuator } from '../../lib/link/client/remote-actuator';
import type { RemoteConnection } from '../../lib/link/client/remote-connection';
import { attempt, defineNode, named } from '../shared/define';
import { setEmergencyLatch } from '../shared/emergency-latch';
import { findActuator, workingActuators, workingConnections } from '../shared/registry';
import { Targets } from '../shared/targets';

/** An R-link reaches one drive, so stopping its actuator also ends a calibration on it. A bus is shared. */
function connectionsOf(actuator?: RemoteActuator): RemoteConnection[] {
  return actuator ? [actuator.connection].filter(({ settings }) => settings.kind === 'rlink') : workingConnections();
}

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-stop', (context) => {
    const action = parseStopAction(context.settings);
    const { fixed } = new Targets(context).open();
    const perform = (actuator: RemoteActuator): Promise<Outcome> =>
      (action === 'reset' ? actuator.reset() : actuator.stop(action)).catch((error: unknown) => {
        throw named(actuator.config.name, error);
      });

    return async (message, send) => {
      const name = message.actuator ?? '';
      const chosen = fixed ?? (name === '' ? undefined : attempt(() => findActuator(name, 'msg.actuator')));
      if (chosen instanceof AkError && action === 'reset') throw chosen;
      // A misspelt name must not be the reason why a motor keeps running, so it stops them all, and is then reported.
      const one = chosen instanceof AkError ? undefined : chosen;
      const results = Promise.allSettled((one ? [one] : workingActuators()).map(perform));
      for (const connection of connectionsOf(one)) {
        if (action !== 'reset') connection.halt(action);
        else if (!connection.stale) connection.emergencyStopped = false;
      }
      if (!one && action === 'emergency-stop') setEmergencyLatch(RED, true);
      if (!one && action === 'reset' && !workingConnections().some(({ stale }) => stale)) setEmergencyLatch(RED, false);

      const failures = (await results).flatMap((result) =>
        result.status === 'rejected' ? [result.reason as AkError] : [],
      );
      if (chosen instanceof AkError) failures.push(new AkError(chosen.code, `${chosen.message}. All were stopped`));
      if (failures.length > 0) throw new AkError(failures[0].code, failures.map((error) => error.message).join('; '));
      send(message);
    };
  });
