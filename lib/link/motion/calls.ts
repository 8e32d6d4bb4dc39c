import type { Gains } from '../../actuator/setpoint';
import type { Reach } from '../../motion/check';
import type { Link } from '../link';
import type { Handler } from '../protocol';
import { type Location, locate, reachOf } from './locate';
import { type Cue, type Ending, Player, type Timing } from './player';
import type { Part } from './stage';

export interface MotionCalls {
  /** Undefined when another request took its place. */
  motionLocate: Handler<{ id: string; gains?: Gains }, (Location & { reach: Reach }) | undefined>;
  /** Moves nothing. */
  motionLoad: Handler<{ motion: number; id: string; part: Part }, void>;
  /** Answered when the motion ends. */
  motionPlay: Handler<{ motion: number; cues: Cue[] } & Timing, Ending>;
  motionSteer: Handler<{ motion: number } & Timing, void>;
  /** Forgets what was loaded, and stops what is still playing. */
  motionAbort: Handler<{ motion: number }, void>;
}

export function motionCalls(link: Link): MotionCalls {
  const player = new Player(link.clock, (id) => link.supervisor(id));
  return {
    async motionLocate({ id, gains }, { at }) {
      const supervisor = link.supervisor(id);
      const location = await locate(supervisor, link.clock, at);
      return location && { ...location, reach: reachOf(supervisor, location.position, gains) };
    },
    motionLoad: ({ motion, id, part }) => player.stage.load(motion, id, part),
    motionPlay: ({ motion, cues, ...timing }) => new Promise((end) => player.play(motion, cues, timing, end)),
    motionSteer: ({ motion, ...timing }) => player.steer(motion, timing),
    motionAbort: ({ motion }) => player.abort(motion),
  };
}
