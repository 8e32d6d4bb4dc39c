import { execFile } from 'node:child_process';
import { readdir, readFile, realpath } from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { interfaceNames, readInterface } from './can-interface';
import type { BindingPortInfo } from './serial-binding';

/** An entry of a pick list. The description comes from the device: show it as text. */
export interface ChannelChoice {
  /** What goes in the channel or port setting. */
  channel: string;
  /** May be empty. */
  description: string;
}

/** Where to look, for tests. */
export interface ListSources {
  /** A script that prints the serial binding's list as JSON. */
  script?: string;
  /** Milliseconds that it may take. */
  timeout?: number;
  dev?: string;
  sys?: string;
}

const DEVICE_NAME = /^(tty(ACM|USB|AMA|THS)\d+|cu\..+)$/;
const KNOWN_DEVICES: Record<string, string> = {
  'ad50:60c4': 'CANable (SLCAN)',
  '16d0:117e': 'CANable 2 (SLCAN)',
  '1a86:7523': 'CH340, as in USB-CAN-A',
};

/** USB ports first, each by a name that survives replugging where it has one. Opens no port, and never rejects. */
export async function listSerialPorts(sources: ListSources = {}): Promise<ChannelChoice[]> {
  const { dev = '/dev', sys = '/sys' } = sources;
  const [reported, stableNames] = await Promise.all([askBinding(sources), readStableNames(dev)]);
  const ports = new Map<string, BindingPortInfo>();
  for (const name of await namesIn(dev)) {
    if (DEVICE_NAME.test(name)) ports.set(path.join(dev, name), { path: path.join(dev, name) });
  }
  for (const device of stableNames.keys()) ports.set(device, { path: device });
  for (const port of reported) {
    // On macOS the tty. twin of a port waits for a carrier; cu. is the one to call out on.
    const device = port.path.replace(/^\/dev\/tty\./, '/dev/cu.');
    if (!(await isPlaceholder(device, sys))) ports.set(device, port);
  }

  const rank = ([device, port]: [string, BindingPortInfo]): number =>
    port.vendorId || stableNames.has(device) || /ACM|USB/i.test(path.basename(device)) ? 0 : 1;
  return [...ports]
    .sort((a, b) => rank(a) - rank(b) || a[0].localeCompare(b[0], 'en', { numeric: true }))
    .map(([device, port]) => {
      const known = KNOWN_DEVICES[`${port.vendorId}:${port.productId}`.toLowerCase()];
      const words = [known ?? port.friendlyName ?? port.manufacturer, stableNames.has(device) && device];
      return { channel: stableNames.get(device) ?? device, description: words.filter(Boolean).join(', ') };
    });
}

/** Empty where there are none, or the system is not Linux. Never rejects. */
export function listCanInterfaces({ sys = '/sys' }: ListSources = {}): Promise<ChannelChoice[]> {
  const choices = interfaceNames(sys).map((channel) => {
    const state = readInterface(channel, sys);
    return { channel, description: `${state?.up ? 'up' : 'down'}${state?.hardware ? '' : ', virtual'}` };
  });
  return Promise.resolve(choices);
}

/** The binding runs in a process of its own, as it can crash. It also fails wherever udevadm is missing. */
async function askBinding({ script, timeout = 5000 }: ListSources): Promise<BindingPortInfo[]> {
  try {
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [script ?? path.join(__dirname, 'list-process.js')],
      {
        timeout,
        killSignal: 'SIGKILL',
        windowsHide: true,
        env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
      },
    );
    return (JSON.parse(stdout) as BindingPortInfo[]).filter((port) => port.path);
  } catch {
    return [];
  }
}

/** Device to its link in /dev/serial/by-id. */
async function readStableNames(dev: string): Promise<Map<string, string>> {
  const folder = path.join(dev, 'serial/by-id');
  const names = new Map<string, string>();
  for (const name of await namesIn(folder)) {
    const device = await realpath(path.join(folder, name)).catch(() => undefined);
    if (device) names.set(device, path.join(folder, name));
  }
  return names;
}

/** Linux makes up to 32 ttyS devices, with or without a UART behind them. */
async function isPlaceholder(device: string, sys: string): Promise<boolean> {
  const name = path.basename(device);
  if (!/^ttyS\d+$/.test(name)) return false;
  return (await readFile(path.join(sys, 'class/tty', name, 'type'), 'utf8').catch(() => '')).trim() === '0';
}

function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch(() => []);
}
