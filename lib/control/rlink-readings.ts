import type { Motor } from '../actuator/config';
import { DEGREE, erpmPerRadPerSecond } from '../actuator/quantity';
import type { Reading } from '../actuator/sample';
import { serialFault } from '../actuator/serial-faults';
import { decodeStreamedPosition, type PositionFormat, type SerialValues } from '../codec/serial';

/** In degrees. An integer position field ends at 2147°, so the stream is started well before. */
const STREAM_FROM = 1500;
const STREAM_UNTIL = 1200;
/** A streamed position further inside the field than this cannot be that of a saturated one. */
const NEAR_THE_END = 2000;
/** In ms. The drive streams every 10 ms. */
const FRESH = 100;
const ASK_AGAIN = 250;

/** Turns a drive's replies into readings. Past the end of the position field, it follows the position stream. */
export class RlinkReadings {
  private format: PositionFormat = 'integer';
  private streamed?: { degrees: number; at: number };
  private askedAt?: number;

  constructor(
    private readonly motor: Motor,
    private readonly switchStream: (on: boolean) => void,
  ) {}

  /** Whether positions depend on the stream, or soon may. */
  get needsStream(): boolean {
    return this.askedAt !== undefined;
  }

  streamedPosition(data: Uint8Array, now: number): void {
    const degrees = decodeStreamedPosition(data, this.format);
    if (degrees !== undefined) this.streamed = { degrees, at: now };
  }

  read(values: SerialValues, format: PositionFormat, now: number): Reading | undefined {
    const { degrees, erpm = 0, iq, fault = 0 } = values;
    // A float position may be NaN. Limits cannot be watched without one, so that counts as no feedback.
    if (degrees === undefined) return undefined;
    this.format = format;
    const streamed = this.streamed && now - this.streamed.at <= FRESH ? this.streamed.degrees : undefined;
    if (format === 'integer') this.steerStream(Math.abs(degrees), streamed !== undefined, now);
    const beyond = values.saturated && streamed !== undefined && streamed * Math.sign(degrees) > NEAR_THE_END;
    const erpmPerVelocity = erpmPerRadPerSecond(this.motor);

    return {
      position: (beyond ? streamed : degrees) * DEGREE,
      saturated: beyond ? undefined : values.saturated,
      velocity: erpmPerVelocity === undefined ? undefined : erpm / erpmPerVelocity,
      erpm,
      // Iq, as on CAN. The sign of the reply's "output current" tells driving from braking, and not the direction.
      current: iq,
      temperature: values.boardTemperature,
      motorTemperature: values.motorTemperature,
      voltage: values.voltage,
      duty: values.duty,
      inputCurrent: values.inputCurrent,
      id: values.id,
      iq,
      vd: values.vd,
      vq: values.vq,
      fault: serialFault(fault),
    };
  }

  /** Leaves the drive as it was found. */
  close(): void {
    if (this.askedAt !== undefined) this.switchStream(false);
    this.askedAt = undefined;
  }

  private steerStream(distance: number, streaming: boolean, now: number): void {
    if (distance < STREAM_UNTIL) return this.close();
    if (distance < STREAM_FROM) return;
    if (this.askedAt !== undefined && (streaming || now < this.askedAt + ASK_AGAIN)) return;
    this.askedAt = now;
    this.switchStream(true);
  }
}
