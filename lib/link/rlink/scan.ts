import { AkError, type Problem } from '../../errors';
import type { ServiceTask } from '../../service/actions';
import type { MitValues } from '../../service/mit-settings';
import type { ParameterReport } from '../../service/parameter-read';
import type { identify } from '../../service/readings';
import type { DriveService } from '../../service/service';
import type { RlinkConnection } from './connection';
import { noSettings, programProblem } from './problems';

type Identified = Awaited<ReturnType<typeof identify>>;

export interface RlinkScan {
  /** The one drive, if it answers. `bitrate`, `statusRate` and `timeout` say how it is set up for CAN. */
  found: (Identified & { bitrate?: number; statusRate?: number; timeout?: number })[];
  problems: Problem[];
  /** Bytes that belonged to no frame, since the link process started. */
  dropped: number;
}

/** Asks only questions that change nothing. With `probe`, it also opens a resting MIT drive's setup menu, for its id. */
export async function scanRlink(
  connection: RlinkConnection,
  service: DriveService,
  probe: boolean,
): Promise<RlinkScan> {
  const read = async <T>(task: ServiceTask): Promise<T | AkError> => {
    try {
      return (await service.run({ task, confirmed: false, untried: false, backupFolder: '' }, () => undefined)) as T;
    } catch (error) {
      if (error instanceof AkError && !service.closedBy) return error;
      throw error;
    }
  };

  const identified = await read<Identified>({ action: 'identify' });
  if (identified instanceof AkError) {
    if (identified.code !== 'AK_OFFLINE') throw identified;
    return { found: [], problems: [connection.silence()], dropped: connection.line.dropped };
  }
  const drive: RlinkScan['found'][number] = identified;
  const problems = [programProblem(drive, connection.actuator), drive.fault].flatMap((problem) => problem ?? []);

  if (drive.firmware === 'mit' && probe) {
    const result = await read<{ settings: MitValues }>({ action: 'read-mit-settings' });
    if (result instanceof AkError) problems.push(noSettings(result.message));
    else Object.assign(drive, { canId: result.settings.canId, timeout: result.settings.timeout });
  } else if (drive.name !== undefined && drive.canId !== undefined) {
    const result = await read<ParameterReport>({ action: 'read-parameters' });
    if (result instanceof AkError) problems.push(noSettings(result.message));
    else if (!result.app.writable) problems.push(noSettings("They have an unknown layout; use the vendor's tool."));
    else {
      const { bitrate, statusUpload, statusRate, timeout } = result.settings;
      Object.assign(drive, {
        bitrate: bitrate.value,
        statusRate: statusUpload.value ? statusRate.value : 0,
        timeout: timeout.value,
      });
    }
  }
  if (drive.statusRate === 0) {
    const message = 'Status upload is off, so on CAN this drive will be silent. Write statusUpload true with ak-drive.';
    problems.push({ code: 'status-upload-off', message });
  }
  if (drive.timeout === 0) {
    const message =
      "The drive's own timeout is off, so it would run its last command for ever. Set timeout with ak-drive.";
    problems.push({ code: 'timeout-off', message });
  }
  return { found: [drive], problems, dropped: connection.line.dropped };
}
