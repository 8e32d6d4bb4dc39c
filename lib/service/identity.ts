import type { Firmware } from '../actuator/config';
import type { Generation, SerialVersion } from '../codec/serial';
import { type Dialogue, ofType } from './dialogue';

export interface DriveIdentity {
  generation: Generation;
  /** The program that is running, by the names of an actuator's `firmware` setting. */
  firmware: Firmware | 'bootloader';
  /** Absent, like all below, for an old drive that does not answer the version query. */
  name?: string;
  /** On V3: hardware, software and model. */
  names?: string[];
  model?: string;
  version?: string;
  uuid?: string;
}

export const PROGRAM_NAMES: Record<DriveIdentity['firmware'], string> = {
  servo: 'V2 servo firmware',
  mit: 'V2 MIT firmware',
  v3: 'V3 firmware',
  bootloader: 'its bootloader',
};

/** Also the gap between frames, which the MIT firmware needs: it takes each burst of bytes as one frame. */
const PROBE_TIMEOUT = 100;

export function identityOf(generation: Generation, { major, minor, names, uuid }: SerialVersion): DriveIdentity {
  const [name = ''] = names;
  const firmware = name.startsWith('BOOT')
    ? 'bootloader'
    : generation === 'v3'
      ? 'v3'
      : /(^|[^A-Z])MIT([^A-Z]|$)/.test(name)
        ? 'mit'
        : 'servo';
  // The bootloader calls itself an AK80-9 whatever it runs on.
  const model = firmware === 'bootloader' ? undefined : /AK[A-Z]?\d+_\d+/.exec(name)?.[0].replace('_', '-');
  return {
    generation,
    firmware,
    ...(name && { name }),
    ...(names.length > 1 && { names }),
    ...(model && { model }),
    version: `${major}.${minor}`,
    ...(uuid && { uuid }),
  };
}

/** One version query in the dialogue's generation. */
export function askVersion(drive: Dialogue): Promise<DriveIdentity | undefined> {
  return drive.exchange({ type: 'version' }, PROBE_TIMEOUT, (reply, generation) =>
    reply.type === 'version' ? identityOf(generation, reply) : undefined,
  );
}

/**
 * One round of asking who is there, with frames that change nothing in any program of either generation. Leaves the
 * dialogue in the generation that answered.
 */
export async function probe(drive: Dialogue): Promise<DriveIdentity | undefined> {
  const order: Generation[] = drive.generation === 'v2' ? ['v2', 'v3'] : ['v3', 'v2'];
  for (const generation of order) {
    drive.generation = generation;
    const identity = await askVersion(drive);
    if (!identity) continue;
    drive.generation = identity.generation;
    return identity;
  }
  for (const generation of order) {
    drive.generation = generation;
    const values = ofType('values');
    const answered = await drive.exchange({ type: 'values' }, PROBE_TIMEOUT, (reply, from) => values(reply) && from);
    if (!answered) continue;
    drive.generation = answered;
    // It may only just have been switched on, and missed the first query.
    return (await askVersion(drive)) ?? { generation: answered, firmware: answered === 'v3' ? 'v3' : 'servo' };
  }
  drive.generation = order[0];
  return undefined;
}

/** Probes until a drive that `accept`s answers, or for `ms`. */
export async function awaitDrive(
  drive: Dialogue,
  ms: number,
  accept: (identity: DriveIdentity) => boolean = () => true,
): Promise<DriveIdentity | undefined> {
  const deadline = drive.clock.now() + ms;
  while (drive.clock.now() < deadline) {
    const identity = await probe(drive);
    if (identity && accept(identity)) return identity;
    if (identity) await drive.pause(PROBE_TIMEOUT);
  }
  return undefined;
}
