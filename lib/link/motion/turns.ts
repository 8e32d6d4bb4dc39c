import type { Clock } from '../../clock';

/** A motion that has been loading for this many ms gives way to a newer one. Sooner, and a flood would start none. */
const PATIENCE = 200;

export interface Turn {
  /** A newer motion has taken its place. */
  lost(): boolean;
  end(): void;
}

/** Lets one motion of a set of actuators load at a time. Of those that come meanwhile, only the newest is kept. */
export class Turns {
  private readonly busy = new Map<string, { next?: (turn?: Turn) => void }>();

  constructor(private readonly clock: Clock) {}

  /** Undefined when a newer motion came before its turn did. */
  take(ids: readonly string[]): Promise<Turn | undefined> {
    const key = JSON.stringify(ids.toSorted());
    const queue = this.busy.get(key);
    if (!queue) return Promise.resolve(this.grant(key));
    queue.next?.(undefined);
    return new Promise((resolve) => (queue.next = resolve));
  }

  private grant(key: string): Turn {
    const queue: { next?: (turn?: Turn) => void } = {};
    const since = this.clock.now();
    this.busy.set(key, queue);
    return {
      lost: () => queue.next !== undefined && this.clock.now() - since > PATIENCE,
      end: () => {
        this.busy.delete(key);
        queue.next?.(this.grant(key));
      },
    };
  }
}
