import type { Clock } from '../../clock';
import type { Outcome } from '../../control/job';
import { AkError } from '../../errors';
import { type Control, readScript } from '../../files/motion-payload';
import type { MotionOptions } from '../../motion/options';
import type { Script } from '../../motion/script';
import { type Work, inSlices } from '../../motion/slices';
import type { Report } from '../../motion/steering';
import { type Joint, asking, frozenError, lastAsked } from './joint';
import { Overtaken, load } from './loading';
import { Motion, type Steering, motionOf } from './motion';
import { Turns } from './turns';

const REPORT_PERIOD = 100;
const MOST_READING = 16;

export interface Request {
  payload: unknown;
  options: MotionOptions;
  ttl?: number;
  /** The actuators that the payload may name, and the one that it need not. */
  all: readonly Joint[];
  own?: Joint;
  /** Told which of them it does name, before their links are asked anything. */
  open: (joints: readonly Joint[]) => void;
  warn: (message: string) => void;
  report: (report: Report & { actuators: string[] }) => void;
}

/** A motion from its message to its start. */
interface Pending {
  /** Unknown until the payload has been read. */
  joints?: Joint[];
  steering: Steering;
  cancelled: boolean;
}

interface Started {
  motion: Motion;
  ended: Promise<Outcome>;
}

let lastId = 0;

/** The motions of one `ak-motion` node. Those of different actuators run side by side. */
export class Conductor {
  private readonly pending = new Set<Pending>();
  private readonly turns: Turns;
  private reading = 0;

  constructor(private readonly clock: Clock) {
    this.turns = new Turns(clock);
  }

  /** Settles when the motion has ended. One that is refused has sent nothing, and leaves the last one running. */
  async run(request: Request): Promise<Outcome> {
    const pending: Pending = { steering: {}, cancelled: false };
    this.pending.add(pending);
    let started: Started | undefined;
    try {
      started = await this.start(request, pending);
    } catch (error) {
      if (error instanceof Overtaken) return 'superseded';
      throw error;
    } finally {
      this.pending.delete(pending);
    }
    return started ? this.watch(started, request.report) : 'superseded';
  }

  /**
   * Acts on the motions of this node, and on any other that `own` is in. With `only`, on the latter alone. A stop also
   * reaches actuators that are holding the end of their motion.
   */
  async control(control: Control, all: readonly Joint[], own?: Joint, only = false): Promise<void> {
    const joints = all.filter((joint) => joint === own || (!only && joint.commander === this));
    const pending = [...this.pending].filter((motion) => !only || !own || (motion.joints?.includes(own) ?? true));
    const motions = [...new Set(joints.map(motionOf))].filter((motion) => motion !== undefined);
    if (control === 'stop') {
      for (const motion of pending) motion.cancelled = true;
      const stopped = new Set([...joints, ...motions.flatMap((motion) => motion.joints)]);
      await Promise.all([...stopped].map((joint) => asking(joint, joint.stop('stop'))));
      return;
    }
    const steering = typeof control === 'string' ? { paused: control === 'pause' } : control;
    for (const motion of pending) Object.assign(motion.steering, steering);
    for (const motion of motions) motion.steer(steering);
  }

  /** Drops what has not started, and stops what it has set going. */
  async close(all: readonly Joint[]): Promise<void> {
    for (const motion of this.pending) motion.cancelled = true;
    await Promise.allSettled(all.filter(({ commander }) => commander === this).map((joint) => joint.stop('interrupt')));
  }

  private async start(request: Request, pending: Pending): Promise<Started | undefined> {
    const { payload, options, ttl, all, own } = request;
    const receivedAt = this.clock.now();
    const frozen = new Set<Joint>();
    const checkWanted = (): void => {
      const { cancelled, joints } = pending;
      if (cancelled || joints?.some((joint) => lastAsked(joint) > receivedAt)) throw new Overtaken();
      // A message that has sat through a freeze is refused, however long it then takes to read.
      for (const joint of joints ?? all) if (joint.connection.stale) frozen.add(joint);
      const late = joints?.find((joint) => frozen.has(joint));
      if (late) throw frozenError(late);
    };
    const roster = { all: all.map(({ config }) => config), own: own?.config, units: options.units };
    const script = await this.read(readScript(payload, roster), checkWanted);
    const joints = (pending.joints = script.actuators.map((config) => all[roster.all.indexOf(config)]));
    checkWanted();
    request.open(joints);

    const turn = await this.turns.take(joints.map(({ config }) => config.id));
    if (!turn) return undefined;
    const id = ++lastId;
    const check = (): void => {
      if (turn.lost()) throw new Overtaken();
      checkWanted();
    };
    try {
      check();
      const loaded = await load({ id, script, joints, options, ttl, check });
      check();
      const motion = new Motion(loaded, this.clock, pending.steering);
      const ended = motion.play(receivedAt);
      for (const joint of joints) joint.commander = this;
      this.pending.delete(pending);
      if (script.kind === 'trajectory') script.warnings.forEach((warning) => request.warn(warning));
      return { motion, ended };
    } catch (error) {
      const lines = new Set(joints.map(({ connection }) => connection));
      for (const line of lines) line.call('motionAbort', { motion: id }).catch(() => undefined);
      throw error;
    } finally {
      turn.end();
    }
  }

  /** Most payloads are read in their first slice. Only the others count toward the bound. */
  private async read(work: Work<Script>, check: () => void): Promise<Script> {
    let slices = 0;
    try {
      return await inSlices(work, () => {
        if (++slices === 2 && ++this.reading > MOST_READING) {
          throw new AkError('AK_LIMIT', `${MOST_READING} trajectories are being read already; send fewer at a time`);
        }
        check();
      });
    } finally {
      if (slices >= 2) this.reading -= 1;
    }
  }

  private async watch({ motion, ended }: Started, tell: Request['report']): Promise<Outcome> {
    const actuators = motion.joints.map(({ config }) => config.name);
    let last: Report | undefined;
    let cancel = (): void => undefined;
    const tick = (): void => {
      const report = motion.report();
      if (report.state !== 'paused' || last?.state !== 'paused') tell({ ...report, actuators });
      last = report;
      cancel = this.clock.at(this.clock.now() + REPORT_PERIOD, tick);
    };
    tick();
    let outcome: Outcome | undefined;
    try {
      return (outcome = await ended);
    } finally {
      cancel();
      const report = { ...motion.report(), actuators };
      if (outcome === 'done') tell({ ...report, state: 'done', progress: 1, time: report.duration });
      else if (!motion.replaced) tell({ ...report, state: 'stopped' });
    }
  }
}
