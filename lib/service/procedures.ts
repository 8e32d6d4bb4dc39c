import { type BlockKind, decodeParameters } from '../codec/serial';
import { AkError } from '../errors';
import type { ParameterFile } from '../files/parameter-file';
import { backupFacts, fileStem } from './backup';
import { runConsole } from './console';
import { type Job, requireFirmware } from './job';
import { calibrateMit } from './mit-calibration';
import { readMitSettings, writeMitSettings } from './mit-settings';
import { repeatableExtras } from './parameter-extras';
import { readBlock, readParameters } from './parameter-read';
import { diffParameters, writeParameters } from './parameter-write';
import { identify, readValues, setTurns, streamPositions } from './readings';
import { reboot, switchMode } from './restart';
import { calibrateServo } from './servo-calibration';

/** Turned into XML outside the link process, which has setpoints to send. */
export interface ExportResult {
  stem: string;
  file: ParameterFile;
}

/** What the last imported file of each kind held besides the drive's parameters. */
export type ImportedExtras = Partial<Record<BlockKind, { uuid?: string; extras: ParameterFile['extras'] }>>;

/** Carries out the job's task. The result is plain data. */
export async function runTask(job: Job, imported: ImportedExtras): Promise<unknown> {
  const { task } = job.request;
  const { uuid } = job.identity;
  switch (task.action) {
    case 'identify':
      return identify(job);
    case 'values':
      return readValues(job, task.fields);
    case 'position-stream':
      return streamPositions(job, task.duration);
    case 'single-turn':
    case 'multi-turn':
      return setTurns(job, task.action);
    case 'reboot':
      return reboot(job);
    case 'console':
      return runConsole(job, task.command, task.listen);
    case 'read-parameters':
      return readParameters(job);
    case 'export-motor':
    case 'export-app': {
      const kind = task.action === 'export-motor' ? 'motor' : 'app';
      const block = await readBlock(job, kind);
      const values = decodeParameters(kind, block);
      const last = imported[kind];
      const extras = last && last.uuid === uuid ? repeatableExtras(last.extras, block) : {};
      return { stem: fileStem(job.identity), file: { kind, values, extras } } satisfies ExportResult;
    }
    case 'diff':
      return diffParameters(job, task.wanted);
    case 'write-parameters':
    case 'import':
    case 'restore': {
      const file = 'file' in task.wanted ? task.wanted.file : undefined;
      if (task.action === 'restore') requireOwnBackup(file, uuid);
      const result = await writeParameters(job, task.wanted);
      if (file) imported[file.kind] = { uuid, extras: file.extras };
      return result;
    }
    case 'read-mit-settings':
      return readMitSettings(job);
    case 'write-mit-settings':
      return writeMitSettings(job, task.settings);
    case 'calibrate':
      requireFirmware(job, 'servo', 'v3', 'mit');
      return job.identity.firmware === 'mit' ? calibrateMit(job) : calibrateServo(job, task);
    case 'switch-mode':
      return switchMode(job, task.mode);
  }
}

function requireOwnBackup(file: ParameterFile | undefined, uuid: string | undefined): void {
  const backup = file && backupFacts(file);
  if (backup && backup.uuid === uuid) return;
  const cause = backup
    ? `This backup is of another drive (UUID ${backup.uuid ?? 'unknown'})`
    : 'This file is not a backup made by ak-drive';
  throw new AkError('AK_BAD_INPUT', `${cause}, so its calibration may not fit. Use the action import.`);
}
