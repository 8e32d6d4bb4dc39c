import type { Output } from '../../actuator/setpoint';
import { type Board, int32 } from './board';
import { windingOf } from './flash';

type Measurement = 'measure-winding' | 'measure-flux' | 'measure-encoder';

/** Much shorter than on a real drive, where the encoder takes 45 s or more. */
const DURATIONS: Record<Measurement, number> = { 'measure-winding': 300, 'measure-flux': 600, 'measure-encoder': 1200 };
const HELP = [
  'Valid commands are:',
  'help',
  'ping',
  'stop',
  'fault',
  'volt',
  'rpm',
  'foc_openloop [current] [erpm]',
  'foc_encoder_detect [current]',
];

/**
 * The servo firmware's console and measurements. As in VESC, they share one thread, which drops what it is sent while
 * it is busy, and a measurement locks out setpoints and the timeout until it ends.
 */
export class ServoTasks {
  locked = false;

  constructor(private readonly board: Board) {}

  console(line: string): void {
    if (this.locked) return;
    const { board } = this;
    const { motor } = board.loops;
    const [word, ...values] = line.split(' ').filter(Boolean);
    switch (word) {
      case 'help':
        return HELP.forEach((text) => board.print(text));
      case 'ping':
        return board.print('pong\n');
      case 'stop':
        board.loops.command({ mode: 'duty', duty: 0 });
        return board.print('Motor stopped\n');
      case 'fault':
        return board.print(board.fault === 0 ? 'FAULT_CODE_NONE\n' : `FAULT_CODE_${board.fault}\n`);
      case 'volt':
        return board.print(`Input voltage: ${motor.constants.voltage.toFixed(2)}\n`);
      case 'rpm':
        return board.print(`Electrical RPM: ${motor.erpm.toFixed(2)} rpm\n`);
      case 'foc_openloop':
        if (!Number.isFinite(Number(values[1]))) return board.print('This command requires two arguments.\n');
        return board.loops.command({ mode: 'velocity', velocity: Number(values[1]) / motor.constants.erpmPerVelocity });
      case 'foc_encoder_detect':
        return this.run(this.motionFor('measure-encoder'), 2 * DURATIONS['measure-encoder'], () =>
          board.print(`Offset   : ${windingOf(motor.constants).offset.toFixed(2)}`),
        );
      default:
        return board.print(`Invalid command: ${(word ?? '').slice(0, 64)}\ntype help to list all available commands\n`);
    }
  }

  measure(what: Measurement, id: number, data: Buffer): void {
    if (this.locked) return;
    const { board } = this;
    const { motor } = board.loops;
    const { ohms, henries, webers, offset } = windingOf(motor.constants);
    const start = motor.position;
    const duty = what === 'measure-flux' ? data.readInt32BE(8) / 1000 : 0;

    this.run(this.motionFor(what, duty), DURATIONS[what], () => {
      // A shaft that cannot turn gives no flux, and a nonsensical count of pole pairs.
      const turned = Math.abs(motor.position - start) > 0.1;
      const results = {
        'measure-winding': [int32(ohms * 1e6), int32(henries * 1e9)],
        'measure-flux': [int32(turned ? webers * 1e7 : 0)],
        'measure-encoder': [int32(offset * 1e6), int32(turned ? motor.constants.polePairs * 1e6 : 1e9), Buffer.of(1)],
      };
      board.reply(id, Buffer.concat(results[what]));
    });
  }

  private motionFor(what: Measurement, duty = 0): Output {
    if (what === 'measure-winding') return { mode: 'handbrake', current: 1 };
    const { noLoadVelocity } = this.board.loops.motor.constants;
    return { mode: 'velocity', velocity: what === 'measure-flux' ? duty * noLoadVelocity : 0.5 };
  }

  private run(motion: Output, ms: number, finish: () => void): void {
    const { loops } = this.board;
    const { timeout } = loops;
    this.locked = true;
    loops.command(motion);
    loops.timeout = 0;
    this.board.after(ms, () => {
      this.locked = false;
      loops.release();
      loops.timeout = timeout;
      finish();
    });
  }
}
