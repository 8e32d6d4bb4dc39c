import { TRIPS } from '../actuator/trips';
import { type Clock, sleep } from '../clock';
import type { Generation, SerialCommand } from '../codec/serial';
import { trippedError } from '../control/admission';
import { AkError } from '../errors';
import type { ServiceNews, ServiceRequest } from './actions';
import { Dialogue, type DriveLine } from './dialogue';
import { type FlashWrite, withFlashWrites } from './flash-log';
import { awaitDrive } from './identity';
import type { Hazard, Job } from './job';
import { type ImportedExtras, runTask } from './procedures';

/** The connection, as the service sees it. */
export interface ServiceHost {
  readonly line: DriveLine;
  /** Which framing to try first. */
  generation(): Generation;
  /** Why no drive answers. */
  silence(): string;
  /** Shuts control out, or throws if the actuator is in use. Returns a function that lets it back in. */
  exclude(action: string): () => void;
}

const IDENTIFY_TIMEOUT = 2000;
/** A few reads sent together take turns. Nothing waits for long, so nothing moves long after it was asked to. */
const MAX_WAITING = 8;
const LONGEST_WAIT = 2000;
/** MIT firmware loses a frame that arrives with another, so a halt is repeated, with gaps in ms. */
const HALT_REPEATS = 2;
const HALT_GAP = 20;

interface Halt {
  generation: Generation;
  commands: readonly SerialCommand[];
}

interface Run {
  request: ServiceRequest;
  controller: AbortController;
  readmit?: () => void;
  halt?: Halt;
}

/** Runs one service action at a time on a drive, under the rules of confirmation, exclusion and flash wear. */
export class DriveService {
  /** Resolves once the last halt has been repeated. */
  halted: Promise<void> = Promise.resolve();
  /** Set once the connection is closing. Nothing would be left to stop an action that began after that. */
  closedBy?: AkError;
  private repeating?: readonly SerialCommand[];
  /** The first is running, and the others wait for it. */
  private readonly runs: Run[] = [];
  private turn: Promise<unknown> = Promise.resolve();
  /** Ends what a finished action has left running. */
  private laterHalt?: Halt;
  private flashLog?: readonly FlashWrite[];
  private readonly imported: ImportedExtras = {};

  constructor(
    private readonly host: ServiceHost,
    private readonly clock: Clock,
  ) {}

  get busy(): boolean {
    return this.runs.length > 0;
  }

  async run(request: ServiceRequest, tell: (news: ServiceNews) => void): Promise<unknown> {
    if (this.closedBy) throw this.closedBy;
    if (this.runs.length > MAX_WAITING) throw this.busyError();
    const run: Run = { request, controller: new AbortController() };
    const { signal } = run.controller;
    const previous = this.turn;
    this.runs.push(run);

    const result = (async () => {
      const cancel = this.clock.at(this.clock.now() + LONGEST_WAIT, () => run.controller.abort(this.busyError()));
      try {
        await Promise.race([previous, new Promise((resolve) => signal.addEventListener('abort', resolve))]);
        cancel();
        signal.throwIfAborted();
        return await this.perform(run, tell);
      } finally {
        this.runs.splice(this.runs.indexOf(run), 1);
        run.readmit?.();
      }
    })();
    this.turn = result.then(
      () => previous,
      () => previous,
    );
    return result;
  }

  /** Ends, as far as the drive allows, whatever may move the motor or write flash. Reads go on. */
  stop(reason: AkError): void {
    this.end(reason, ({ request, readmit }) => request.confirmed || readmit !== undefined);
  }

  /** Ends everything. */
  abort(reason: AkError): void {
    this.end(reason, () => true);
  }

  /** Ends everything, for good. */
  close(reason: AkError): void {
    this.closedBy = reason;
    this.abort(reason);
  }

  private end(reason: AkError, affected: (run: Run) => boolean): void {
    if (this.laterHalt && this.sendHalt(this.laterHalt)) this.laterHalt = undefined;
    for (const run of this.runs.filter(affected)) {
      run.controller.abort(reason);
      this.halt(run);
    }
  }

  private halt(run: Run): void {
    if (run.halt) this.sendHalt(run.halt);
    run.halt = undefined;
  }

  private sendHalt({ generation, commands }: Halt): boolean {
    if (this.repeating === commands) return true;
    const send = (): boolean => commands.every((command) => this.host.line.send(generation, command, true));
    if (commands.length === 0 || !send()) return commands.length === 0;
    this.repeating = commands;
    this.halted = (async () => {
      for (let round = 0; round < HALT_REPEATS; round += 1) {
        await sleep(this.clock, HALT_GAP);
        send();
      }
      this.repeating = undefined;
    })();
    return true;
  }

  private async perform(run: Run, tell: (news: ServiceNews) => void): Promise<unknown> {
    await this.halted;
    const drive = new Dialogue(this.host.line, this.clock, run.controller.signal);
    drive.generation = this.host.generation();
    // What an id means depends on the program that is running, so every action asks afresh.
    const identity = await awaitDrive(drive, IDENTIFY_TIMEOUT);
    if (!identity) throw new AkError('AK_OFFLINE', this.host.silence());

    const job: Job = {
      request: run.request,
      drive,
      identity,
      progress: (progress) => tell({ progress }),
      permit: (hazard) => this.permit(run, hazard),
      spendFlashWrite: (...areas) => {
        const log = this.flashLog ?? run.request.flashLog ?? [];
        this.flashLog = withFlashWrites(log, identity.uuid, areas, this.clock.now());
        tell({ flashLog: this.flashLog });
      },
      haltWith: (commands) => (run.halt = { generation: drive.generation, commands }),
      haltLaterWith: (commands) => (this.laterHalt = { generation: drive.generation, commands }),
    };
    try {
      return await runTask(job, this.imported);
    } catch (error) {
      this.halt(run);
      throw error;
    }
  }

  private permit(run: Run, { confirm, untried }: Hazard): void {
    const { request } = run;
    if (untried && !request.untried) {
      const cause = 'This has never been tried on a real drive, and could leave one unusable.';
      throw new AkError('AK_BAD_CONFIG', `${cause} To go ahead, tick "untried on hardware" in this node.`);
    }
    if (confirm && !request.confirmed) {
      throw new AkError('AK_BAD_INPUT', `${confirm}. To go ahead, send it again with msg.confirm set to true.`);
    }
    if (request.emergencyStopped) throw trippedError(TRIPS.emergencyStop);
    run.readmit ??= this.host.exclude(request.task.action);
  }

  private busyError(): AkError {
    return new AkError('AK_LIMIT', `The drive is busy with ${this.runs[0].request.task.action}. Wait for its result.`);
  }
}
