import { mkdir, open } from 'node:fs/promises';
import { join } from 'node:path';
import { type BlockKind, decodeParameters } from '../codec/serial';
import { hexOf } from '../codec/serial/replies';
import { AkError, messageOf } from '../errors';
import type { DriveIdentity } from './identity';

/** A drive's name as part of a file name. It came off the wire, so it may hold anything. */
export function fileStem({ name = 'drive', model = name }: DriveIdentity): string {
  return model.replace(/[^\w-]+/g, '_').slice(0, 40);
}

/** The UUID in a backup's comment. */
export function backedUpDrive(comment = ''): string | undefined {
  return /^\s*UUID: ([0-9A-F]{24})\s*$/m.exec(comment)?.[1];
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
