import { AkError } from '../errors';
import { askVersion, awaitDrive, type DriveIdentity, PROGRAM_NAMES } from './identity';
import { type Job, leaving, requireRest } from './job';
import { withTranscript } from './transcript';

const START_TIMEOUT = 10_000;
/** Long enough for a bootloader to start the saved program: a query might hold it where it is. */
const REBOOT_PAUSE = 2000;

export async function reboot(job: Job): Promise<{ drive: DriveIdentity }> {
  const { drive, identity } = job;
  if (identity.firmware === 'mit' || identity.firmware === 'bootloader') {
    const running = `The drive is running ${PROGRAM_NAMES[identity.firmware]}`;
    throw new AkError('AK_UNSUPPORTED', `${running}, which has no reboot command. Switch it off and on.`);
  }
  job.permit({});
  await requireRest(job);
  job.progress({ stage: 'restart', message: 'Restarting the drive' });
  await drive.tell({ type: 'reboot' }, REBOOT_PAUSE);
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
  job.spendFlashWrite();

  return leaving(
    'If the drive is left in its bootloader, run switch-mode again, or switch it off and on.',
    async () => {
      if (identity.firmware === 'mit') await withTranscript(drive, false, (console) => console.say('exit'));
      if (identity.firmware !== 'bootloader') {
        job.progress({ stage: 'bootloader', message: 'Entering the bootloader' });
        await drive.tell({ type: 'enter-bootloader' }, 50);
      }
      await awaitBootloader(job);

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

/** Resolves on a second BOOT name in a row: the first may have been on its way for long. */
async function awaitBootloader({ drive }: Job): Promise<void> {
  const deadline = drive.clock.now() + START_TIMEOUT;
  for (let sightings = 0; sightings < 2;) {
    if (drive.clock.now() > deadline) {
      throw new AkError('AK_TIMEOUT', 'The drive never answered with a BOOT name, so the mode was not switched.');
    }
    await drive.pause(20);
    sightings = (await askVersion(drive))?.firmware === 'bootloader' ? sightings + 1 : 0;
  }
}
