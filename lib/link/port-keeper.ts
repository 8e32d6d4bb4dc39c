import type { Clock } from '../clock';
import { messageOf, type Problem } from '../errors';
import { PortError } from '../transport/transport';
import type { PortEvents } from './connection';

/** In ms. */
const FIRST_RETRY = 100;
const LONGEST_RETRY = 1000;

const OPENING: Problem = { code: 'connecting', message: 'The port is still being opened.' };

/** Opens a port, and opens it again whenever it is lost. */
export class PortKeeper<Port extends { close(): Promise<void> }> {
  /** Present while it is open. */
  port?: Port;
  /** Present while it is not. */
  problem?: Problem = OPENING;
  private retry = FIRST_RETRY;
  private cancelRetry: () => void;
  private opening?: Promise<void>;
  private closed = false;

  constructor(
    private readonly clock: Clock,
    private readonly open: (lost: (problem: Problem) => void) => Promise<Port>,
    private readonly events: PortEvents,
  ) {
    this.cancelRetry = this.attemptIn(0);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.cancelRetry();
    await this.opening;
    const { port } = this;
    this.port = undefined;
    await port?.close();
  }

  private attemptIn(ms: number): () => void {
    return this.clock.at(this.clock.now() + ms, () => {
      this.opening = this.attempt();
    });
  }

  private async attempt(): Promise<void> {
    try {
      this.port = await this.open((problem) => this.down(problem));
    } catch (error) {
      const failed = { code: 'port-failed', message: `The port could not be opened: ${messageOf(error)}` };
      return this.down(error instanceof PortError ? error.problem : failed);
    }
    this.problem = undefined;
    this.retry = FIRST_RETRY;
    if (!this.closed) this.events.opened();
  }

  private down(problem: Problem): void {
    this.port = undefined;
    this.problem = problem;
    if (this.closed) return;
    this.cancelRetry = this.attemptIn(this.retry);
    this.retry = Math.min(2 * this.retry, LONGEST_RETRY);
    this.events.down(problem);
  }
}
