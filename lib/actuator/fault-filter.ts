import type { Units } from './config';
import { FAULT_MESSAGES } from './faults';
import { badInput, isFields } from './payload';
import { fromSi, quote, unitOf, type Kind } from './quantity';
import type { Fault, Sample } from './sample';
import { SERIAL_FAULT_CODES } from './serial-faults';
import { badConfig, choiceSetting, flagSetting, quantitySetting, textSetting, type RawSettings } from './setting';

/** Every code that a sample's `fault` can have. */
export const FAULT_CODES: readonly string[] = [
  ...new Set([...Object.keys(FAULT_MESSAGES), ...SERIAL_FAULT_CODES]),
  'drive-fault',
  'over-speed',
  'over-torque',
  'overload',
  'position-limit',
  'emergency-stop',
  'no-feedback',
  'reference-lost',
  'port-lost',
  'link-lost',
  'freeze',
  'bad-setpoint',
];

const THRESHOLDS = [
  { setting: 'maxTemperature', field: 'temperature', code: 'over-temperature' },
  { setting: 'maxCurrent', field: 'current', code: 'over-current' },
  { setting: 'maxTorque', field: 'torque', code: 'over-torque' },
  { setting: 'maxVelocity', field: 'velocity', code: 'over-speed' },
  { setting: 'maxVoltage', field: 'voltage', code: 'over-voltage' },
  { setting: 'minVoltage', field: 'voltage', code: 'under-voltage' },
] as const satisfies readonly { setting: string; field: Kind & keyof Sample; code: string }[];

/** Names come from messages, so their number needs a bound. */
const MOST_ACTUATORS = 1000;

export interface FaultFilterOptions {
  counts(code: string): boolean;
  offline: boolean;
  /** Each limit in the units of a `deg` and of a `rad` sample. */
  thresholds: ((typeof THRESHOLDS)[number] & { limit: Record<Units, number> })[];
  /** How long a threshold has to stay crossed, and any fault has to stay gone, in ms. */
  debounce: number;
}

export interface FaultEvent {
  actuator: string;
  timestamp: number;
  event: 'raised' | 'cleared';
  fault: Fault;
}

export interface Verdict {
  /** The fault that counts now. */
  fault: Fault | null;
  events: FaultEvent[];
}

export function parseFaultFilter(settings: RawSettings): FaultFilterOptions {
  const mode = choiceSetting(settings, 'faults', ['all', 'only', 'except']);
  const list = Array.isArray(settings.codes) ? settings.codes.join() : (textSetting(settings, 'codes') ?? '');
  const codes: string[] = mode === 'all' ? [] : (list.toLowerCase().match(/[^\s,;]+/g) ?? []);
  const unknown = codes.find((code) => !FAULT_CODES.includes(code));
  if (unknown) throw badConfig(`codes has ${quote(unknown)}; the codes are ${FAULT_CODES.join(', ')}`);
  const thresholds = THRESHOLDS.flatMap((threshold) => {
    const { setting, field } = threshold;
    const read = (units: Units): number | undefined =>
      quantitySetting(settings, setting, field, { positive: true }, { units, motor: {} });
    const [deg, rad] = [read('deg'), read('rad')];
    return deg && rad ? [{ ...threshold, limit: { deg: fromSi(deg, field, 'deg'), rad } }] : [];
  });
  return {
    counts: (code) => codes.includes(code) === (mode === 'only'),
    offline: flagSetting(settings, 'offline', true),
    thresholds,
    debounce: quantitySetting(settings, 'debounce', 'duration', { min: 0 }) ?? 0,
  };
}

/** Checks as much of a sample as the filter relies on. Throws AK_BAD_INPUT. */
export function asSample(payload: unknown): Sample {
  if (!isFields(payload) || typeof payload.actuator !== 'string' || !('fault' in payload || 'state' in payload)) {
    throw badInput(
      `payload is ${quote(payload)}, not a sample; wire this to an ak-telemetry with output sample or batch`,
    );
  }
  const { fault } = payload;
  if (fault !== undefined && fault !== null && !(isFields(fault) && typeof fault.code === 'string')) {
    throw badInput(`${payload.actuator}: fault is ${quote(fault)}; it must be null, or an object with a code`);
  }
  return payload as unknown as Sample;
}

interface History {
  raised: Fault | null;
  /** What the samples have been showing instead, and since when. */
  candidate?: { code?: string; since: number };
}

/** Decides which samples are faulted, for any number of actuators. */
export class FaultFilter {
  private readonly histories = new Map<string, History>();

  constructor(private readonly options: FaultFilterOptions) {}

  get anyFaulted(): boolean {
    return [...this.histories.values()].some(({ raised }) => raised);
  }

  judge(sample: Sample): Verdict {
    const { actuator } = sample;
    const timestamp = Number.isFinite(sample.timestamp) ? sample.timestamp : Date.now();
    const history = this.historyOf(actuator);
    const { raised } = history;
    const reported = this.reported(sample);
    const seen = reported ?? this.crossed(sample);
    if (seen?.code === raised?.code) {
      history.candidate = undefined;
      return { fault: seen, events: [] };
    }
    if (!history.candidate || history.candidate.code !== seen?.code || timestamp < history.candidate.since) {
      history.candidate = { code: seen?.code, since: timestamp };
    }
    // A trip or a dropout may come in one sample with none after it, so it cannot wait to be confirmed.
    if (!reported && timestamp - history.candidate.since < this.options.debounce) return { fault: raised, events: [] };

    this.histories.set(actuator, { raised: seen });
    const events: FaultEvent[] = [];
    if (raised) events.push({ actuator, timestamp, event: 'cleared', fault: raised });
    if (seen) events.push({ actuator, timestamp, event: 'raised', fault: seen });
    return { fault: seen, events };
  }

  private historyOf(actuator: string): History {
    const known = this.histories.get(actuator);
    if (known) return known;
    if (this.histories.size >= MOST_ACTUATORS) throw badInput(`one filter follows ${MOST_ACTUATORS} actuators at most`);
    const history = { raised: null };
    this.histories.set(actuator, history);
    return history;
  }

  private reported({ fault, state, problem }: Sample): Fault | undefined {
    if (fault && this.options.counts(fault.code)) return fault;
    if (state !== 'offline' || !this.options.offline) return undefined;
    return { code: 'no-feedback', message: problem?.message ?? 'The drive is offline.' };
  }

  private crossed(sample: Sample): Fault | null {
    const units = sample.units === 'rad' ? 'rad' : 'deg';
    for (const { setting, field, code, limit } of this.options.thresholds) {
      const value = sample[field] ?? (field === 'torque' ? sample.estimatedTorque : undefined);
      if (typeof value !== 'number') continue;
      const size = field === 'temperature' ? value : Math.abs(value);
      if (setting === 'minVoltage' ? size >= limit[units] : size <= limit[units]) continue;
      const unit = unitOf(field, units);
      return {
        code,
        message: `The ${field} of ${value} ${unit} passed the filter's ${setting} (${limit[units]} ${unit}).`,
      };
    }
    return null;
  }
}
