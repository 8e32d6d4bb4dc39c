import type { ActuatorConfig } from '../actuator/config';
import { modelData } from '../actuator/models';
import type { Clock } from '../clock';
import type { CanFrame } from '../codec/frame';
import { decodeServoStartup } from '../codec/servo';
import { canDriver, type CanDriver } from '../control/can-drivers';
import type { Driver } from '../control/driver';
import { Evidence } from '../diagnosis/evidence';
import { mayPoll } from '../diagnosis/probe';
import type { ScannedBus } from '../diagnosis/scan';
import { explainMistake, explainSilence, wasHeard } from '../diagnosis/silence';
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

/** Sees each frame that is heard or sent. `timestamp` is given only when the frame is not from now. */
export type FrameTap = (frame: CanFrame, timestamp?: number) => void;

/** A port that stalled reopens at once, and takes some seconds of polls to stall again. In ms. */
const STALL_MEMORY = 30_000;
const STAND_IN_ID = 1;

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

/** A CAN bus: routes each frame to the actuator that it is from, and keeps the evidence for a diagnosis. */
export class CanConnection implements Connection, ScannedBus {
  evidence: Evidence;
  openedAt = Infinity;
  readonly taps = new Set<FrameTap>();
  private readonly attached = new Map<number, Attached>();
  private readonly simulator?: SimulatedBus;
  private keeper: PortKeeper<CanTransport>;
  private stall?: { problem: Problem; at: number };
  private hasStandIn = false;

  constructor(
    readonly settings: CanSettings,
    private readonly clock: Clock,
    private readonly events: PortEvents,
    private readonly warn?: (warning: Problem) => void,
  ) {
    if (settings.adapter === 'simulator') this.simulator = new SimulatedBus(clock);
    this.evidence = new Evidence(clock, settings.adapter === 'replay');
    this.keeper = this.keepOpen();
  }

  get actuators(): ActuatorConfig[] {
    return [...this.attached.values()].map(({ config }) => config);
  }

  get portProblem(): Problem | undefined {
    return this.keeper.problem;
  }

  attach(config: ActuatorConfig, listener: DriveListener): Driver {
    const driver = canDriver(config, (frame, urgent) => this.send(frame, urgent));
    this.attached.set(config.canId, { config, driver, listener });
    if (this.hasStandIn) this.removeSimulated(STAND_IN_ID);
    this.hasStandIn = false;
    this.simulator?.add(config);
    // Whoever has changed an actuator's settings wants to see the log through them.
    if (this.replayEnded) {
      this.evidence = new Evidence(this.clock, true);
      this.keeper = this.keepOpen();
    }
    if (this.settings.listenOnly) return listening(driver);
    if (config.firmware !== 'mit') return driver;
    return {
      ...driver,
      send: (action, urgent) =>
        (action.mode === 'poll' && !mayPoll(config.canId, this.evidence, this.clock.now())) ||
        driver.send(action, urgent),
    };
  }

  detach({ canId }: ActuatorConfig): void {
    this.attached.delete(canId);
    this.removeSimulated(canId);
  }

  diagnose(config: ActuatorConfig): Problem {
    const { portProblem, stall, evidence } = this;
    // What the log showed is still why an actuator got nothing from it.
    if (this.replayEnded && !wasHeard(config, evidence)) return explainSilence(config, this);
    if (portProblem) return portProblem;
    const stalled = stall && evidence.frameAt < stall.at && this.clock.now() - stall.at < STALL_MEMORY;
    return stalled ? (explainMistake(config, this) ?? stall.problem) : explainSilence(config, this);
  }

  simulated({ canId }: ActuatorConfig): SimulatedDrive | undefined {
    return this.simulator?.drive(canId);
  }

  /** Gives a simulator without actuators a drive to be found, until it has one. */
  addStandIn(): void {
    if (!this.simulator || this.hasStandIn || this.attached.size > 0) return;
    this.hasStandIn = true;
    this.simulator.add({ canId: STAND_IN_ID, firmware: 'servo', motor: modelData('AK80-9', 'servo').motor });
  }

  send(frame: CanFrame, urgent = false): boolean {
    if (this.settings.listenOnly || !this.keeper.port?.send(frame, urgent)) return false;
    this.evidence.sent(frame);
    for (const tap of this.taps) tap(frame);
    return true;
  }

  async close(): Promise<void> {
    await this.keeper.close();
    this.simulator?.close();
  }

  private get replayEnded(): boolean {
    return this.keeper.problem?.code === 'replay-ended';
  }

  private removeSimulated(canId: number): void {
    if (!this.simulator) return;
    this.simulator.remove(canId);
    this.evidence.forget(canId);
  }

  private keepOpen(): PortKeeper<CanTransport> {
    return new PortKeeper(this.clock, (lost) => this.open(lost), {
      opened: () => {
        this.openedAt = this.clock.now();
        this.events.opened();
      },
      down: (problem) => {
        this.stall = problem.code === 'port-stalled' ? { problem, at: this.clock.now() } : undefined;
        if (this.replayEnded) void this.keeper.close();
        this.events.down(problem);
      },
    });
  }

  private open(lost: (problem: Problem) => void): Promise<CanTransport> {
    const listener: CanListener = {
      frame: (frame, timestamp) => this.route(frame, timestamp),
      busError: (description) => this.evidence.busError(description),
      noise: (bytes) => this.evidence.noise.add(this.clock.now(), bytes),
      warning: this.warn,
      lost,
    };
    if (this.simulator) return Promise.resolve(this.simulator.connect(listener));
    const { actuators } = this;
    const standardFrames = actuators.length > 0 && actuators.every(({ firmware }) => firmware === 'mit');
    return openCan({ ...this.settings, standardFrames }, listener);
  }

  private route(frame: CanFrame, timestamp?: number): void {
    // Before the reading is acted on, so that a recording has a cause ahead of its effect.
    for (const tap of this.taps) tap(frame, timestamp);
    const from = this.attached.get(this.evidence.heard(frame) ?? -1);
    if (!from) return;
    const reading = from.driver.read(frame);
    if (reading) from.listener.heard(reading, timestamp);
    else if (decodeServoStartup(frame) !== undefined) from.listener.restarted();
  }
}
