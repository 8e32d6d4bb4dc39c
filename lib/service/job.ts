import type { SerialCommand } from '../codec/serial';
import { AkError } from '../errors';
import type { ServiceProgress, ServiceRequest } from './actions';
import type { Dialogue } from './dialogue';
import type { FlashArea } from './flash-log';
import { type DriveIdentity, PROGRAM_NAMES } from './identity';

/** What an action is about to do that is more than reading. Control is shut out from then until the action ends. */
export interface Hazard {
  /** Why it needs `msg.confirm`, as a sentence without its full stop. */
  confirm?: string;
  /** It rests on thin evidence, so it needs the node's tick. */
  untried?: boolean;
}

/** One action in progress: what a procedure has to work with. */
export interface Job {
  readonly request: ServiceRequest;
  readonly drive: Dialogue;
  /** As the drive gave it when this action began. */
  readonly identity: DriveIdentity;
  progress(progress: ServiceProgress): void;
  /** Throws unless the user has allowed the hazard and the actuator is not in use. */
  permit(hazard: Hazard): void;
  /** Throws when one of those parts of flash has been written too often of late. */
  spendFlashWrite(...areas: FlashArea[]): void;
  /** What to send if this action fails or is stopped. Empty for nothing. */
  haltWith(commands: readonly SerialCommand[]): void;
  /** What to send at the next stop, even after this action has ended. */
  haltLaterWith(commands: readonly SerialCommand[]): void;
}

// VESC's measurements lock out every setpoint and the timeout while they run, so only a restart ends one early.
export const SERVO_HALT: readonly SerialCommand[] = [{ type: 'current', current: 0 }, { type: 'reboot' }];
export const MIT_HALT: readonly SerialCommand[] = [{ type: 'console', text: 'exit' }];

export function requireFirmware(job: Job, ...allowed: DriveIdentity['firmware'][]): void {
  const { firmware } = job.identity;
  if (allowed.includes(firmware)) return;
  const needed = allowed.map((program) => PROGRAM_NAMES[program]).join(' or ');
  const remedy =
    firmware === 'v3' ? 'V3 keeps its settings in its parameters.' : 'The action switch-mode changes that.';
  throw new AkError(
    'AK_UNSUPPORTED',
    `This needs ${needed}, and the drive is running ${PROGRAM_NAMES[firmware]}. ${remedy}`,
  );
}

/** Runs `step`, and if it fails, adds to the error what that leaves behind. */
export async function leaving<T>(consequence: string, step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw error instanceof AkError ? new AkError(error.code, `${error.message} ${consequence}`) : error;
  }
}

/** About 1.6 rpm on an AK80-9. A drive at rest reports a speed that flickers around zero. */
const RESTING_ERPM = 300;
const RESTING_CURRENT = 0.5;
const RESTING_SAMPLES = 3;

/** The drive may also be under command over CAN, which only its own readings can show. Waits `patience` ms for rest. */
export async function requireRest({ drive }: Job, patience = 0): Promise<void> {
  const deadline = drive.clock.now() + patience;
  for (let resting = 0; resting < RESTING_SAMPLES; await drive.pause(20)) {
    const { erpm = 0, iq = 0 } = (await drive.request({ type: 'values' })).values;
    resting = Math.abs(erpm) <= RESTING_ERPM && Math.abs(iq) <= RESTING_CURRENT ? resting + 1 : 0;
    if (resting === 0 && drive.clock.now() >= deadline) {
      throw new AkError('AK_LIMIT', `The motor is not at rest (${erpm} ERPM, ${iq} A). Stop and release it first.`);
    }
  }
}
