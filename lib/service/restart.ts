import { AkError } from '../errors';
import { ofType } from './dialogue';
import { askVersion, awaitDrive, type DriveIdentity, PROGRAM_NAMES } from './identity';
import { type Job, leaving, requireRest } from './job';
import { withTranscript } from './transcript';

const START_TIMEOUT = 10_000;
const SHUTDOWN_TIMEOUT = 3000;
/** The bootloader starts the saved program after about 0.6 s, unless it has been sent `enter-bootloader` itself. */
const HOLD_PROOF = 1200;

export async function reboot(job: Job): Promise<{ drive: DriveIdentity }> {
  const { drive, identity } = job;
  if (identity.firmware === 'mit') {
    throw new AkError('AK_UNSUPPORTED', 'V2 MIT firmware has no reboot command. Switch the drive off and on.');
  }
  job.permit({});
  if (identity.firmware !== 'bootloader') await requireRest(job);
  job.progress({ stage: 'restart', message: 'Restarting the drive' });
  await drive.tell({ type: 'reboot' }, 0);
  // There is no acknowledgement, so a spell of silence is the only proof.
  const deadline = drive.clock.now() + SHUTDOWN_TIMEOUT;
  while (await drive.exchange({ type: 'values' }, 100, ofType('values'))) {
    if (drive.clock.now() > deadline)
      throw new AkError('AK_UNSUPPORTED', 'The drive ignored the reboot. Switch it off and on.');
    await drive.pause(10);
  }
  const back = await awaitDrive(drive, START_TIMEOUT, ({ firmware }) => firmware !== 'bootloader');
  if (!back) throw new AkError('AK_TIMEOUT', 'The drive did not come back after the reboot. Switch it off and on.');
  return { drive: back };
}

/** Has the bootloader of a V2 drive start, and remember, the other program. */
export async function switchMode(
  job: Job,
  mode: 'servo' | 'mit',
): Promise<{ switched: boolean; drive: DriveIdentity }> {
  const { drive, identity } = job;
  if (identity.generation === 'v3') {
    throw new AkError('AK_UNSUPPORTED', 'A V3 drive has no mode to switch: it takes servo and MIT commands alike.');
  }
  if (identity.firmware === mode) return { switched: false, drive: identity };
  if (identity.name === undefined) {
    const cause = 'This drive does not tell its name, so its bootloader could not be recognised.';
    throw new AkError('AK_UNSUPPORTED', `${cause} Switch it with the vendor's tool.`);
  }
  job.permit({ confirm: 'Switching the mode restarts the drive and writes its flash', untried: true });
  if (identity.firmware === 'servo') await requireRest(job);
  job.spendFlashWrite('other');

  return leaving(
    'If the drive is left in its bootloader, run switch-mode again, or switch it off and on.',
    async () => {
      if (identity.firmware === 'mit') await withTranscript(drive, false, (console) => console.say('exit'));
      if (identity.firmware !== 'bootloader') {
        job.progress({ stage: 'bootloader', message: 'Entering the bootloader' });
        await drive.tell({ type: 'enter-bootloader' }, 50);
      }
      await holdBootloader(job);

      // The servo program would take this id for "go to zero" or "store an origin". So it goes out once, straight after
      // a BOOT name, and the motor is released in case that program had started after all.
      job.haltWith([{ type: 'current', current: 0 }]);
      await drive.tell({ type: `start-${mode}` }, 50);
      job.progress({ stage: 'start', message: `Starting ${PROGRAM_NAMES[mode]}` });
      const started = await awaitDrive(drive, START_TIMEOUT, ({ firmware }) => firmware !== 'bootloader');
      if (!started)
        throw new AkError('AK_TIMEOUT', `The drive did not start ${PROGRAM_NAMES[mode]}. It may not have it.`);
      if (started.firmware !== mode) {
        throw new AkError('AK_UNSUPPORTED', `The drive started ${PROGRAM_NAMES[started.firmware]} instead.`);
      }
      job.haltWith([]);
      return { switched: true, drive: started };
    },
  );
}

/** Resolves on a BOOT name from a bootloader that has outstayed its usual wait, and so will not start a program now. */
async function holdBootloader({ drive }: Job): Promise<void> {
  const deadline = drive.clock.now() + START_TIMEOUT;
  let heldSince: number | undefined;
  while (drive.clock.now() < deadline) {
    const asked = drive.clock.now();
    const answer = await askVersion(drive);
    if (answer?.firmware !== 'bootloader') {
      if (answer) heldSince = undefined;
    } else if (heldSince === undefined) {
      await drive.tell({ type: 'enter-bootloader' }, 0);
      heldSince = drive.clock.now();
    } else if (asked - heldSince >= HOLD_PROOF) return;
    await drive.pause(20);
  }
  throw new AkError('AK_TIMEOUT', 'The drive did not stay in a bootloader with a BOOT name, so nothing was switched.');
}
