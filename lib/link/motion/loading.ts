import type { Gains } from '../../actuator/setpoint';
import { type MotionOptions, gainsOf } from '../../motion/options';
import { type Stance, planScript } from '../../motion/plan';
import type { Script } from '../../motion/script';
import { inSlices } from '../../motion/slices';
import { type Joint, announce, asking } from './joint';
import type { Location } from './locate';
import type { Loaded } from './motion';
import { partsOf } from './parts';

/** Ends the work on a motion that a stop or a newer command has overtaken. It is no failure. */
export class Overtaken extends Error {}

export interface Order {
  id: number;
  script: Script;
  joints: Joint[];
  options: MotionOptions;
  ttl?: number;
  /** Throws if the motion is no longer wanted. */
  check: () => void;
}

/** MIT fields carry velocity and torque too, so a drive that takes both kinds of command gets those. */
function gainsFor({ config }: Joint, options: MotionOptions): Gains | undefined {
  const takesMit = config.firmware === 'mit' || (config.firmware === 'v3' && config.via === 'can');
  return takesMit ? gainsOf(options, config) : undefined;
}

/** Makes sure that every actuator can move, plans and checks the motion, and loads it into the links. Nothing moves. */
export async function load({ id, script, joints, options, ttl, check }: Order): Promise<Loaded> {
  const gains = joints.map((joint) => gainsFor(joint, options));
  const locateAll = (): Promise<(Stance & Location)[]> =>
    Promise.all(joints.map((joint, axis) => locate(joint, gains[axis])));
  const stances = await locateAll();
  const plan = await inSlices(planScript(script, stances, options), check);

  const parts = joints.map(() => 0);
  for (const [axis, joint] of joints.entries()) {
    // One at a time, so that a stop never queues behind more than one part.
    for (const part of partsOf(plan.axes[axis])) {
      check();
      await asking(joint, joint.connection.call('motionLoad', { motion: id, id: joint.config.id, part }));
      parts[axis] += 1;
    }
  }
  const locations = parts[0] > 0 ? await locateAll() : stances;
  return { id, joints, plan, locations, gains, parts, speed: options.speed, ttl };
}

async function locate(joint: Joint, gains?: Gains): Promise<Stance & Location> {
  announce(joint);
  const location = await asking(joint, joint.connection.call('motionLocate', { id: joint.config.id, gains }));
  if (!location) throw new Overtaken();
  return location;
}
