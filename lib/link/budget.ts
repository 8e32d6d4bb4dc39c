import type { ActuatorConfig } from '../actuator/config';
import { badConfig } from '../actuator/setting';
import { DEFAULT_BAUD_RATE, namesUart } from '../transport/channel';
import type { LinkSettings } from './settings';

/** What one setpoint and its feedback take up. */
interface Cost {
  setpoint: number;
  feedback: number;
}

interface Medium {
  name: string;
  unit: 'bit' | 'byte';
  capacity: number;
  /** Each direction has the whole capacity to itself. */
  duplex: boolean;
  standard: Cost;
  extended: Cost;
}

/** A servo or V3 drive's status rate is its own setting. This is the one that it ships with, in Hz. */
const STATUS_RATE = 50;

const both = (size: number): Cost => ({ setpoint: size, feedback: size });

function serialLine(baudRate: number, standard: Cost, extended: Cost): Medium {
  const name = `the serial line at ${baudRate} baud`;
  return { name, unit: 'byte', capacity: baudRate / 10, duplex: true, standard, extended };
}

function mediaOf(settings: LinkSettings): Medium[] {
  if (settings.kind === 'rlink') {
    // The longest setpoint with its request for values, and the longest reply.
    const cost = { setpoint: 32, feedback: 90 };
    return [serialLine(settings.baudRate, cost, cost)];
  }
  const { adapter, channel, bitrate, baudRate, listenOnly } = settings;
  if (listenOnly) return [];
  // An 8-byte frame with the gap after it, and half of the most stuff bits that it can have.
  const frames = { standard: both(123), extended: both(146) };
  const bus: Medium = { name: `the bus at ${bitrate} bit/s`, unit: 'bit', capacity: bitrate, duplex: false, ...frames };
  if (adapter === 'usb-can-a') return [bus, serialLine(baudRate ?? DEFAULT_BAUD_RATE[adapter], both(13), both(15))];
  // An SLCAN adapter with native USB ignores its baud rate, so the default binds only a real serial line.
  if (adapter !== 'slcan' || !(baudRate || namesUart(channel))) return [bus];
  return [bus, serialLine(baudRate ?? DEFAULT_BAUD_RATE[adapter], both(22), both(27))];
}

/** Throws AK_BAD_CONFIG, with the arithmetic, if the connection cannot carry all of these actuators at once. */
export function checkBudget(settings: LinkSettings, actuators: readonly ActuatorConfig[]): void {
  for (const medium of mediaOf(settings)) {
    const flows = actuators.map(({ firmware, rate, via }) => {
      const cost = firmware === 'mit' ? medium.standard : medium.extended;
      const replies = firmware === 'mit' || via === 'rlink' ? rate : STATUS_RATE;
      return { out: { count: rate, size: cost.setpoint }, in: { count: replies, size: cost.feedback } };
    });
    const [outward, inward] = [flows.map((flow) => flow.out), flows.map((flow) => flow.in)];
    for (const traffic of medium.duplex ? [outward, inward] : [[...outward, ...inward]]) {
      const bySize = new Map<number, number>();
      for (const { count, size } of traffic) bySize.set(size, (bySize.get(size) ?? 0) + count);
      const total = [...bySize].reduce((sum, [size, count]) => sum + size * count, 0);
      if (total <= medium.capacity) continue;
      const { unit, name, capacity } = medium;
      const sum = [...bySize].map(([size, count]) => `${count} frames/s × ${size} ${unit}s`).join(' + ');
      const who = actuators.length === 1 ? 'its' : `the ${actuators.length} actuators'`;
      throw badConfig(
        `rate is too high: ${who} setpoints and feedback take ${sum} = ${Math.ceil(total)} ${unit}/s, ` +
          `and ${name} carries ${capacity} ${unit}/s. Lower the rates, or add a connection`,
      );
    }
  }
}
