#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { MODEL_NAMES } from '../actuator/models';
import { systemClock } from '../clock';
import { messageOf, type Problem } from '../errors';
import { SimulatedBus } from './bus';
import { parseDriveSpec, parseRlinkSpec } from './drive-spec';
import { SimulatedSerialDrive } from './serial/drive';
import { type SerialDevice, serveSerial, serveSocketCan, type Stop } from './serve';
import { SlcanAdapter } from './slcan-adapter';

const HELP = `Simulated CubeMars AK actuators on a real port.

Usage:
  ak-simulator --port PATH [--drive DRIVE]...        pose as an SLCAN adapter on a serial port
  ak-simulator --socketcan NAME [--drive DRIVE]...   join a SocketCAN interface, such as vcan0
  ak-simulator --port PATH --rlink FIRMWARE[:MODEL]  pose as one drive behind an R-link

Options:
  --drive DRIVE   ID[:MODEL[:FIRMWARE[:OPTION,...]]], once for each drive (default 1:AK80-9:servo)
  --baud RATE     of the serial port (default 115200, or 921600 with --rlink)
  -h, --help      show this text

FIRMWARE is servo, mit or v3. The OPTIONs of a drive:
  position=DEGREES   where the shaft starts
  timeout=MS         go limp this long after the last command; 0 is never
  status-rate=HZ     servo and v3: status frames a second; 0 is off
  single-turn        servo and v3: report 0 to 360 degrees
  query              v3: send status only after a command
  old-replies        mit: reply with 6 bytes on id 0
  zero-silence=MS    mit: stay silent this long after zeroing

MODEL is one of:
${MODEL_NAMES.join(', ').replace(/(.{1,96})(?:(,) |$)/g, '  $1$2\n')}
Example:
  ak-simulator --socketcan vcan0 --drive 1:AK80-9:servo --drive 2:AK10-9:mit:old-replies`;

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;

interface Plan {
  /** What is running where, for the line that says it is ready. */
  description: string;
  start(lost: (problem: Problem) => void): Promise<Stop>;
}

/** Checks everything before any port is opened. Undefined asks for the help. */
function plan(args: string[]): Plan | undefined {
  const { values } = parseArgs({
    args,
    options: {
      port: { type: 'string' },
      socketcan: { type: 'string' },
      drive: { type: 'string', multiple: true },
      rlink: { type: 'string' },
      baud: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return undefined;
  const { port, socketcan = '', rlink, baud = rlink === undefined ? '115200' : '921600' } = values;
  if (!port === !socketcan) throw new Error('Give either --port PATH or --socketcan NAME.');
  if (!port && values.baud !== undefined) throw new Error('--baud is for a serial port, so it needs --port.');
  if (!/^[1-9]\d{2,6}$/.test(baud)) throw new Error(`--baud takes a rate such as 115200, not "${baud}".`);
  if (rlink === undefined) return planCan(values.drive ?? ['1'], port, Number(baud), socketcan);
  if (!port || values.drive) throw new Error('--rlink is one drive on a serial port: give it --port, and no --drive.');
  return planRlink(rlink, port, Number(baud));
}

function planCan(specs: string[], port: string | undefined, baudRate: number, socketcan: string): Plan {
  const drives = specs.map(parseDriveSpec);
  const names = drives.map(({ canId, firmware }) => `${canId} (${firmware})`).join(', ');
  return {
    description: `${drives.length > 1 ? 'drives' : 'drive'} ${names} on ${port ? `SLCAN port ${port}` : socketcan}`,
    async start(lost) {
      const bus = new SimulatedBus(systemClock);
      const stop = await (port
        ? serveSerial(port, baudRate, (write) => new SlcanAdapter(bus, write), lost)
        : serveSocketCan(socketcan, bus, lost));
      for (const drive of drives) bus.add(drive);
      return () => {
        bus.close();
        return stop();
      };
    },
  };
}

function planRlink(spec: string, port: string, baudRate: number): Plan {
  const settings = parseRlinkSpec(spec);
  const create = (write: (bytes: Uint8Array) => void): SerialDevice => {
    const drive = new SimulatedSerialDrive(systemClock, settings, write);
    return { push: (bytes) => drive.receive(bytes), close: () => drive.close() };
  };
  return {
    description: `a ${settings.firmware} drive on R-link port ${port}`,
    start: (lost) => serveSerial(port, baudRate, create, lost),
  };
}

function fail(message: string, exitCode: number): void {
  console.error(`ak-simulator: ${message}`);
  process.exitCode = exitCode;
}

async function run(chosen: Plan): Promise<void> {
  let end: (problem?: Problem) => void;
  const ended = new Promise<Problem | undefined>((resolve) => (end = resolve));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => end());
  const stop = await chosen.start((problem) => end(problem));
  console.log(`Simulating ${chosen.description}. Press Ctrl-C to stop.`);
  const problem = await ended;
  await stop();
  if (problem) throw new Error(problem.message);
}

try {
  const chosen = plan(process.argv.slice(2));
  if (chosen) run(chosen).catch((error) => fail(messageOf(error), EXIT_FAILED));
  else console.log(HELP);
} catch (error) {
  fail(`${messageOf(error)}\nSee ak-simulator --help.`, EXIT_USAGE);
}
