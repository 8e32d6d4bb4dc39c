import { AkError } from '../errors';
import { type Job, leaving, MIT_HALT, requireFirmware, requireRest, SERVO_HALT } from './job';
import { calibrateMit } from './mit-calibration';
import { type Transcript, withTranscript } from './transcript';

// Only commands known to be harmless go out unconfirmed. A list of the dangerous ones would miss those of the next
// firmware, as V3 added "Calibrate_outenc" and "Accuracy_test".
const SERVO_QUERIES = new Set(
  `help ping fault faults volt rpm rpm_dep tacho kv mem threads tim last_adc_duration can_devs foc_state hw_status
   encoder uptime`.split(/\s+/),
);
const MIT_HARMLESS = new Set(['help', 'ping', 'temp', 'fault', 'exit', 'stop']);

/** The MIT firmware drops a frame of over 50 bytes. */
const MAX_MIT_COMMAND = 44;
const LONGEST_MEASUREMENT = 120_000;
const ENCODER_LISTEN = 500;

/** Sends one command and resolves with what the drive prints, until it falls silent or for `listen` ms more. */
export async function runConsole(job: Job, command: string, listen = 0): Promise<string> {
  requireFirmware(job, 'servo', 'v3', 'mit');
  const mit = job.identity.firmware === 'mit';
  if (mit && command.split(' ')[0] === 'calibrate') return (await calibrateMit(job)).text;

  return withTranscript(job.drive, !mit, async (console) => {
    await (mit ? talkToMit : talkToServo)(job, console, command, listen);
    return (console.truncated ? '…' : '') + console.text;
  });
}

async function talkToMit(job: Job, console: Transcript, command: string, listen: number): Promise<void> {
  if (command.length > MAX_MIT_COMMAND) {
    throw new AkError('AK_BAD_INPUT', `The MIT console takes commands of ${MAX_MIT_COMMAND} characters at most.`);
  }
  const [word] = command.split(' ');
  if (command === 'setup' || command === 'encoder') job.permit({});
  else if (!MIT_HARMLESS.has(command)) {
    job.permit({ confirm: mayDoHarm(command), untried: word === 'bootloader' });
    if (word !== 'run') job.spendFlashWrite('other');
  }

  // `run` leaves the motor enabled after this action, until `exit` or the next stop.
  if (word === 'run') job.haltLaterWith(MIT_HALT);
  if (command === 'encoder') job.haltWith(MIT_HALT);
  const answer = await console.say(command, command === 'encoder' ? ENCODER_LISTEN : undefined);
  await job.drive.pause(listen);
  if (command === 'encoder' && !answer.includes('Not in REST mode')) await console.say('exit');
  if (command === 'exit' && answer.includes('Rest mode')) job.haltLaterWith([]);
}

async function talkToServo(job: Job, console: Transcript, command: string, listen: number): Promise<void> {
  const { drive } = job;
  if (SERVO_QUERIES.has(command) || command === 'stop') {
    if (command === 'stop') job.permit({});
    await console.say(command);
    return drive.pause(listen);
  }

  job.permit({ confirm: mayDoHarm(command), untried: true });
  await requireRest(job);
  job.spendFlashWrite('other');
  job.haltWith(SERVO_HALT);
  await leaving('If the motor still turns, cut its power.', async () => {
    await console.say(command);
    await drive.pause(listen);
    // A busy console drops what it is sent, so an answer to `ping` shows that the command has finished.
    const deadline = drive.clock.now() + LONGEST_MEASUREMENT;
    while (!(await console.ping())) {
      if (drive.clock.now() > deadline) throw new AkError('AK_TIMEOUT', 'The command did not finish in two minutes.');
    }
    // Commands such as foc_openloop return at once and leave the motor turning.
    await drive.tell({ type: 'current', current: 0 }, 20);
  });
  job.haltWith([]);
}

function mayDoHarm(command: string): string {
  return `The console command "${command}" is not one that only reads: it may turn the motor or write flash`;
}
