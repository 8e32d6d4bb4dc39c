import type { Firmware } from '../../actuator/config';
import { modelData } from '../../actuator/models';
import type { Clock } from '../../clock';
import { type SerialDriveSettings, SimulatedSerialDrive } from '../../simulator/serial/drive';
import type { BytePort } from '../../transport/transport';

const DEFAULT_MODEL = 'AK80-9';

/** A port with a simulated drive on it. */
export class SimulatedPort implements BytePort {
  drive: SimulatedSerialDrive;
  private fitted?: string;

  constructor(
    private readonly clock: Clock,
    firmware: Firmware,
    private readonly data: (bytes: Uint8Array) => void,
  ) {
    this.drive = this.build({ firmware, model: DEFAULT_MODEL, motor: modelData(DEFAULT_MODEL, firmware).motor });
  }

  /** Puts another drive on the port. One that already has these settings keeps its position and parameters. */
  fit(settings: SerialDriveSettings): void {
    if (JSON.stringify(settings) === this.fitted) return;
    this.fitted = JSON.stringify(settings);
    this.drive.close();
    this.drive = this.build(settings);
  }

  write(bytes: Uint8Array): boolean {
    this.drive.receive(bytes);
    return true;
  }

  close(): Promise<void> {
    this.drive.close();
    return Promise.resolve();
  }

  private build(settings: SerialDriveSettings): SimulatedSerialDrive {
    return new SimulatedSerialDrive(this.clock, settings, this.data);
  }
}
