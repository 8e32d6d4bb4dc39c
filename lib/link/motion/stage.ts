import { AkError } from '../../errors';
import { Course, type Leg, type Route } from '../../motion/route';
import type { Track } from '../../motion/track';

/** A piece of one axis's route or track, small enough to be read between two setpoints. */
export type Part = { legs: Leg[]; of: keyof Route } | { rows: Track; offset: number; total: number };

interface Loaded {
  route: Route;
  track?: Track;
  parts: number;
}

/** Collects the parts of motions that have not started. Each stays until its motion is played or aborted. */
export class Stage {
  private readonly motions = new Map<number, Map<string, Loaded>>();

  load(motion: number, id: string, part: Part): void {
    const axes = this.motions.get(motion) ?? new Map<string, Loaded>();
    const axis = axes.get(id) ?? { route: { first: [], repeat: [] }, parts: 0 };
    this.motions.set(motion, axes.set(id, axis));
    axis.parts += 1;
    if ('legs' in part) return void axis.route[part.of].push(...part.legs);

    const { rows, offset, total } = part;
    const column = (): Float64Array => new Float64Array(total);
    axis.track ??= { time: column(), position: column(), velocity: column(), torque: rows.torque && column() };
    axis.track.time.set(rows.time, offset);
    axis.track.position.set(rows.position, offset);
    axis.track.velocity.set(rows.velocity, offset);
    axis.track.torque?.set(rows.torque ?? [], offset);
  }

  /** `parts` is how many were sent. A link process that has been restarted since has fewer. */
  course(motion: number, id: string, approach: Leg, parts: number): Course {
    const loaded = this.motions.get(motion)?.get(id);
    if ((loaded?.parts ?? 0) !== parts)
      throw new AkError('AK_OFFLINE', 'its link restarted during loading; send it again');
    const { first = [], repeat = [] } = loaded?.route ?? {};
    return new Course({ first: [approach, ...first], repeat }, loaded?.track);
  }

  clear(motion: number): void {
    this.motions.delete(motion);
  }
}
