import { SERVO_FAULT_BYTES, servoFault } from '../actuator/faults';
import type { ServoOutput } from '../actuator/setpoint';
import type { Clock } from '../clock';
import {
  BROADCAST_ID,
  type CanFrame,
  decodeForceCommand,
  decodeServoCommand,
  DISABLE_ACKNOWLEDGED,
  encodeServoStartup,
  encodeServoStatus,
  SERVO_LIMITS,
  type ServoCommand,
} from '../codec';
import type { DriveSettings, SimulatedFirmware } from './firmware';
import { clamp } from './motor';
import type { ServoLoops } from './servo-loops';

const DEGREE = Math.PI / 180;
const DISABLE_PACKET = 15;
// As in the vendor's parameter files.
const DEFAULT_TIMEOUT_MS = 1000;
const DEFAULT_STATUS_RATE = 50;
const OVERHEATED = 100;
const COOLED = 85;
/** Any force control frame sets the timeout to this. */
const FORCE_TIMEOUT_MS = 3000;

/** Servo mode on CAN, and on a V3 drive force control as well. */
export class ServoFirmware implements SimulatedFirmware {
  readonly faultBytes = SERVO_FAULT_BYTES;
  fault = 0;
  private overheated = false;
  private cancelTimer?: () => void;
  /** The drive never checks a frame's length, so a short one runs with what the last one left here. */
  private readonly mailbox = new Uint8Array(8);

  constructor(
    private readonly clock: Clock,
    private readonly loops: ServoLoops,
    private readonly settings: DriveSettings,
    private readonly emit: (frame: CanFrame) => void,
  ) {}

  get enabled(): boolean {
    const { output } = this.loops;
    return output !== undefined && !(output.mode === 'current' && output.current === 0);
  }

  private get faultByte(): number {
    return this.fault || (this.overheated ? SERVO_FAULT_BYTES['driver-over-temperature'] : 0);
  }

  private get queried(): boolean {
    return this.settings.firmware === 'v3' && this.settings.query === true;
  }

  start(): void {
    const { canId, timeout = DEFAULT_TIMEOUT_MS, statusRate = DEFAULT_STATUS_RATE } = this.settings;
    this.loops.timeout = timeout;
    this.cancelTimer = this.clock.at(this.clock.now(), () => {
      if (statusRate > 0 && !this.queried) this.uploadAfter(this.clock.now(), 1000 / statusRate);
      this.emit(encodeServoStartup(canId));
    });
  }

  stop(): void {
    this.cancelTimer?.();
  }

  update(): void {
    this.loops.update();
    this.overheated = this.loops.motor.temperature >= (this.overheated ? COOLED : OVERHEATED);
    if (servoFault(this.faultByte)) this.loops.release();
  }

  receive(frame: CanFrame): CanFrame | undefined {
    const { canId, firmware, disablePacket } = this.settings;
    const addressee = frame.id & 0xff;
    if (!frame.extended || (addressee !== canId && addressee !== BROADCAST_ID)) return undefined;
    if (firmware === 'v3' && disablePacket && frame.id >>> 8 === DISABLE_PACKET) {
      this.loops.release();
      return this.status(DISABLE_ACKNOWLEDGED);
    }
    this.mailbox.set(frame.data);
    const obeyed = this.obey({ id: frame.id, extended: true, data: this.mailbox });
    this.update();
    return obeyed && this.queried ? this.status(this.faultByte) : undefined;
  }

  private obey(frame: CanFrame): boolean {
    const { loops, settings } = this;
    const force = settings.firmware === 'v3' && settings.ranges && decodeForceCommand(frame, settings.ranges);
    if (force) {
      loops.command({ mode: 'mit', ...force });
      loops.timeout = FORCE_TIMEOUT_MS;
      return true;
    }
    const command = decodeServoCommand(frame);
    if (!command) return false;
    if (command.mode === 'origin') {
      loops.keepAlive();
      loops.setOrigin(command.origin);
    } else loops.command(this.toOutput(command));
    return true;
  }

  private toOutput(command: Exclude<ServoCommand, { mode: 'origin' }>): ServoOutput {
    const { erpmPerVelocity } = this.loops.motor.constants;
    switch (command.mode) {
      case 'velocity':
        return { mode: 'velocity', velocity: command.erpm / erpmPerVelocity };
      case 'position-direct':
        return { mode: 'position-direct', position: command.degrees * DEGREE };
      case 'position':
        return {
          mode: 'position',
          position: command.degrees * DEGREE,
          velocity: command.erpm / erpmPerVelocity,
          acceleration: command.acceleration / erpmPerVelocity,
        };
      default:
        return command;
    }
  }

  private uploadAfter(last: number, period: number): void {
    // Frames that a stalled process missed are not sent in a burst afterwards.
    const due = Math.max(last + period, this.clock.now());
    this.cancelTimer = this.clock.at(due, () => {
      this.uploadAfter(due, period);
      this.update();
      this.emit(this.status(this.faultByte));
    });
  }

  private status(fault: number): CanFrame {
    const { motor, position } = this.loops;
    const { reportedDegrees, profile } = SERVO_LIMITS;
    const degrees = position / DEGREE;
    return encodeServoStatus({
      canId: this.settings.canId,
      degrees: this.settings.singleTurn
        ? degrees - 360 * Math.floor(degrees / 360)
        : clamp(degrees, -reportedDegrees, reportedDegrees),
      erpm: clamp(motor.erpm, -profile, profile),
      current: clamp(motor.current, -327, 327),
      temperature: Math.min(motor.temperature, 127),
      fault,
    });
  }
}
