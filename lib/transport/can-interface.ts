import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Problem } from '../errors';

/** ARPHRD_CAN, from linux/if_arp.h. */
const CAN_TYPE = 280;
const IFF_UP = 1;
/** Milliseconds. */
const IP_TIMEOUT = 2000;

export interface InterfaceState {
  /** Changes when an adapter is plugged in again. */
  index: number;
  up: boolean;
  /** False for vcan and for slcand's interfaces. */
  hardware: boolean;
}

/** The kernel's CAN interfaces. */
export function interfaceNames(sys = '/sys'): string[] {
  try {
    return readdirSync(`${sys}/class/net`)
      .filter((name) => readNumber(name, 'type', sys) === CAN_TYPE)
      .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  } catch {
    return [];
  }
}

/** Undefined when there is no CAN interface of that name. */
export function readInterface(name: string, sys = '/sys'): InterfaceState | undefined {
  const index = readNumber(name, 'ifindex', sys);
  if (index === undefined || readNumber(name, 'type', sys) !== CAN_TYPE) return undefined;
  const up = ((readNumber(name, 'flags', sys) ?? 0) & IFF_UP) !== 0;
  return { index, up, hardware: existsSync(`${sys}/class/net/${name}/device`) };
}

/** How many frames have left the interface, from any program. */
export function framesTransmitted(name: string): number | undefined {
  return readNumber(name, 'statistics/tx_packets');
}

/** Why the interface cannot be used at all, or undefined. */
export function checkInterface(name: string, bitrate: number, sys = '/sys'): Problem | undefined {
  const state = readInterface(name, sys);
  if (!state) {
    const others = interfaceNames(sys);
    const remedy =
      others.length > 0
        ? `This computer has ${others.join(', ')}.`
        : 'Plug the adapter in or enable its driver. One that shows up as a serial port needs the SLCAN or USB-CAN-A ' +
          'adapter setting. In Docker, use --network host.';
    return { code: 'interface-missing', message: `There is no CAN interface ${name}. ${remedy}` };
  }
  if (!state.up) {
    const command = state.hardware ? upCommand(name, bitrate) : `sudo ip link set ${name} up`;
    return { code: 'interface-down', message: `${name} is down. Bring it up with "${command}".` };
  }
  return undefined;
}

/** Why an interface that is up will not reach the drives, or undefined. */
export async function checkController(name: string, bitrate: number): Promise<Problem | undefined> {
  if (!readInterface(name)?.hardware) return undefined;
  const restart = `Run "sudo ip link set ${name} down", then "${upCommand(name, bitrate)}".`;
  const actual = await readBitrate(name);
  // A controller's clock may not divide exactly, and the kernel reports the rate that it really got.
  if (actual && Math.abs(actual - bitrate) > bitrate / 100) {
    return {
      code: 'wrong-bitrate',
      message: `${name} runs at ${actual} bit/s, but the connection is set to ${bitrate}. ${restart}`,
    };
  }
  if (readNumber(name, 'carrier') === 0) {
    return {
      code: 'bus-off',
      message: `${name} left the bus after too many errors. Check the wiring, termination and bit rate. ${restart}`,
    };
  }
  return undefined;
}

function upCommand(name: string, bitrate: number): string {
  return `sudo ip link set ${name} up type can bitrate ${bitrate}`;
}

/** The bit rate is not in sysfs, and Node has no netlink: only iproute2 can tell. */
async function readBitrate(name: string): Promise<number | undefined> {
  try {
    const { stdout } = await promisify(execFile)('ip', ['-details', 'link', 'show', 'dev', name], {
      timeout: IP_TIMEOUT,
      killSignal: 'SIGKILL',
      env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` },
    });
    return Number(/^\s+bitrate\s+(\d+)/m.exec(stdout)?.[1]) || undefined;
  } catch {
    return undefined;
  }
}

function readNumber(name: string, attribute: string, sys = '/sys'): number | undefined {
  try {
    return Number(readFileSync(`${sys}/class/net/${name}/${attribute}`, 'latin1'));
  } catch {
    return undefined;
  }
}
