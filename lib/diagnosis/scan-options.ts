import { badInput, isFields } from '../actuator/payload';
import { quote } from '../actuator/quantity';
import { badConfig, flagSetting, textSetting, type RawSettings } from '../actuator/setting';

export interface ScanOptions {
  /** The setting that names the connection. */
  via: 'bus' | 'rlink';
  probe: boolean;
}

/** Checks an `ak-scan`'s settings. Throws AK_BAD_CONFIG. */
export function parseScanOptions(settings: RawSettings): ScanOptions {
  const [bus, rlink] = [textSetting(settings, 'bus'), textSetting(settings, 'rlink')];
  if (bus && rlink) throw badConfig('bus and rlink are both set; choose one');
  if (!bus && !rlink) throw badConfig('bus is empty; choose an ak-can-bus or an ak-rlink');
  return { via: bus ? 'bus' : 'rlink', probe: flagSetting(settings, 'probe') };
}

/** What a message says about probing, if it says anything. Throws AK_BAD_INPUT. */
export function probeOverride({ payload, probe }: { payload?: unknown; probe?: unknown }): boolean | undefined {
  const value = isFields(payload) && 'probe' in payload ? payload.probe : probe;
  if (value === undefined || typeof value === 'boolean') return value;
  throw badInput(`probe is ${quote(value)}; it must be true or false`);
}
