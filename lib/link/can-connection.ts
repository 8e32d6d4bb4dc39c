import type { ActuatorConfig } from '../actuator/config';
import type { Clock } from '../clock';
import type { CanFrame } from '../codec/frame';
import { mitReplyId } from '../codec/mit';
import { decodeServoStartup } from '../codec/servo';
import { canDriver, type CanDriver } from '../control/can-drivers';
import type { Driver } from '../control/driver';
import { AkError, type Problem } from '../errors';
import { SimulatedBus, type SimulatedDrive } from '../simulator/bus';
import { openCan } from '../transport/open';
import type { CanListener, CanSettings, CanTransport } from '../transport/transport';
import type { Connection, DriveListener, PortEvents } from './connection';
import { PortKeeper } from './port-keeper';

interface Attached {
  config: ActuatorConfig;
  driver: CanDriver;
  listener: DriveListener;
}

/** Reads like `driver`, refuses every request, and lets stop frames vanish. */
function listening({ positionSpan, positionEnd }: Driver): Driver {
  return {
    enable: [],
    release: [],
    polled: 'never',
    positionSpan,
    positionEnd,
    send: () => true,
    refusal: () => new AkError('AK_UNSUPPORTED', 'its bus only listens (listenOnly, or a replay), so nothing is sent'),
  };
}

/** A CAN bus: routes each frame to the actuator that it is from. */
export class CanConnection implements Connection {
  private readonly attached = new Map<number, Attached>();
  private readonly simulator?: SimulatedBus;
  private readonly keeper: PortKeeper<CanTransport>;

  constructor(
    private readonly settings: CanSettings,
    clock: Clock,
    events: PortEvents,
  ) {
    if (settings.adapter === 'simulator') this.simulator = new SimulatedBus(clock);
    this.keeper = new PortKeeper(clock, (lost) => this.open(lost), events);
  }

  attach(config: ActuatorConfig, listener: DriveListener): Driver {
    const driver = canDriver(config, (frame, urgent) => this.send(frame, urgent));
    this.attached.set(config.canId, { config, driver, listener });
    this.simulator?.add(config);
    return this.settings.listenOnly ? listening(driver) : driver;
  }

  detach({ canId }: ActuatorConfig): void {
    this.attached.delete(canId);
    this.simulator?.remove(canId);
  }

  diagnose({ canId }: ActuatorConfig): Problem {
    return this.keeper.problem ?? { code: 'silent', message: `Nothing is heard from drive ${canId}.` };
  }

  simulated({ canId }: ActuatorConfig): SimulatedDrive | undefined {
    return this.simulator?.drive(canId);
  }

  async close(): Promise<void> {
    await this.keeper.close();
    this.simulator?.close();
  }

  private open(lost: (problem: Problem) => void): Promise<CanTransport> {
    const listener: CanListener = {
      frame: (frame, timestamp) => this.route(frame, timestamp),
      busError: () => undefined,
      noise: () => undefined,
      lost,
    };
    if (this.simulator) return Promise.resolve(this.simulator.connect(listener));
    const firmwares = [...this.attached.values()].map(({ config }) => config.firmware);
    const standardFrames = firmwares.length > 0 && firmwares.every((firmware) => firmware === 'mit');
    return openCan({ ...this.settings, standardFrames }, listener);
  }

  private send(frame: CanFrame, urgent: boolean): boolean {
    return !this.settings.listenOnly && (this.keeper.port?.send(frame, urgent) ?? false);
  }

  private route(frame: CanFrame, timestamp?: number): void {
    const from = this.attached.get(frame.extended ? frame.id & 0xff : (mitReplyId(frame) ?? -1));
    if (!from) return;
    const reading = from.driver.read(frame);
    if (reading) from.listener.heard(reading, timestamp);
    else if (decodeServoStartup(frame) !== undefined) from.listener.restarted();
  }
}
