import type { ActuatorConfig } from '../../actuator/config';
import { NO_MIT_ON_V2 } from '../../actuator/serial-faults';
import type { Problem } from '../../errors';
import { type DriveIdentity, PROGRAM_NAMES } from '../../service/identity';
import type { RlinkSettings } from '../settings';

export function noBytes({ port }: RlinkSettings): Problem {
  return {
    code: 'no-bytes',
    status: 'drive silent',
    message:
      `${port} is open, but not one byte comes from it. Check that the drive has its own power (the R-link gives it ` +
      'none), that the UART cable is in with TX and RX crossed, and that this is the right port.',
  };
}

export function garbled({ port, baudRate }: RlinkSettings): Problem {
  const rate = baudRate === 921_600 ? 'Check the ground wire' : `Set baudRate to 921600, not ${baudRate}`;
  return {
    code: 'garbled',
    status: 'unreadable data',
    message:
      `Bytes come from ${port}, but they do not parse as a drive's replies. ` +
      `${rate}, and check that this port is the R-link. A V1 drive has only a text menu, which needs a serial terminal.`,
  };
}

export function inService(action: string): Problem {
  return { code: 'in-service', message: `ak-drive is running ${action}; wait for its result.` };
}

export function noSettings(cause: string): Problem {
  return { code: 'no-settings', message: `The drive's CAN settings could not be read. ${cause}` };
}

/** Why the program that answers cannot be controlled, or not as this actuator is set up. */
export function programProblem({ firmware, name }: DriveIdentity, config?: ActuatorConfig): Problem | undefined {
  if (firmware === 'bootloader') {
    return {
      code: 'bootloader',
      status: 'in bootloader',
      message: `The drive is in its bootloader (${name}). If it stays there, switch it off and on, or run switch-mode in ak-drive.`,
    };
  }
  if (firmware === 'mit') {
    return {
      code: 'mit-console',
      status: 'MIT console only',
      message: `The MIT firmware's console answers (${name}), but ${NO_MIT_ON_V2}. Or run switch-mode "servo" in ak-drive.`,
    };
  }
  // V3 takes servo commands too.
  if (!config || config.firmware === firmware || config.firmware === 'servo') return undefined;
  const mit = firmware === 'servo' ? ` Note that ${NO_MIT_ON_V2}.` : '';
  return {
    code: 'wrong-firmware',
    message: `The drive is running ${PROGRAM_NAMES[firmware]}, and the actuator is set to ${config.firmware}. Set its firmware to ${firmware}.${mit}`,
  };
}
