import { type Board, type Program, versionData } from './board';

/** By command: label, minimum, maximum and decimals. */
const SETTINGS: Record<string, [string, number, number, number]> = {
  set_band_width: ['Current Bandwidth (Hz)', 100, 2000, 1],
  set_can_id: ['CAN ID', 0, 127, 0],
  set_master_id: ['CAN Master ID', 0, 127, 0],
  set_current_limit: ['Current Limit (A)', 0, 60, 1],
  set_fw_current_limit: ['FW Current Limit (A)', 0, 33, 1],
  set_can_time_out: ['CAN Timeout (cycles)(0 = none)', 0, 100_000, 0],
};

const MAX_PAYLOAD = 45;
const ENCODER_COUNTS = 16_384;
/** A real drive takes about 30 s. */
const CALIBRATION_STEPS = 30;
const STEP = 100;

export type MitState = 'rest' | 'motor' | 'setup' | 'encoder' | 'calibration';

/** The V2 MIT firmware, which has a console on its serial line, and takes no setpoints there. */
export class MitProgram implements Program {
  state: MitState = 'rest';
  private stopEncoder?: () => void;

  constructor(private readonly board: Board) {
    board.loops.timeout = 0;
  }

  receive(payload: Uint8Array, alone: boolean): void {
    // Whether a real drive can be interrupted while it calibrates is not known, so this one cannot.
    if (!alone || payload.length > MAX_PAYLOAD || this.state === 'calibration') return;
    const [id] = payload;
    if (id === 0) this.board.reply(0, versionData(undefined, 'MIT TEST V2'));
    else if (id <= 3) this.board.restart();
    else if (id === 100) this.board.restart('servo');
    else if (id === 20) this.obey(...Buffer.from(payload.subarray(1)).toString('latin1').split(' ').filter(Boolean));
  }

  private say(line: string): void {
    this.board.print(`${line}\n\r`);
  }

  private enter(state: MitState, announcement: string): void {
    this.stopEncoder?.();
    this.state = state;
    this.say(announcement);
  }

  private obey(word = '', value?: string): void {
    if (word === 'ping') this.say('pong');
    else if (word === 'help')
      this.say('MIT-CMESC Valid commands are:\n\rhelp ping stop run setup encoder calibrate origin bootloader exit');
    else if (word === 'exit') this.enter('rest', '\r Rest mode');
    else if (word === 'stop') this.enter('rest', '\t\tMotor stoped');
    else if (word === 'run') this.enter('motor', '\t\tMotor is running now');
    else if (Object.hasOwn(SETTINGS, word)) this.set(word, Number(value));
    else if (!['calibrate', 'setup', 'encoder', 'origin', 'bootloader'].includes(word)) {
      this.say(`Invalid command: ${word}\n\rtype help to list all available commands`);
    } else if (this.state === 'rest') this.obeyAtRest(word);
    else this.say('\t\tNot in REST mode');
  }

  private obeyAtRest(word: string): void {
    const { board } = this;
    if (word === 'calibrate') {
      this.enter('calibration', '\t\tCalibrating now');
      this.calibrate(0);
    } else if (word === 'setup') {
      this.enter('setup', '\t\tSetup now');
      this.printSettings();
    } else if (word === 'encoder') {
      this.enter('encoder', '\t\tshow encoder now');
      this.showEncoder();
    } else if (word === 'origin') {
      board.loops.setOrigin('permanent');
      this.say(`\n\r  Saved new zero position:  ${board.loops.motor.position.toFixed(4)}`);
    } else {
      this.say('Jump to Boot now!');
      board.restart();
    }
  }

  private set(command: string, value: number): void {
    const [, min, max] = SETTINGS[command];
    if (this.state !== 'setup') return this.say(this.state === 'rest' ? 'Not in SETUP mode' : '\t\tNot in REST mode');
    if (!(value >= min && value <= max)) return this.say('Invalid value.');
    if (!this.board.settings.rejectWrites) {
      this.board.flash.mitSettings[command] = value;
      this.board.flash.writes += 1;
    }
    this.say('Succeed!');
    this.printSettings();
  }

  private printSettings(): void {
    const row = (cells: string[]): string =>
      ` ${cells.map((cell, at) => cell.padEnd([24, 31, 5, 6, 2][at])).join(' ')}`;
    this.say(row(['prefix', 'parameter', 'min', 'max', 'current value']));
    for (const [command, [label, min, max, decimals]] of Object.entries(SETTINGS)) {
      this.say(
        row([command, label, String(min), String(max), this.board.flash.mitSettings[command].toFixed(decimals)]),
      );
    }
  }

  private get rotorTurn(): number {
    const { motor } = this.board.loops;
    const turns = (motor.position * motor.constants.gearRatio) / (2 * Math.PI);
    return turns - Math.floor(turns);
  }

  private showEncoder(): void {
    const { loops } = this.board;
    const electrical = ((this.rotorTurn * loops.motor.constants.polePairs) % 1) * 2 * Math.PI;
    const raw = Math.floor(this.rotorTurn * ENCODER_COUNTS);
    this.say(`E ANGLE :${electrical.toFixed(6)}  M ANGLE: ${loops.position.toFixed(6)}   RAW: ${raw}`);
    this.stopEncoder = this.board.after(50, () => this.showEncoder());
  }

  private calibrate(step: number): void {
    const { board } = this;
    if (step < CALIBRATION_STEPS) {
      board.loops.command({ mode: 'velocity', velocity: step < CALIBRATION_STEPS / 2 ? 0.5 : -0.5 });
      const angle = (this.rotorTurn * 2 * Math.PI).toFixed(4);
      this.say(`${angle}   ${angle}    ${Math.floor(this.rotorTurn * ENCODER_COUNTS)}`);
      board.after(STEP, () => this.calibrate(step + 1));
      return;
    }
    board.flash.writes += 1;
    this.say(' \n\rEncoder Electrical Offset (rad) 2.153736');
    this.say('\n\r Calibration complete.');
    board.restart();
  }
}
