import { type BlockKind, decodeParameters, isKnownLayout, type ParameterValues, signatureOf } from '../codec/serial';
import { hexOf } from '../codec/serial/replies';
import type { DriveIdentity } from './identity';
import { type Job, requireFirmware } from './job';
import { readableSettings, type ReadableSetting } from './parameter-names';

export interface BlockReport {
  signature: string;
  length: number;
  /** False for an unknown layout, which has no `values`. */
  writable: boolean;
  values?: ParameterValues;
  hex: string;
}

export interface ParameterReport extends Record<BlockKind, BlockReport> {
  drive: DriveIdentity;
  settings: Record<string, ReadableSetting>;
}

export async function readBlock(job: Job, kind: BlockKind): Promise<Uint8Array> {
  requireFirmware(job, 'servo', 'v3');
  const type = `read-${kind}` as const;
  return (await job.drive.request<typeof type>({ type })).block;
}

export async function readParameters(job: Job): Promise<ParameterReport> {
  const motor = reportOf('motor', await readBlock(job, 'motor'));
  const app = reportOf('app', await readBlock(job, 'app'));
  return { drive: job.identity, settings: readableSettings({ ...motor.values, ...app.values }), motor, app };
}

function reportOf(kind: BlockKind, block: Uint8Array): BlockReport {
  const writable = isKnownLayout(kind, block);
  const values = writable ? { values: decodeParameters(kind, block) } : {};
  return { signature: signatureOf(block), length: block.length, writable, ...values, hex: hexOf(block) };
}
