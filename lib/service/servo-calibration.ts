import { serialFault } from '../actuator/serial-faults';
import { decodeParameters, type ParameterValues, type SerialCommand } from '../codec/serial';
import { AkError } from '../errors';
import type { CalibrationOptions } from './actions';
import { ofType, type ReplyOf } from './dialogue';
import { type Job, leaving, requireRest, SERVO_HALT } from './job';
import type { ParameterChange } from './parameter-plan';
import { readBlock } from './parameter-read';
import { planBlocks, writeBlocks } from './parameter-write';

export interface ServoCalibration {
  measured: { ohms: number; henries: number; webers: number; offset: number; ratio: number; inverted: boolean };
  changes: ParameterChange[];
  backups: string[];
}

const STEPS = {
  'measure-winding': { stage: 'winding', message: 'Measuring resistance and inductance', percent: 0, longest: 30_000 },
  'measure-flux': { stage: 'flux', message: 'Spinning up to measure the flux linkage', percent: 10, longest: 60_000 },
  'measure-encoder': {
    stage: 'encoder',
    message: 'Turning slowly to align the encoder',
    percent: 25,
    longest: 180_000,
  },
};

const WATCH_INTERVAL = 500;
const SILENCE_TIMEOUT = 5000;
const COASTING_TIMEOUT = 10_000;

/** The drive only measures. The results are checked here, and then written as any other parameters are. */
export async function calibrateServo(job: Job, { current, duty }: CalibrationOptions): Promise<ServoCalibration> {
  const confirm = "Calibration spins the motor, which must be free of any load, and writes the drive's flash";
  job.permit({ confirm, untried: true });
  const before = decodeParameters('motor', await readBlock(job, 'motor'));
  if (current > before.l_current_max) {
    throw new AkError('AK_LIMIT', `current is ${current} A, above the drive's limit of ${before.l_current_max} A.`);
  }
  await requireRest(job);
  job.spendFlashWrite('motor');

  const measured = await leaving('Nothing was written.', async () => {
    const { ohms, henries } = await measure(job, { type: 'measure-winding' });
    if (!(ohms > 0 && henries > 0)) throw failed('could not measure the winding. Check the motor wires and the supply');
    const { webers } = await measure(job, { type: 'measure-flux', current, duty, ohms, minErpm: before.sl_min_erpm });
    if (!(webers > 0)) throw failed('could not spin the motor up. Take the load off, or give a higher current');
    const { encoder } = await measure(job, { type: 'measure-encoder', current });
    if (!encoder) throw failed('has no encoder configured');
    if (Math.round(encoder.ratio) !== before.foc_encoder_ratio) {
      const counts = `counted ${encoder.ratio} pole pairs where its parameters say ${before.foc_encoder_ratio}`;
      throw failed(`${counts}. Take the load off or give a higher current; or correct polePairs`);
    }
    return { ohms, henries, webers, ...encoder };
  });

  const plans = await planBlocks(job, { values: { motor: parametersFrom(measured), app: {} } });
  return { measured, changes: plans.flatMap((plan) => plan.changes), backups: await writeBlocks(job, plans) };
}

// The gains follow VESC's rule for a 1 ms current loop, as they do in the vendor's files for the AK40-10 and AKA60-6.
function parametersFrom({ ohms, henries, webers, offset, inverted }: ServoCalibration['measured']): ParameterValues {
  const rounded = (value: number): number => Number(value.toPrecision(6));
  return {
    foc_motor_r: ohms,
    foc_motor_l: henries,
    foc_motor_flux_linkage: webers,
    foc_current_kp: rounded(henries * 1000),
    foc_current_ki: rounded(ohms * 1000),
    foc_observer_gain: rounded(1000 / webers ** 2),
    foc_encoder_offset: offset,
    foc_encoder_inverted: Number(inverted),
  };
}

/** Runs one measurement, watching the drive for faults and silence, and waits for the motor to come to rest. */
async function measure<T extends keyof typeof STEPS>(
  job: Job,
  command: SerialCommand & { type: T },
): Promise<ReplyOf<T>> {
  const { drive } = job;
  const { longest, ...progress } = STEPS[command.type];
  const start = drive.clock.now();
  let result: ReplyOf<T> | undefined;
  let fault = 0;
  let heard = start;
  const unlisten = drive.listen((reply) => {
    heard = drive.clock.now();
    result ??= ofType<T>(command.type)(reply);
    if (reply.type === 'values') fault ||= reply.values.fault ?? 0;
  });

  job.haltWith(SERVO_HALT);
  try {
    await leaving('If the motor still turns, cut its power.', async () => {
      for (let next: SerialCommand = command; !result; next = { type: 'values' }) {
        const elapsed = drive.clock.now() - start;
        if (fault) throw new AkError('AK_TRIPPED', serialFault(fault)?.message ?? '');
        if (drive.clock.now() - heard > SILENCE_TIMEOUT) throw new AkError('AK_OFFLINE', 'The drive fell silent.');
        if (elapsed > longest) throw new AkError('AK_TIMEOUT', `The drive did not finish "${command.type}".`);
        job.progress({ ...progress, elapsed: Math.round(elapsed) });
        await drive.exchange(next, WATCH_INTERVAL, () => result);
      }
    });
  } finally {
    unlisten();
  }
  job.haltWith([]);
  await requireRest(job, COASTING_TIMEOUT);
  return result as ReplyOf<T>;
}

function failed(what: string): AkError {
  return new AkError('AK_LIMIT', `The drive ${what}.`);
}
