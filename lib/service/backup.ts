import { mkdir, open } from 'node:fs/promises';
import { join } from 'node:path';
import { type BlockKind, decodeParameters, isKnownLayout, type ParameterValues } from '../codec/serial';
import { hexOf } from '../codec/serial/replies';
import { AkError, messageOf } from '../errors';
import type { ParameterFile } from '../files/parameter-file';
import type { DriveIdentity } from './identity';

/** A drive's name as part of a file name. It came off the wire, so it may hold anything. */
export function fileStem({ name = 'drive', model = name }: DriveIdentity): string {
  return model.replace(/[^\w-]+/g, '_').slice(0, 40);
}

/** What a backup's comment says: whose it is, and the values that the drive had. Undefined for any other file. */
export function backupFacts({
  kind,
  comment = '',
}: ParameterFile): { uuid?: string; values: ParameterValues } | undefined {
  const drive = /\bUUID: (?:([0-9A-F]{24})|unknown)\b/.exec(comment);
  if (!drive) return undefined;
  const block = Buffer.from(/Bytes: ([0-9A-F]+)/.exec(comment)?.[1] ?? '', 'hex');
  return { uuid: drive[1], values: isKnownLayout(kind, block) ? decodeParameters(kind, block) : {} };
}

/**
 * Saves a block as a file that `restore` and the vendor's tool can load, with its exact bytes in a comment. Resolves
 * with the path once the file is on the disk.
 */
export async function saveBackup(
  folder: string,
  identity: DriveIdentity,
  kind: BlockKind,
  block: Uint8Array,
): Promise<string> {
  // The XML library is loaded only now, to keep an ordinary link process small.
  const { EXTENSIONS, formatParameterFile } = await import('../files/parameter-file.js');
  const time = new Date().toISOString();
  const facts = { Saved: time, Drive: identity.name, UUID: identity.uuid, Bytes: hexOf(block) };
  const lines = Object.entries(facts).map(([label, fact]) => `  ${label}: ${fact ?? 'unknown'}\n`);
  const comment = `\n  Backup made by node-red-contrib-cubemars-ak before a write\n${lines.join('')}`;
  const text = formatParameterFile({ kind, values: decodeParameters(kind, block), extras: {}, comment });
  const path = join(folder, `${fileStem(identity)}_${time.replace(/[:.]/g, '-')}${EXTENSIONS[kind]}`);

  try {
    await mkdir(folder, { recursive: true });
    const file = await open(path, 'wx');
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
  } catch (error) {
    const cause = `The backup could not be saved in ${folder} (${messageOf(error)}), so nothing was written to the drive.`;
    throw new AkError('AK_BAD_CONFIG', `${cause} Choose another backupFolder.`);
  }
  return path;
}
