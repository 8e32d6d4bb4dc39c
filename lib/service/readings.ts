import type { Fault } from '../actuator/sample';
import { serialFault } from '../actuator/serial-faults';
import {
  decodeMaskedValues,
  decodeStreamedPosition,
  type SerialValues,
  type ValueName,
  valuesMask,
} from '../codec/serial';
import { AkError } from '../errors';
import type { DriveIdentity } from './identity';
import { type Job, requireFirmware, requireRest } from './job';

type Values = Omit<SerialValues, 'fault'> & { fault?: Fault | null };

const MASKED_TIMEOUT = 500;
/** The drive streams a position every 10 ms, for a minute at most. */
const MAX_POSITIONS = 10_000;

export async function identify(job: Job): Promise<DriveIdentity & Values> {
  const { identity } = job;
  if (identity.firmware === 'mit' || identity.firmware === 'bootloader') return identity;
  return { ...identity, ...(await readValues(job, ['canId', 'voltage', 'boardTemperature', 'fault'], false)) };
}

/** As the drive reports them: in its own units and direction, whatever the actuator's settings. */
export async function readValues(job: Job, fields?: ValueName[], masked = true): Promise<Values> {
  requireFirmware(job, 'servo', 'v3');
  // Only the full reply shows how this firmware sends positions. It also stands in for a drive that has no masks.
  const { values, format } = await job.drive.request({ type: 'values' });
  if (!fields) return withFault(values);
  // A field that the firmware lacks would shorten the reply, and shift the others.
  const mask = valuesMask(fields.filter((name) => name in values));
  const chosen =
    masked && mask !== 0
      ? await job.drive.exchange({ type: 'masked-values', mask }, MASKED_TIMEOUT, (reply) =>
          reply.type === 'masked-values' ? decodeMaskedValues(reply.data, mask, format) : undefined,
        )
      : undefined;
  const wanted = new Set<string>(fields.includes('degrees') ? [...fields, 'saturated'] : fields);
  return withFault(chosen ?? Object.fromEntries(Object.entries(values).filter(([name]) => wanted.has(name))));
}

/** `time` is in ms from the start. */
export async function streamPositions(job: Job, duration: number): Promise<{ time: number; degrees: number }[]> {
  requireFirmware(job, 'servo', 'v3');
  const { drive } = job;
  const { format } = await drive.request({ type: 'values' });
  const positions: { time: number; degrees: number }[] = [];
  const start = drive.clock.now();
  const off = { type: 'position-stream', on: false } as const;

  job.haltWith([off]);
  await drive.exchange({ type: 'position-stream', on: true }, duration, (reply) => {
    const degrees = reply.type === 'streamed-position' ? decodeStreamedPosition(reply.data, format) : undefined;
    if (degrees !== undefined) positions.push({ time: Math.round(drive.clock.now() - start), degrees });
    return positions.length >= MAX_POSITIONS || undefined;
  });
  await drive.tell(off, 0);
  job.haltWith([]);
  if (positions.length > 0) return positions;
  throw new AkError(
    'AK_UNSUPPORTED',
    'The drive streamed no positions. Its firmware may be too old; use ak-telemetry.',
  );
}

/** Single-turn folds the position into 0 to 360°, and releases the motor. Neither is acknowledged. */
export async function setTurns(job: Job, type: 'single-turn' | 'multi-turn'): Promise<Values> {
  requireFirmware(job, 'servo', 'v3');
  job.permit({});
  await requireRest(job);
  await job.drive.tell({ type }, 50);
  return readValues(job, ['degrees'], false);
}

function withFault({ fault, ...values }: SerialValues): Values {
  return fault === undefined ? values : { ...values, fault: serialFault(fault) ?? null };
}
