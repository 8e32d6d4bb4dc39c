import {
  badConfig,
  choiceSetting,
  flagSetting,
  quantitySetting,
  textSetting,
  type RawSettings,
} from '../actuator/setting';
import { FIRMWARES, type Firmware } from '../actuator/config';
import { checkBitrate, checkChannel, DEFAULT_CHANNEL } from '../transport/channel';
import { ADAPTERS, type CanSettings } from '../transport/transport';

export interface CanLinkSettings extends CanSettings {
  kind: 'can';
  /** Milliseconds without a heartbeat after which Node-RED counts as frozen. */
  freezeTimeout: number;
}

export interface RlinkSettings {
  kind: 'rlink';
  /** A serial path, or `simulator`. */
  port: string;
  baudRate: number;
  freezeTimeout: number;
  /** The simulated drive's firmware, when no actuator gives one. */
  simulate: Firmware;
}

export type LinkSettings = CanLinkSettings | RlinkSettings;

const BAUD_RATES = { integer: true, min: 1200, max: 12_000_000 };

function freezeTimeout(settings: RawSettings): number {
  return quantitySetting(settings, 'freezeTimeout', 'duration', { min: 50, max: 600_000 }) ?? 1000;
}

/** Checks an `ak-can-bus`'s settings. Throws AK_BAD_CONFIG. */
export function parseCanBus(settings: RawSettings): CanLinkSettings {
  const adapter = choiceSetting(settings, 'adapter', ADAPTERS);
  const channel = adapter === 'simulator' ? '' : (textSetting(settings, 'channel') ?? DEFAULT_CHANNEL[adapter] ?? '');
  const bitrate = quantitySetting(settings, 'bitrate', 'number') ?? 1_000_000;
  const mistake = checkChannel(adapter, channel) ?? checkBitrate(adapter, bitrate);
  if (mistake) throw badConfig(mistake);
  return {
    kind: 'can',
    adapter,
    channel,
    bitrate,
    listenOnly: flagSetting(settings, 'listenOnly') || adapter === 'replay',
    baudRate: quantitySetting(settings, 'baudRate', 'number', BAUD_RATES),
    settleDelay: quantitySetting(settings, 'settleDelay', 'duration', { min: 0, max: 10_000 }),
    freezeTimeout: freezeTimeout(settings),
  };
}

/** Checks an `ak-rlink`'s settings. Throws AK_BAD_CONFIG. */
export function parseRlink(settings: RawSettings): RlinkSettings {
  const port = textSetting(settings, 'port') ?? 'simulator';
  return {
    kind: 'rlink',
    port: port.toLowerCase() === 'simulator' ? 'simulator' : port,
    baudRate: quantitySetting(settings, 'baudRate', 'number', BAUD_RATES) ?? 921_600,
    freezeTimeout: freezeTimeout(settings),
    simulate: choiceSetting(settings, 'simulate', FIRMWARES),
  };
}

export function isSimulated(settings: LinkSettings): boolean {
  return (settings.kind === 'can' ? settings.adapter : settings.port) === 'simulator';
}
