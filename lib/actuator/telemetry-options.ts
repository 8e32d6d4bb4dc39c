import { quote } from './quantity';
import { READING_FIELDS } from './sample';
import { badConfig, quantitySetting, textSetting, type RawSettings } from './setting';

export const TELEMETRY_OUTPUTS = ['sample', 'batch', ...READING_FIELDS, 'state', 'fault', 'limit'] as const;

export interface TelemetryOptions {
  /** Messages a second, with `Infinity` for every sample. */
  rate: number;
  output: (typeof TELEMETRY_OUTPUTS)[number];
}

export function parseTelemetryOptions(settings: RawSettings): TelemetryOptions {
  const text = textSetting(settings, 'output') ?? 'sample';
  const output = TELEMETRY_OUTPUTS.find((name) => name.toLowerCase() === text.toLowerCase());
  if (!output) throw badConfig(`output is ${quote(text)}; it must be one of ${TELEMETRY_OUTPUTS.join(', ')}`);
  const rate = quantitySetting(settings, 'rate', 'frequency', { min: 0 }) ?? 10;
  return { rate: rate === 0 ? Infinity : rate, output };
}
