import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import type { NodeAPI } from 'node-red';
import type { RawSettings } from '../../lib/actuator/setting';
import { parseCanBus, type CanLinkSettings } from '../../lib/link/settings';

/** A relative path is under Node-RED's own folder, wherever Node-RED was started from. A closing separator is kept. */
export function userPath(RED: NodeAPI, path: string): string {
  if (/^~[/\\]/.test(path)) return join(homedir(), path.slice(2));
  return isAbsolute(path) ? path : join(resolve(RED.settings.userDir ?? '.'), path);
}

/** Checks an `ak-can-bus`'s settings, and finds the log of a replay. */
export function parseBusIn(RED: NodeAPI, raw: RawSettings): CanLinkSettings {
  const settings = parseCanBus(raw);
  return settings.adapter === 'replay' ? { ...settings, channel: userPath(RED, settings.channel) } : settings;
}
