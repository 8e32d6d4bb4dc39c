import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { systemClock } from '../../clock';
import { AkError } from '../../errors';
import type { ArgsOf, CallName, ProgressOf, ResultOf } from '../calls';
import { unpack, type Packed } from '../packing';
import { BEAT_PERIOD, type FromLink, type ToLink } from '../protocol';
import { encodeRequest } from '../request-pipe';
import type { LinkSettings } from '../settings';
import { BeatPace } from './beat-pace';
import { FreezeGuard } from './freeze-guard';

export type Notice = Extract<FromLink, { type: 'port' | 'report' }>;

export interface LinkProcessEvents {
  notice(notice: Notice): void;
  /** Called once, before the calls that it leaves unanswered fail. */
  ended(how: string): void;
}

interface PendingCall {
  resolve(result: unknown): void;
  reject(error: AkError): void;
  progress?(progress: unknown): void;
}

/** A link that has said nothing for this long is hung, and is killed. Counted in beats, which a freeze here suspends. */
const HUNG_BEATS = 2000 / BEAT_PERIOD;
const STARTING_BEATS = 30_000 / BEAT_PERIOD;
/** Longer than the link's own bound on its shutdown, and shorter than Node-RED's on a close handler. */
const LONGEST_CLOSE = 6000;
const MOST_PENDING_CALLS = 10_000;
/** Only flags that Node documents: it refuses to start with one that V8 has dropped. */
const NODE_FLAGS = [
  // Keeps each collection of short-lived objects well under a millisecond.
  '--max-semi-space-size=1',
  // With a larger limit V8 lets the heap grow fourfold between collections. Trajectories are held outside of it.
  '--max-old-space-size=512',
  // Each of V8's background threads keeps memory of its own, and competes with the setpoints for a core.
  '--v8-pool-size=1',
];

/** One run of a link process, seen from Node-RED's. */
export class LinkProcess {
  readonly freezeGuard: FreezeGuard;
  readonly exited: Promise<void>;
  private readonly beatPace: BeatPace;
  private readonly child: ChildProcess;
  private readonly pending = new Map<number, PendingCall>();
  private nextId = 0;
  private beatsLeft = STARTING_BEATS;
  private started = false;

  constructor(
    settings: LinkSettings,
    private readonly events: LinkProcessEvents,
  ) {
    this.freezeGuard = new FreezeGuard(settings.freezeTimeout);
    this.beatPace = new BeatPace(settings.freezeTimeout);
    this.child = fork(join(__dirname, '../main.js'), [], {
      // Not Node-RED's own flags: a second --inspect, for one, would keep the process from starting.
      execArgv: NODE_FLAGS,
      env: { ...process.env, NODE_OPTIONS: undefined },
      serialization: 'advanced',
      stdio: ['pipe', 'ignore', 'inherit', 'ipc'],
      // Windows ends a child with its parent, which would leave nothing to stop the motors.
      detached: process.platform === 'win32',
    });
    // A failed write means that the process has ended, which `close` reports.
    this.child.stdin?.on('error', () => undefined);
    const heartbeat = setInterval(() => this.beat(), BEAT_PERIOD);
    this.child.on('message', (message: Packed) => this.receive(unpack(message)));
    this.exited = new Promise<string>((resolve) => {
      this.child.on('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
      this.child.on('error', (error) => this.child.pid === undefined && resolve(error.message));
    }).then((how) => {
      clearInterval(heartbeat);
      events.ended(how);
      for (const call of this.pending.values())
        call.reject(new AkError('AK_OFFLINE', `the link process ended (${how})`));
      this.pending.clear();
    });
    this.send({ type: 'open', at: systemClock.now(), settings });
  }

  call<Name extends CallName>(
    name: Name,
    args: ArgsOf<Name>,
    progress?: (progress: ProgressOf<Name>) => void,
  ): Promise<ResultOf<Name>> {
    if (this.pending.size >= MOST_PENDING_CALLS && name !== 'stop') {
      return Promise.reject(new AkError('AK_LIMIT', `${MOST_PENDING_CALLS} requests are waiting already; send fewer`));
    }
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.send({ type: 'call', at: systemClock.now(), id, name, args });
      this.pending.set(id, { resolve, reject, progress });
    });
  }

  /** Resolves once it has stopped its motors and gone. */
  async close(): Promise<void> {
    this.send({ type: 'close', at: systemClock.now() });
    const timer = setTimeout(() => this.child.kill('SIGKILL'), LONGEST_CLOSE);
    await this.exited;
    clearTimeout(timer);
  }

  private send(message: ToLink): void {
    if (this.child.stdin?.writable) this.child.stdin.write(encodeRequest(message));
  }

  private beat(): void {
    const at = systemClock.now();
    this.freezeGuard.beat(at);
    if (--this.beatsLeft < 0) this.child.kill('SIGKILL');
    else if (this.beatPace.passes(at, this.pending.size > 0)) this.send({ type: 'beat', at });
  }

  private receive(message: FromLink): void {
    // Its first try at the port loads native code, which can keep a slow host busy for seconds.
    this.started ||= message.type === 'port';
    this.beatsLeft = this.started ? HUNG_BEATS : STARTING_BEATS;
    if (message.type === 'pulse') return;
    if (message.type === 'report') this.beatPace.note(message.statuses);
    if (message.type === 'port' || message.type === 'report') return this.events.notice(message);
    const call = this.pending.get(message.id);
    if (message.type === 'progress') return call?.progress?.(message.progress);
    this.pending.delete(message.id);
    if (message.error) call?.reject(new AkError(message.error.code, message.error.message));
    else call?.resolve(message.result);
  }
}
