import { type BlockKind, decodeParameters, isKnownLayout, patchParameters } from '../codec/serial';
import { AkError } from '../errors';
import type { Wanted } from './actions';
import { saveBackup } from './backup';
import { ofType } from './dialogue';
import { type Job, leaving, requireRest } from './job';
import { blocksOf, changesBetween, describeChanges, type ParameterPlan, planParameters } from './parameter-plan';
import { readBlock } from './parameter-read';

export type ParameterDiff = Omit<ParameterPlan, 'patch'>;

export interface WriteResult extends ParameterDiff {
  /** False when the drive already had these values. */
  written: boolean;
  backups: string[];
}

interface BlockPlan extends ParameterPlan {
  kind: BlockKind;
  block: Uint8Array;
}

const WRITE_TIMEOUT = 3000;

export async function diffParameters(job: Job, wanted: Wanted): Promise<ParameterDiff> {
  return diffOf(await planBlocks(job, wanted));
}

/** Read, check the layout, back up, patch, write once with the motor at rest, read back, compare. */
export async function writeParameters(job: Job, wanted: Wanted): Promise<WriteResult> {
  // Control is shut out before the read, so that an origin saved meanwhile is not written over.
  if (job.request.confirmed) job.permit({ untried: true });
  const plans = await planBlocks(job, wanted);
  const diff = diffOf(plans);
  if (diff.changes.length === 0) return { ...diff, written: false, backups: [] };

  const summary = describeChanges(diff.changes);
  job.progress({ stage: 'diff', message: summary, ...diff });
  job.permit({ confirm: [...diff.warnings, `This writes ${summary} to the drive's flash`].join(' '), untried: true });
  await requireRest(job);
  job.spendFlashWrite(...plans.filter(({ changes }) => changes.length > 0).map(({ kind }) => kind));
  return { ...diff, written: true, backups: await writeBlocks(job, plans) };
}

export async function planBlocks(job: Job, wanted: Wanted): Promise<BlockPlan[]> {
  const plans: BlockPlan[] = [];
  for (const kind of blocksOf(wanted)) {
    const block = await readBlock(job, kind);
    plans.push({ kind, block, ...planParameters(kind, decodeParameters(kind, block), wanted) });
  }
  return plans;
}

/** Resolves with the backups, all of which are saved before the first write. */
export async function writeBlocks(job: Job, plans: BlockPlan[]): Promise<string[]> {
  const changed = plans.filter(({ changes }) => changes.length > 0);
  const backups: string[] = [];
  for (const { kind, block } of changed) {
    const path = await saveBackup(job.request.backupFolder, job.identity, kind, block);
    backups.push(path);
    job.progress({ stage: 'backup', message: `Saved the ${kind} parameters in ${path}`, path });
  }
  await leaving(
    `The values from before are in ${backups.join(' and ')}; the action restore puts them back.`,
    async () => {
      for (const plan of changed) await writeBlock(job, plan);
    },
  );
  return backups;
}

async function writeBlock(job: Job, { kind, block, patch }: BlockPlan): Promise<void> {
  const patched = patchParameters(kind, block, patch);
  const type = `write-${kind}` as const;
  const stored = await leaving(
    `The ${kind} parameters may or may not have been written: read them again.`,
    async () => {
      job.progress({ stage: 'write', message: `Writing the ${kind} parameters` });
      // The acknowledgement comes for a rejected write too, and may be lost. It only tells when to read back.
      await job.drive.exchange({ type, block: patched }, WRITE_TIMEOUT, ofType(type));
      job.progress({ stage: 'verify', message: `Reading the ${kind} parameters back` });
      return readBlock(job, kind);
    },
  );

  if (Buffer.compare(stored, block) === 0) {
    throw new AkError('AK_UNSUPPORTED', `The drive did not take the ${kind} parameters: it still has the old ones.`);
  }
  const sameLayout = isKnownLayout(kind, stored) && stored.length === patched.length;
  const values = decodeParameters(kind, patched);
  const altered = sameLayout ? changesBetween(kind, values, decodeParameters(kind, stored)) : [];
  if (altered.length > 0) {
    throw new AkError('AK_LIMIT', `The drive stored other values than it was sent: ${describeChanges(altered)}.`);
  }
  const finite = Object.fromEntries(Object.entries(values).filter(([, value]) => Number.isFinite(value)));
  if (!sameLayout || Buffer.compare(patchParameters(kind, stored, finite), patchParameters(kind, patched, finite))) {
    throw new AkError('AK_UNSUPPORTED', `The ${kind} parameters read back differ in bytes of unknown meaning.`);
  }
}

function diffOf(plans: BlockPlan[]): ParameterDiff {
  return {
    changes: plans.flatMap((plan) => plan.changes),
    skipped: plans.flatMap((plan) => plan.skipped),
    warnings: plans.flatMap((plan) => plan.warnings),
  };
}
