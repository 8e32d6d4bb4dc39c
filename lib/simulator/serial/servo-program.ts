import type { Output } from '../../actuator/setpoint';
import { type BlockKind, SERIAL_IDS, type SerialPacket, serialPacketOf } from '../../codec/serial';
import { type Board, DEGREE, type Program, versionData } from './board';
import { ServoTasks } from './servo-tasks';
import { positionData, valueFields } from './values';

const STREAM_INTERVAL = 10;
const FLASH_TIME = 200;
/** Offsets in the application block. */
const TIMEOUT_AT = 5;
const ORIGIN_AT = 341;
/** The motor block's two current scales, which the firmware silently keeps within 0 to 1. */
const SCALES_AT = [101, 105];

/** The V2 servo firmware, and the V3 firmware, which takes MIT setpoints too. */
export class ServoProgram implements Program {
  private readonly tasks: ServoTasks;
  private singleTurn = false;
  private stopStream?: () => void;
  /** Lengths are never checked, so a short command runs with what the last one left here. */
  private readonly data = Buffer.alloc(512);

  constructor(private readonly board: Board) {
    this.tasks = new ServoTasks(board);
    this.applyTimeout();
  }

  private get degrees(): number {
    const degrees = this.board.loops.position / DEGREE;
    return this.singleTurn ? degrees - 360 * Math.floor(degrees / 360) : degrees;
  }

  receive(payload: Uint8Array): void {
    const { board } = this;
    const [id] = payload;
    this.data.set(payload.subarray(1));
    // The two steps of a firmware update only stop the program, as the jump to the bootloader does.
    const updating = (board.generation === 'v2' ? [2, 3] : [67, 68]).includes(id);
    const packet = updating ? 'enter-bootloader' : serialPacketOf(board.generation, id);
    const output = this.outputOf(packet);
    if (output) {
      if (!this.tasks.locked && board.fault === 0) board.loops.command(output);
    } else if (packet === 'values') board.reply(id, Buffer.concat(valueFields(board, this.degrees)));
    else if (packet === 'origin' || id === 100) this.saveOrigin(packet === 'origin');
    else if (!board.settings.valuesOnly) this.serve(packet, id, Buffer.from(payload.subarray(1)));
  }

  private outputOf(packet: SerialPacket | undefined): Output | undefined {
    const word = (index: number): number => this.data.readInt32BE(4 * index);
    const perErpm = 1 / this.board.loops.motor.constants.erpmPerVelocity;
    switch (packet) {
      case 'duty':
        return { mode: 'duty', duty: word(0) / 1e5 };
      case 'current':
      case 'brake':
      case 'handbrake':
        return { mode: packet, current: word(0) / 1000 };
      case 'speed':
        return { mode: 'velocity', velocity: word(0) * perErpm };
      case 'position':
        return { mode: 'position-direct', position: (word(0) / 1e6) * DEGREE };
      case 'position-speed':
        return {
          mode: 'position',
          position: (word(0) / 1000) * DEGREE,
          velocity: word(1) * perErpm,
          acceleration: word(2) * perErpm,
        };
      case 'go-to-zero': {
        const position = 2 * Math.PI * Math.round(this.board.loops.position / (2 * Math.PI));
        return { mode: 'position', position, velocity: 5000 * perErpm, acceleration: 30_000 * perErpm };
      }
      case 'mit': {
        const [position, velocity, torque, kp, kd] = [0, 1, 2, 3, 4].map((index) => word(index) / 1000);
        return { mode: 'mit', position, velocity, torque, kp, kd };
      }
      default:
        return undefined;
    }
  }

  private serve(packet: SerialPacket | undefined, id: number, data: Buffer): void {
    const { board } = this;
    switch (packet) {
      case 'version':
        return board.reply(id, this.version());
      case 'masked-values': {
        const mask = this.data.readUint32BE(0);
        const fields = valueFields(board, this.degrees).filter((_, bit) => mask & (1 << bit));
        return board.reply(id, Buffer.concat([this.data.subarray(0, 4), ...fields]));
      }
      case 'position-stream':
        this.stopStream?.();
        return this.data[0] === 4 ? this.stream() : undefined;
      case 'multi-turn':
      case 'single-turn':
        this.singleTurn = packet === 'single-turn';
        return this.singleTurn ? board.loops.release() : undefined;
      case 'alive':
        return board.loops.keepAlive();
      case 'read-motor':
      case 'read-app':
        return board.reply(id, board.flash.blocks[packet === 'read-motor' ? 'motor' : 'app']);
      case 'write-motor':
      case 'write-app':
        return this.store(packet === 'write-motor' ? 'motor' : 'app', id, data);
      // V3's bootloader speaks another protocol, which is not simulated: the drive just restarts.
      case 'enter-bootloader':
      case 'reboot':
        return board.restart();
      case 'console':
        return this.tasks.console(data.toString('latin1'));
      case 'measure-winding':
      case 'measure-flux':
      case 'measure-encoder':
        return this.tasks.measure(packet, id, this.data);
    }
  }

  private version(): Uint8Array {
    const model = (this.board.settings.model ?? 'AK80-9').replace(/\W/g, '_').slice(0, 20);
    if (this.board.generation === 'v2') return versionData(1, `CMESC_${model}_SW_V2.0`);
    return versionData(0, `CMESC_${model}_HW_V3.2`, `${model}_SE_V3.2`, `${model}V3`);
  }

  private stream(): void {
    const { board } = this;
    this.stopStream = board.after(STREAM_INTERVAL, () => {
      board.reply(SERIAL_IDS[board.generation]['streamed-position'] ?? 0, positionData(board, this.degrees, 1e4));
      this.stream();
    });
  }

  /** Whatever its argument, it releases the motor and writes flash. Id 100 saves a second origin, for another encoder. */
  private saveOrigin(first: boolean): void {
    const { loops, flash } = this.board;
    const app = Buffer.from(flash.blocks.app);
    if (app.length >= ORIGIN_AT + 8)
      app.writeFloatBE((loops.motor.position / DEGREE) % 360, ORIGIN_AT + (first ? 0 : 4));
    flash.blocks.app = app;
    loops.release();
    if (first) loops.setOrigin('permanent');
    else flash.writes += 1;
  }

  /** A rejected write is acknowledged like any other. */
  private store(kind: BlockKind, id: number, block: Buffer): void {
    const { board } = this;
    const stored = board.flash.blocks[kind];
    if (board.settings.rejectWrites || block.length !== stored.length || block.compare(stored, 0, 4, 0, 4) !== 0) {
      board.print(`Warning: Could not set ${kind === 'motor' ? 'mcconf' : 'appconf'} due to wrong signature`);
    } else {
      for (const at of kind === 'motor' ? SCALES_AT : [])
        block.writeFloatBE(Math.max(0, Math.min(1, block.readFloatBE(at))), at);
      board.loops.release();
      board.flash.blocks[kind] = block;
      board.flash.writes += 1;
      this.applyTimeout();
    }
    board.after(FLASH_TIME, () => board.reply(id));
  }

  private applyTimeout(): void {
    this.board.loops.timeout = Buffer.from(this.board.flash.blocks.app).readUint32BE(TIMEOUT_AT);
  }
}
