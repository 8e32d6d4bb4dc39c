import type { Firmware } from '../actuator/config';
import type { Clock } from '../clock';
import { driveId } from '../codec/fields';
import type { CanFrame } from '../codec/frame';
import { AkError } from '../errors';
import { checkConditions, type Conditions } from './conditions';
import type { DriveSettings, SimulatedFirmware } from './firmware';
import { MitFirmware } from './mit-firmware';
import { SimulatedMotor } from './motor';
import { ObservedDrive } from './observed-drive';
import { ServoFirmware } from './servo-firmware';
import { ServoLoops } from './servo-loops';

/** One actuator on a simulated CAN bus. */
export class SimulatedDrive extends ObservedDrive {
  readonly canId: number;
  readonly firmware: Firmware;
  private readonly loops: ServoLoops;
  private readonly program: SimulatedFirmware;
  private powered = false;
  private silent = false;

  /** `emit` takes the frames that the drive sends unprompted. It is only ever called from a timer. */
  constructor(clock: Clock, settings: DriveSettings, emit: (frame: CanFrame) => void) {
    super();
    this.canId = driveId(settings.canId);
    this.firmware = settings.firmware;
    this.loops = new ServoLoops(clock, new SimulatedMotor(settings.motor));
    if (settings.firmware !== 'mit') {
      this.program = new ServoFirmware(clock, this.loops, settings, (frame) => {
        if (!this.silent) emit(frame);
      });
    } else if (settings.ranges) this.program = new MitFirmware(clock, this.loops, settings, settings.ranges);
    else throw new AkError('AK_BAD_CONFIG', `Simulated MIT drive ${this.canId} needs its velocity and torque ranges.`);
    this.impose({ power: true, position: settings.position });
  }

  /** MIT: in motor mode. Servo and V3: carrying out a command other than 0 A. */
  get enabled(): boolean {
    this.program.update();
    return this.program.enabled;
  }

  get flashWrites(): number {
    return this.loops.flashWrites;
  }

  /** Takes a frame from the bus, and returns the drive's answer. */
  receive(frame: CanFrame): CanFrame | undefined {
    return this.powered && !this.silent ? this.program.receive(frame) : undefined;
  }

  /** Applies all of the conditions, or throws and applies none. */
  impose(conditions: Conditions): void {
    checkConditions(conditions);
    const fault = conditions.fault === undefined ? undefined : this.faultByte(conditions.fault);
    this.program.update();
    if (conditions.power !== undefined) this.switchPower(conditions.power);
    this.loops.impose(conditions);
    this.silent = conditions.silent ?? this.silent;
    this.program.fault = fault ?? this.program.fault;
    this.program.update();
  }

  protected caughtUp(): ServoLoops {
    this.program.update();
    return this.loops;
  }

  private switchPower(on: boolean): void {
    if (on === this.powered) return;
    this.powered = on;
    if (on) {
      this.loops.reboot();
      this.program.fault = 0;
      this.program.start();
    } else {
      this.program.stop();
      this.loops.release();
    }
  }

  private faultByte(fault: string | number | null): number {
    if (fault === null) return 0;
    const { faultBytes } = this.program;
    const codes = Object.keys(faultBytes);
    if (codes.length === 0) {
      throw new AkError('AK_UNSUPPORTED', 'A MIT drive with 6-byte replies cannot report any fault.');
    }
    if (typeof fault === 'number') return fault;
    if (codes.includes(fault)) return faultBytes[fault];
    throw new AkError(
      'AK_UNSUPPORTED',
      `A drive with ${this.firmware} firmware cannot report "${fault}". Use ${codes.join(', ')}, or a raw byte.`,
    );
  }
}
