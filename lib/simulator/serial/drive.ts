import { serialFaultNumber, SERIAL_FAULT_CODES } from '../../actuator/serial-faults';
import type { Clock } from '../../clock';
import { type BlockKind, encodeSerialFrame, SerialParser } from '../../codec/serial';
import { AkError } from '../../errors';
import { checkConditions, type Conditions } from '../conditions';
import { SimulatedMotor } from '../motor';
import { ObservedDrive } from '../observed-drive';
import { ServoLoops } from '../servo-loops';
import type { Board, Program, ProgramName, SerialDriveSettings } from './board';
import { Bootloader } from './bootloader';
import { shippedFlash } from './flash';
import { MitProgram } from './mit-program';
import { ServoProgram } from './servo-program';

export type { SerialDriveSettings };

const START_TIME = 200;
/** Bytes on their way out. Past this many, replies are lost, as they would be on a full line. */
const MAX_UNSENT = 64 * 1024;
const OVERHEATED = 100;
const BOARD_TOO_HOT = 5;

/** One actuator at the far end of a serial line: bytes in, bytes out. */
export class SimulatedSerialDrive extends ObservedDrive {
  private readonly board: Board;
  private readonly parser: SerialParser;
  private running?: { name: ProgramName; program: Program };
  private readonly timers = new Set<() => void>();
  private unsent: Uint8Array[] = [];
  private unsentBytes = 0;
  private cancelFlush?: () => void;
  private powered = true;
  private silent = false;
  private imposedFault = 0;

  /** `emit` takes what the drive sends. It is only ever called from a timer. */
  constructor(
    private readonly clock: Clock,
    settings: SerialDriveSettings,
    private readonly emit: (bytes: Uint8Array) => void,
  ) {
    super();
    const generation = settings.firmware === 'v3' ? 'v3' : 'v2';
    const loops = new ServoLoops(clock, new SimulatedMotor(settings.motor));
    const fault = (): number => this.imposedFault || (loops.motor.temperature >= OVERHEATED ? BOARD_TOO_HOT : 0);
    this.parser = new SerialParser([generation]);
    this.board = {
      clock,
      generation,
      settings,
      loops,
      flash: shippedFlash(settings, loops.motor.constants),
      get fault() {
        return fault();
      },
      reply: (id, data = new Uint8Array(0)) =>
        this.send(encodeSerialFrame(generation, Buffer.concat([Buffer.of(id), data]))),
      print: (text) => this.board.reply(generation === 'v2' ? 21 : 86, Buffer.from(text, 'latin1')),
      after: (ms, callback) => this.after(ms, callback),
      restart: (program) => this.restart(program),
    };
    loops.impose({ position: settings.position });
    this.start(settings.bootloader && generation === 'v2' ? 'bootloader' : settings.firmware, true);
  }

  /** Undefined while the drive is off or starting. */
  get program(): ProgramName | undefined {
    return this.running?.name;
  }

  /** In MIT motor mode, or carrying out a command other than 0 A. */
  get enabled(): boolean {
    const { output, running } = this;
    if (running?.program instanceof MitProgram && running.program.state === 'motor') return true;
    return output !== undefined && !(output.mode === 'current' && output.current === 0);
  }

  get flashWrites(): number {
    return this.board.flash.writes + this.board.loops.flashWrites;
  }

  /** A block of parameters as it is stored, signature first. */
  block(kind: BlockKind): Uint8Array {
    return Uint8Array.from(this.board.flash.blocks[kind]);
  }

  /** Takes one burst of bytes from the line. */
  receive(bytes: Uint8Array): void {
    if (this.silent) return;
    for (const { payload } of this.parser.push(bytes)) {
      this.caughtUp();
      this.running?.program.receive(payload, bytes.length === payload.length + 5);
    }
  }

  /** Applies all of the conditions, or throws and applies none. */
  impose(conditions: Conditions): void {
    checkConditions(conditions);
    const fault = conditions.fault === undefined ? undefined : faultNumber(conditions.fault);
    if (conditions.power !== undefined && conditions.power !== this.powered) {
      this.powered = conditions.power;
      this.imposedFault = 0;
      this.restart();
    }
    this.board.loops.impose(conditions);
    this.silent = conditions.silent ?? this.silent;
    this.imposedFault = fault ?? this.imposedFault;
    this.caughtUp();
  }

  /** Switches the drive off, leaving no timer behind. */
  close(): void {
    this.impose({ power: false });
    this.cancelFlush?.();
  }

  protected caughtUp(): ServoLoops {
    const { loops } = this.board;
    loops.update();
    if (this.board.fault !== 0) loops.release();
    return loops;
  }

  private restart(next?: ProgramName): void {
    for (const cancel of this.timers) cancel();
    this.running = undefined;
    this.board.loops.release();
    const name = next ?? (this.board.generation === 'v2' ? 'bootloader' : 'v3');
    if (!this.powered) return;
    this.after(START_TIME, () => {
      this.board.loops.reboot();
      this.start(name, false);
    });
  }

  private start(name: ProgramName, held: boolean): void {
    const { board } = this;
    const program =
      name === 'bootloader'
        ? new Bootloader(board, held)
        : name === 'mit'
          ? new MitProgram(board)
          : new ServoProgram(board);
    this.running = { name, program };
  }

  private after(ms: number, callback: () => void): () => void {
    const cancel = (): void => {
      cancelTimer();
      this.timers.delete(cancel);
    };
    const cancelTimer = this.clock.at(this.clock.now() + ms, () => {
      this.timers.delete(cancel);
      this.caughtUp();
      callback();
    });
    this.timers.add(cancel);
    return cancel;
  }

  private send(frame: Uint8Array): void {
    if (this.silent || this.unsentBytes > MAX_UNSENT) return;
    this.unsent.push(frame);
    this.unsentBytes += frame.length;
    this.cancelFlush ??= this.clock.at(this.clock.now(), () => {
      const bytes = Buffer.concat(this.unsent);
      this.unsent = [];
      this.unsentBytes = 0;
      this.cancelFlush = undefined;
      this.emit(bytes);
    });
  }
}

function faultNumber(fault: string | number | null): number {
  const number = typeof fault === 'string' ? serialFaultNumber(fault) : (fault ?? 0);
  if (number !== undefined) return number;
  const known = `${SERIAL_FAULT_CODES.join(', ')}, or a raw number`;
  throw new AkError('AK_UNSUPPORTED', `A drive on an R-link cannot report "${fault}". Use ${known}.`);
}
