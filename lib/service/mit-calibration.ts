import { AkError } from '../errors';
import { awaitDrive } from './identity';
import { type Job, leaving, MIT_HALT } from './job';
import { notAtRest } from './mit-settings';
import { withTranscript } from './transcript';

export interface MitCalibration {
  /** rad */
  electricalOffset?: number;
  /** Everything that the drive printed. */
  text: string;
}

const USUAL_DURATION = 30_000;
const LONGEST = 120_000;
const RESTART_TIMEOUT = 5000;

/** The drive turns the motor slowly both ways at about 1 A, saves the result itself, and restarts. */
export function calibrateMit(job: Job): Promise<MitCalibration> {
  job.permit({ confirm: "Calibration turns the motor, which must be free of any load, and writes the drive's flash" });
  job.spendFlashWrite('other');
  const { drive } = job;
  const stillTurning = 'The drive may go on calibrating for up to a minute; only cutting its power is sure to stop it.';

  return withTranscript(drive, false, async (console) => {
    const start = drive.clock.now();
    job.haltWith(MIT_HALT);
    await leaving(stillTurning, async () => {
      await console.say('calibrate', 0);
      while (!/Calibration complete|Not in REST mode/.test(console.text)) {
        const elapsed = drive.clock.now() - start;
        if (elapsed > LONGEST) throw new AkError('AK_TIMEOUT', 'The calibration did not finish in two minutes.');
        // The drive gives no measure of its progress, so this one goes by the clock.
        const percent = Math.min(99, Math.floor((100 * elapsed) / USUAL_DURATION));
        const line = console.text.trimEnd().split('\n').at(-1)?.trim();
        job.progress({ stage: 'calibrate', message: `Calibrating, about ${percent} %`, percent, line });
        await drive.pause(1000);
      }
    });
    job.haltWith([]);
    if (console.text.includes('Not in REST mode')) throw notAtRest();
    job.progress({ stage: 'restart', message: 'Calibrated; the drive restarts', percent: 100 });
    await awaitDrive(drive, RESTART_TIMEOUT, ({ firmware }) => firmware === 'mit');
    const offset = /Electrical Offset \(rad\)\s*(-?[\d.]+)/.exec(console.text)?.[1];
    return { ...(offset && { electricalOffset: Number(offset) }), text: console.text };
  });
}
