import type { Outcome } from '../../control/job';

/** Enough that a few commands in a row each get their frame. */
const MOST_IN_FLIGHT = 8;

interface Held {
  send: () => Promise<Outcome>;
  resolve: (outcome: Outcome | Promise<Outcome>) => void;
}

/** Keeps a flood of commands out of the pipe to the link: a few are under way, and of the rest only the newest is kept. */
export class CommandQueue {
  private inFlight = 0;
  private held?: Held;

  get busy(): boolean {
    return this.inFlight > 0;
  }

  push(send: () => Promise<Outcome>): Promise<Outcome> {
    if (this.inFlight < MOST_IN_FLIGHT) return this.dispatch(send);
    this.drop();
    return new Promise((resolve) => (this.held = { send, resolve }));
  }

  /** Sends the held command now, so that what follows does not overtake it. */
  flush(): void {
    const { held } = this;
    this.held = undefined;
    held?.resolve(this.dispatch(held.send));
  }

  drop(): void {
    this.held?.resolve('superseded');
    this.held = undefined;
  }

  private async dispatch(send: () => Promise<Outcome>): Promise<Outcome> {
    this.inFlight++;
    try {
      return await send();
    } finally {
      if (--this.inFlight < MOST_IN_FLIGHT) this.flush();
    }
  }
}
