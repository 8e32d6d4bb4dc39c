import type { Units } from '../actuator/config';
import { DEGREE, fromSi, RPM } from '../actuator/quantity';
import type { Sample } from '../actuator/sample';

/** With the mark by which Excel knows UTF-8. */
export function telemetryHeader(units: Units): string {
  const speed = units === 'deg' ? 'rpm' : 'rad/s';
  return (
    `\uFEFFtime (s),timestamp,actuator,state,position (${units}),velocity (${speed}),current (A),torque (Nm),` +
    `temperature (C),voltage (V),target (${units}),limit,fault\n`
  );
}

/** A name as a cell that a spreadsheet shows as text, and never runs as a formula. */
export function nameCell(name: string): string {
  const text = /^[=+\-@\t\r']/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** `time` is in ms from the start of the recording, and `name` is from `nameCell`. */
export function telemetryRow(sample: Sample, time: number, name: string, units: Units): string {
  const convert = (value: number | undefined, kind: 'position' | 'velocity'): string => {
    if (value === undefined || sample.units === units) return cell(value);
    const scale = sample.units === 'rad' ? 1 : kind === 'position' ? DEGREE : RPM;
    return cell(fromSi(value * scale, kind, units));
  };
  const position = sample.saturated ? '' : convert(sample.position, 'position');
  return (
    `${(time / 1000).toFixed(6)},${cell(sample.timestamp)},${name},${sample.state},${position},` +
    `${convert(sample.velocity, 'velocity')},${cell(sample.current)},${cell(sample.torque)},` +
    `${cell(sample.temperature)},${cell(sample.voltage)},${convert(sample.target, 'position')},` +
    `${sample.limit ?? ''},${sample.fault?.code ?? ''}\n`
  );
}

function cell(value: number | undefined): string {
  return value === undefined ? '' : String(value);
}
