import { createRequire } from 'node:module';
import { messageOf, type Problem } from '../errors';
import { PortError } from './transport';

/** The parts of serialport's binding interface that are used here. */
export interface BindingPort {
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Buffer): Promise<void>;
  flush(): Promise<void>;
  drain(): Promise<void>;
  close(): Promise<void>;
}

export interface UnixPort extends BindingPort {
  fd: number;
  poller: {
    on(event: 'readable', listener: (error: Error | null) => void): void;
    poll(events: number): void;
    stop(): void;
    removeAllListeners(): void;
  };
}

export interface BindingPortInfo {
  path: string;
  manufacturer?: string;
  friendlyName?: string;
  vendorId?: string;
  productId?: string;
}

interface Binding {
  open(options: { path: string; baudRate: number }): Promise<BindingPort | UnixPort>;
  list(): Promise<BindingPortInfo[]>;
}

/** Loads native code, which can crash: never call this in Node-RED's own process. */
export function loadBinding(): Binding {
  try {
    // serialport's own entry point would also load a dozen stream parsers and a mock.
    const fromSerialport = createRequire(require.resolve('serialport'));
    return (fromSerialport('@serialport/bindings-cpp') as { autoDetect(): Binding }).autoDetect();
  } catch (error) {
    throw new PortError({
      code: 'adapter-unavailable',
      status: 'no serialport',
      message:
        `The serialport package does not load (${messageOf(error).split('\n')[0].trim()}). ` +
        `Run "npm rebuild" in Node-RED's user folder, or install this package again.`,
    });
  }
}

export async function openBindingPort(path: string, baudRate: number): Promise<BindingPort | UnixPort> {
  const binding = loadBinding();
  try {
    return await binding.open({ path, baudRate });
  } catch (error) {
    throw new PortError(explainOpenFailure(path, baudRate, messageOf(error)));
  }
}

/** The binding gives no error codes, only text. Windows says "Access denied" of a port that is in use. */
export function explainOpenFailure(path: string, baudRate: number, failure: string): Problem {
  const reason = failure.replace(/^Error:? /, '').replace(`, cannot open ${path}`, '');
  if (/cannot lock port|resource busy|access denied/i.test(reason)) {
    return {
      code: 'port-busy',
      message:
        `${path} is in use by another program or connection. ` +
        'Close the CubeMars tool, slcand or any serial monitor, and give each port one connection.',
    };
  }
  if (/permission denied|not permitted/i.test(reason)) {
    return {
      code: 'port-denied',
      message:
        `Node-RED's user may not open ${path}. Add that user to the port's group ` +
        '("sudo usermod -aG dialout $USER") and log in again. In Docker, use --device and --group-add dialout.',
    };
  }
  if (/no such (file|device)|file not found|not a directory/i.test(reason)) {
    return {
      code: 'port-missing',
      message: `There is no serial port ${path}. Plug the adapter in, or pick its port from the list.`,
    };
  }
  if (/inappropriate ioctl|is a directory/i.test(reason)) {
    return { code: 'port-missing', message: `${path} is not a serial port. Pick the adapter's port from the list.` };
  }
  return {
    code: 'port-failed',
    message: `${path} did not open at ${baudRate} baud (${reason}). Check the baud rate, and plug the adapter in again.`,
  };
}
