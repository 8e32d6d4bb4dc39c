import { TRIPS } from '../../actuator/trips';
import { trippedError } from '../../control/admission';
import { AkError } from '../../errors';
import type { ServiceNews, ServiceRequest } from '../../service/actions';
import { DriveService } from '../../service/service';
import type { HaltCause, Link } from '../link';
import type { Handler } from '../protocol';
import { RlinkConnection } from './connection';
import { inService } from './problems';
import { type RlinkScan, scanRlink } from './scan';

export interface RlinkCalls {
  service: Handler<ServiceRequest, unknown, ServiceNews>;
  rlinkScan: Handler<{ probe: boolean }, RlinkScan>;
}

const HALT_REASONS: Record<HaltCause, AkError> = {
  stop: new AkError('AK_TRIPPED', 'It was ended by ak-stop.'),
  'emergency-stop': new AkError('AK_TRIPPED', 'It was ended by an emergency stop.'),
  deploy: new AkError('AK_OFFLINE', 'It was ended by a deploy.'),
  abandoned: new AkError('AK_TIMEOUT', 'It was ended because Node-RED froze or the link failed.'),
  closing: new AkError('AK_OFFLINE', 'It was ended because the connection is closing.'),
};

export function rlinkCalls(link: Link): RlinkCalls {
  const { connection } = link;
  if (!(connection instanceof RlinkConnection)) {
    const refuse = (): never => {
      throw new AkError('AK_UNSUPPORTED', 'this needs an ak-rlink, and the connection is a CAN bus');
    };
    return { service: refuse, rlinkScan: refuse };
  }

  const service = new DriveService(
    {
      line: connection.serviceLine,
      generation: () => connection.detection.generation ?? 'v2',
      silence: () => connection.silence().message,
      exclude: (action) => {
        clearTheWay(link, action);
        return connection.exclude(action);
      },
    },
    link.clock,
  );
  connection.service = {
    busy: () => service.busy,
    portLost: ({ message }) => service.abort(new AkError('AK_OFFLINE', message)),
  };
  link.beforeClose.add(() => service.halted);
  link.on('halt', (cause) =>
    cause === 'closing' ? service.close(HALT_REASONS[cause]) : service.stop(HALT_REASONS[cause]),
  );

  return {
    service: (request, { progress }) => service.run(request, progress),
    rlinkScan: ({ probe }) => scanRlink(connection, service, probe),
  };
}

/** Throws if the actuator is in use, and fails a command that is waiting for the drive to answer. */
function clearTheWay({ supervisors }: Link, action: string): void {
  for (const supervisor of supervisors.values()) {
    if (supervisor.status().fault?.code === TRIPS.emergencyStop.code) throw trippedError(TRIPS.emergencyStop);
    if (supervisor.commanding) {
      throw new AkError(
        'AK_LIMIT',
        `${supervisor.config.name} is active. Send it "release" and wait for that to finish.`,
      );
    }
    supervisor.abandon(inService(action));
  }
}
