import { scanBus, type ScanProblem, type ScanRequest, type ScanResult } from '../../diagnosis/scan';
import { AkError } from '../../errors';
import { CanConnection } from '../can-connection';
import type { Link } from '../link';
import type { Handler } from '../protocol';

export interface DiagnosisCalls {
  /** With `standIn`, a simulator that has no drive is given one to find. */
  scan: Handler<ScanRequest & { standIn?: boolean }, ScanResult>;
  /** What has been found wrong with the actuators' settings while they ran. */
  warnings: Handler<undefined, ScanProblem[]>;
}

export function diagnosisCalls(link: Link): DiagnosisCalls {
  /** A request like one that is under way shares its result, so a flood of them sends no more probes than one. */
  const scans = new Map<string, Promise<ScanResult>>();
  const isActive = (canId: number): boolean =>
    [...link.supervisors.values()].some(
      (supervisor) => supervisor.config.canId === canId && (supervisor.commanding || supervisor.memory().mayBeRunning),
    );

  return {
    scan(request) {
      const { connection } = link;
      if (!(connection instanceof CanConnection)) throw new AkError('AK_UNSUPPORTED', 'it is not a CAN bus');
      if (request.standIn) connection.addStandIn();
      const key = JSON.stringify(request);
      const scan =
        scans.get(key) ?? scanBus(connection, request, link.clock, isActive).finally(() => scans.delete(key));
      scans.set(key, scan);
      return scan;
    },
    warnings: () => link.warnings.standing,
  };
}
