import type { ActuatorConfig } from '../../actuator/config';
import type { Reading } from '../../actuator/sample';
import { NO_MIT_ON_V2 } from '../../actuator/serial-faults';
import type { Clock } from '../../clock';
import type { Generation, SerialCommand, SerialReply } from '../../codec/serial';
import type { Action, Driver } from '../../control/driver';
import { rlinkDriver } from '../../control/rlink-driver';
import { RlinkReadings } from '../../control/rlink-readings';
import { AkError, type Problem } from '../../errors';
import type { DriveLine } from '../../service/dialogue';
import type { SimulatedSerialDrive } from '../../simulator/serial/drive';
import { openSerial } from '../../transport/serial';
import type { BytePort } from '../../transport/transport';
import type { Connection, DriveListener, PortEvents } from '../connection';
import { PortKeeper } from '../port-keeper';
import type { RlinkSettings } from '../settings';
import { Detection } from './detection';
import { RlinkLine } from './line';
import { garbled, inService, noBytes, programProblem } from './problems';
import { SimulatedPort } from './simulated-port';

interface Attached {
  config: ActuatorConfig;
  listener: DriveListener;
  readings: RlinkReadings;
  latest?: Reading;
}

/** The other user of the line. */
export interface ServiceHooks {
  busy(): boolean;
  portLost(problem: Problem): void;
}

/** An R-link, or any USB-UART, with one drive on it. Control and service share the line. */
export class RlinkConnection implements Connection {
  readonly line: RlinkLine;
  readonly detection: Detection;
  service?: ServiceHooks;
  private readonly keeper: PortKeeper<BytePort>;
  readonly simulator?: SimulatedPort;
  private attached?: Attached;
  /** The service action that has shut control out. */
  private excludedBy?: string;

  constructor(
    private readonly settings: RlinkSettings,
    private readonly clock: Clock,
    events: PortEvents,
  ) {
    const data = (bytes: Uint8Array): void => this.line.receive(bytes);
    const simulator = settings.port === 'simulator' ? new SimulatedPort(clock, settings.simulate, data) : undefined;
    this.simulator = simulator;
    this.line = new RlinkLine(clock, () => this.keeper.port);
    this.line.listen((reply, generation) => this.heard(reply, generation));
    this.detection = new Detection(this.line, clock, () => this.service?.busy() ?? false);
    this.keeper = new PortKeeper<BytePort>(
      clock,
      async (lost) => simulator ?? openSerial(settings.port, settings.baudRate, { data, lost }),
      {
        opened: () => {
          this.detect();
          events.opened();
        },
        down: (problem) => {
          this.detection.stop();
          this.service?.portLost(problem);
          events.down(problem);
        },
      },
    );
  }

  get actuator(): ActuatorConfig | undefined {
    return this.attached?.config;
  }

  /** For service. While the port is closed its queries go unanswered, so an action sent at start-up waits for it. */
  get serviceLine(): DriveLine {
    return {
      send: (generation, command, urgent) => {
        if (command.type === 'position-stream' && !command.on && this.attached?.readings.needsStream) return true;
        return (!this.keeper.port && !urgent) || this.line.send(generation, command, urgent);
      },
      listen: (listener) => this.line.listen(listener),
    };
  }

  attach(config: ActuatorConfig, listener: DriveListener): Driver {
    const { detection } = this;
    const readings = new RlinkReadings(config.motor, (on) => this.send({ type: 'position-stream', on }, false));
    const attached: Attached = { config, listener, readings };
    this.attached = attached;
    this.simulator?.fit({ firmware: config.firmware, model: config.model, motor: config.motor });
    this.detect();
    return rlinkDriver(config, {
      send: (command, urgent) => this.send(command, urgent),
      refusal: (action) => this.refusal(action),
      latest: () => attached.latest,
      get shortSighted() {
        return detection.identity !== undefined && detection.identity.name === undefined;
      },
    });
  }

  detach(config: ActuatorConfig): void {
    // Its successor may have been attached while it was being stopped.
    if (this.attached?.config !== config) return;
    this.attached.readings.close();
    this.attached = undefined;
    this.detection.stop();
  }

  diagnose(config: ActuatorConfig): Problem {
    if (this.keeper.problem) return this.keeper.problem;
    if (this.excludedBy) return inService(this.excludedBy);
    const { identity } = this.detection;
    return (identity && programProblem(identity, config)) ?? this.silence();
  }

  /** Why no drive answers. */
  silence(): Problem {
    return this.keeper.problem ?? (this.line.garbled ? garbled : noBytes)(this.settings);
  }

  /**
   * Shuts control out until the returned function is called. The actuator is offline meanwhile, so that its supervisor
   * notices afterwards if the shaft or its origin has moved.
   */
  exclude(action: string): () => void {
    this.attached?.readings.close();
    this.excludedBy = action;
    this.attached?.listener.restarted();
    return () => {
      this.excludedBy = undefined;
      this.detect();
    };
  }

  simulated(): SimulatedSerialDrive | undefined {
    return this.simulator?.drive;
  }

  async close(): Promise<void> {
    this.attached = undefined;
    this.detection.stop();
    await this.keeper.close();
    await this.simulator?.close();
  }

  private detect(): void {
    if (this.attached && this.keeper.port) this.detection.start(this.attached.config.firmware === 'v3' ? 'v3' : 'v2');
  }

  private heard(reply: SerialReply, generation: Generation): void {
    const { attached, detection } = this;
    const wasControllable = detection.controllable;
    const believed = detection.heard(reply, generation);
    if (!attached || this.excludedBy) return;
    const now = this.clock.now();
    if (reply.type === 'streamed-position') attached.readings.streamedPosition(reply.data, now);
    if (wasControllable && !detection.controllable) attached.listener.restarted();
    if (reply.type === 'version') this.send({ type: 'values' }, false);
    if (!believed || reply.type !== 'values' || this.atOdds()) return;
    const reading = attached.readings.read(reply.values, reply.format, now);
    if (!reading) return;
    attached.latest = reading;
    attached.listener.heard(reading);
  }

  private atOdds(): Problem | undefined {
    const { identity } = this.detection;
    return identity && programProblem(identity, this.attached?.config);
  }

  private refusal(action: Action): AkError | undefined {
    if (this.excludedBy) return new AkError('AK_UNSUPPORTED', inService(this.excludedBy).message);
    const onV2 = this.detection.identity?.generation === 'v2';
    return action.mode === 'mit' && onV2 ? new AkError('AK_UNSUPPORTED', NO_MIT_ON_V2) : undefined;
  }

  private send(command: SerialCommand, urgent: boolean): boolean {
    const { generation, controllable, identity } = this.detection;
    if (!urgent) {
      if (this.excludedBy || !controllable || !generation || this.atOdds()) return false;
      if (command.type === 'values') this.detection.polled();
      return this.line.send(generation, command);
    }
    // No other program obeys a stop, and the MIT one would lose a console command that shared a burst with it.
    if (identity && !controllable) return true;
    // A link process that takes over a running motor does not wait to learn the framing: a drive ignores the other one.
    const generations: Generation[] = generation ? [generation] : ['v2', 'v3'];
    return generations
      .filter((each) => each === 'v3' || command.type !== 'mit')
      .every((each) => this.line.send(each, command, true));
  }
}

export function openRlink(settings: RlinkSettings, clock: Clock, events: PortEvents): RlinkConnection {
  return new RlinkConnection(settings, clock, events);
}
