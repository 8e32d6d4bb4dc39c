import { AkError } from '../errors';
import { type Job, leaving, MIT_HALT, requireFirmware } from './job';
import { type Transcript, withTranscript } from './transcript';

export interface MitSetting {
  command: string;
  unit: string;
  range: readonly [number, number];
  /** The smallest step that the drive's table shows. */
  step: number;
  /** Counts on the drive for each unit. */
  scale?: number;
}

export const MIT_SETTINGS: Readonly<Record<string, MitSetting>> = {
  canId: { command: 'set_can_id', unit: '', range: [0, 127], step: 1 },
  masterId: { command: 'set_master_id', unit: '', range: [0, 127], step: 1 },
  // The drive counts control cycles, of 50 µs in the firmware of 2024 and 2025.
  timeout: { command: 'set_can_time_out', unit: 'ms', range: [0, 5000], step: 0.05, scale: 20 },
  currentLimit: { command: 'set_current_limit', unit: 'A', range: [0, 60], step: 0.1 },
  fieldWeakeningLimit: { command: 'set_fw_current_limit', unit: 'A', range: [0, 33], step: 0.1 },
  bandwidth: { command: 'set_band_width', unit: 'Hz', range: [100, 2000], step: 0.1 },
};

export type MitValues = Record<string, number>;

export interface MitWriteResult {
  written: boolean;
  changes: { name: string; unit: string; from?: number; to: number }[];
  settings: MitValues;
}

export function readMitSettings(job: Job): Promise<{ settings: MitValues }> {
  return inSetup(job, (_, settings) => Promise.resolve({ settings }));
}

export function writeMitSettings(job: Job, wanted: MitValues): Promise<MitWriteResult> {
  requireFirmware(job, 'mit');
  const listed = Object.entries(wanted).map(([name, value]) => `${name} ${value} ${MIT_SETTINGS[name].unit}`.trim());
  job.permit({ confirm: `This writes ${listed.join(', ')} to the drive's flash` });

  return inSetup(job, async (console, before) => {
    const differs = (settings: MitValues, name: string): boolean =>
      !(Math.abs(settings[name] - wanted[name]) < MIT_SETTINGS[name].step / 2);
    const names = Object.keys(wanted).filter((name) => differs(before, name));
    const changes = names.map((name) => ({
      name,
      unit: MIT_SETTINGS[name].unit,
      from: before[name],
      to: wanted[name],
    }));
    if (changes.length === 0) return { written: false, changes, settings: before };
    job.spendFlashWrite('other');

    let settings = before;
    for (const { name, to } of changes) {
      const { command, scale = 1 } = MIT_SETTINGS[name];
      job.progress({ stage: 'write', message: `Setting ${name} to ${to}` });
      await leaving(`The settings were ${JSON.stringify(before)}; read them again.`, async () => {
        const answer = await console.say(`${command} ${Number((to * scale).toFixed(1))}`);
        await console.say('exit');
        settings = parseSetupTable(await console.say('setup'));
        if (!differs(settings, name)) return;
        const said = answer.trim().slice(0, 80) || 'nothing';
        throw new AkError('AK_UNSUPPORTED', `The drive did not take ${name} ${to}. It said: ${said}`);
      });
    }
    return { written: true, changes, settings };
  });
}

/** A drive that is not at rest may be holding a load for another host, so it is never sent `exit` to get there. */
function inSetup<T>(job: Job, work: (console: Transcript, settings: MitValues) => Promise<T>): Promise<T> {
  requireFirmware(job, 'mit');
  job.permit({});
  return withTranscript(job.drive, false, async (console) => {
    const answer = await console.say('setup');
    if (answer.includes('Not in REST mode')) throw notAtRest();
    job.haltWith(MIT_HALT);
    const result = await work(console, parseSetupTable(answer));
    await console.say('exit');
    job.haltWith([]);
    return result;
  });
}

export function notAtRest(): AkError {
  return new AkError('AK_LIMIT', 'The drive is not at rest. Disable the motor first, or send "exit" to its console.');
}

/** Each row has the command, a label, the minimum, the maximum and the present value. */
export function parseSetupTable(text: string): MitValues {
  const rows = text.split('\n').map((line) => line.trim().split(/\s+/));
  const settings: MitValues = {};
  for (const [name, { command, scale = 1 }] of Object.entries(MIT_SETTINGS)) {
    const value = Number(rows.findLast((row) => row[0] === command)?.at(-1));
    if (Number.isFinite(value)) settings[name] = value / scale;
  }
  if (Object.keys(settings).length > 0) return settings;
  throw new AkError(
    'AK_UNSUPPORTED',
    'The drive printed no table of settings. Send "setup" to its console to see why.',
  );
}
