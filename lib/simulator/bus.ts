import type { Clock } from '../clock';
import type { CanFrame } from '../codec/frame';
import type { CanListener, CanTransport } from '../transport/transport';
import { SimulatedDrive } from './drive';
import type { DriveSettings } from './firmware';

export type { DriveSettings, SimulatedDrive };

/** Frames on their way to listeners. A sender that never lets them arrive is refused past this many. */
const MAX_IN_FLIGHT = 1024;

interface Connection {
  listener: CanListener;
}

/** A CAN bus with simulated drives on it. Each connection hears the drives and the other connections. */
export class SimulatedBus {
  private drives: SimulatedDrive[] = [];
  private readonly connections = new Set<Connection>();
  private inFlight: { frame: CanFrame; sender?: Connection }[] = [];
  private cancelDelivery?: () => void;

  constructor(private readonly clock: Clock) {}

  /** As on a real bus, nothing prevents two drives from having one id. */
  add(settings: DriveSettings): SimulatedDrive {
    const drive = new SimulatedDrive(this.clock, settings, (frame) => {
      this.inFlight.push({ frame });
      this.deliver();
    });
    this.drives.push(drive);
    return drive;
  }

  /** Takes away every drive with this id. */
  remove(canId: number): void {
    for (const drive of this.drives) if (drive.canId === canId) drive.impose({ power: false });
    this.drives = this.drives.filter((drive) => drive.canId !== canId);
  }

  drive(canId: number): SimulatedDrive | undefined {
    return this.drives.find((drive) => drive.canId === canId);
  }

  /** A frame takes effect at once. Its replies arrive from the clock, never from inside `send`. */
  connect(listener: CanListener): CanTransport {
    const connection = { listener };
    this.connections.add(connection);
    return {
      send: (frame, urgent = false) => this.send(connection, frame, urgent),
      close: () => {
        this.connections.delete(connection);
        return Promise.resolve();
      },
    };
  }

  /** Switches every drive off and drops every connection, leaving no timer behind. */
  close(): void {
    this.connections.clear();
    for (const { canId } of this.drives) this.remove(canId);
    this.deliver();
  }

  private send(sender: Connection, frame: CanFrame, urgent: boolean): boolean {
    if (!this.connections.has(sender) || frame.data.length > 8) return false;
    if (this.inFlight.length >= MAX_IN_FLIGHT && !urgent) return false;
    if (this.connections.size > 1) this.post({ ...frame, data: Uint8Array.from(frame.data) }, sender);
    for (const drive of this.drives) {
      const reply = drive.receive(frame);
      if (reply) this.post(reply);
    }
    return true;
  }

  private post(frame: CanFrame, sender?: Connection): void {
    if (this.inFlight.length >= MAX_IN_FLIGHT) return;
    this.inFlight.push({ frame, sender });
    this.cancelDelivery ??= this.clock.at(this.clock.now(), () => this.deliver());
  }

  private deliver(): void {
    this.cancelDelivery?.();
    this.cancelDelivery = undefined;
    const arriving = this.inFlight;
    this.inFlight = [];
    for (const { frame, sender } of arriving) {
      for (const connection of this.connections) if (connection !== sender) connection.listener.frame(frame);
    }
  }
}
