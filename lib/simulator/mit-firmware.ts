import { MIT_ERROR_BITS } from '../actuator/faults';
import type { Output } from '../actuator/setpoint';
import type { Clock } from '../clock';
import { type CanFrame, decodeMitCommand, decodeMitSpecial, encodeMitReply, type MitRanges } from '../codec';
import { TOP_12, TOP_16 } from '../codec/scaling';
import type { DriveSettings, SimulatedFirmware } from './firmware';
import type { ServoLoops } from './servo-loops';

// Undocumented last bytes of a frame that opens with seven FF.
const CLEAR_FAULTS = 0xf0;
const BOOTLOADER = 0xfb;
const HOT = 81;
const OVERHEATED = 120;

/** The firmware keeps only the low bits of a count, so a reading past one end of its range comes in at the other. */
function wrap(value: number, range: number, top: number): number {
  const span = (2 * range * (top + 1)) / top;
  return Math.max(-range, Math.min(range, value - span * Math.floor((value + range) / span)));
}

/** Classic MIT mode: one reply for each frame, and nothing unprompted. */
export class MitFirmware implements SimulatedFirmware {
  readonly faultBytes: Readonly<Record<string, number>>;
  enabled = false;
  fault = 0;
  private heatBits = 0;
  /** The command that was running at exit. Enter resumes it, which is the kick that a host has to guard against. */
  private stored?: Output;
  private deafUntil = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly loops: ServoLoops,
    private readonly settings: DriveSettings,
    private readonly ranges: MitRanges,
  ) {
    const { overCurrent, overheated } = MIT_ERROR_BITS;
    this.faultBytes = settings.replyLength === 6 ? {} : { 'over-current': overCurrent, 'over-temperature': overheated };
  }

  start(): void {
    this.loops.timeout = this.settings.timeout ?? 0;
    this.stored = undefined;
    this.deafUntil = -Infinity;
  }

  stop(): void {
    this.enabled = false;
  }

  update(): void {
    this.loops.update();
    const { temperature } = this.loops.motor;
    if (temperature >= OVERHEATED) this.heatBits |= MIT_ERROR_BITS.overheated;
    else if (temperature >= HOT) this.heatBits |= MIT_ERROR_BITS.hot;
    else this.heatBits = 0;
    if ((this.fault | this.heatBits) & ~MIT_ERROR_BITS.hot) this.exit();
  }

  receive(frame: CanFrame): CanFrame | undefined {
    if (frame.extended || frame.id !== this.settings.canId || this.clock.now() < this.deafUntil) return undefined;
    const command = decodeMitCommand(frame, this.ranges);
    if (!command) this.obeySpecial(frame);
    else if (this.enabled) this.loops.command({ mode: 'mit', ...command });
    this.update();
    return this.clock.now() < this.deafUntil ? undefined : this.reply();
  }

  private obeySpecial(frame: CanFrame): void {
    const special = decodeMitSpecial(frame);
    if (special === 'enter') {
      if (!this.enabled && this.stored) this.loops.command(this.stored);
      this.enabled = true;
    } else if (special === 'exit') this.exit();
    else if (special === 'zero') {
      this.loops.setOrigin('temporary');
      this.deafUntil = this.clock.now() + (this.settings.zeroSilence ?? 0);
    } else if (frame.data[7] === CLEAR_FAULTS) this.fault = 0;
    else if (frame.data[7] === BOOTLOADER) {
      this.exit();
      this.deafUntil = Infinity;
    }
  }

  private exit(): void {
    if (!this.enabled) return;
    this.enabled = false;
    this.loops.update();
    this.stored = this.loops.output;
    this.loops.release();
  }

  private reply(): CanFrame {
    const { ranges, settings } = this;
    const { motor, position } = this.loops;
    const reply = {
      canId: settings.canId,
      position: wrap(position, ranges.position, TOP_16),
      velocity: wrap(motor.velocity, ranges.velocity, TOP_12),
      torque: wrap(motor.torque, ranges.torque, TOP_12),
      temperature: settings.replyLength === 6 ? undefined : Math.min(motor.temperature, 215),
      error: this.fault | this.heatBits,
    };
    return encodeMitReply(reply, ranges, settings.replyId);
  }
}
