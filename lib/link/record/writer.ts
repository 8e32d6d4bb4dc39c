import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { AkError } from '../../errors';
import type { Destination } from '../../files/recording-file';
import { within } from '../../transport/timeouts';
import type { FromWriter, ToWriter } from './writer-main';

/** Characters that may be waiting for the disk: 15 s of a full bus. */
export const MOST_WAITING = 4_000_000;
/** In ms, for the disk to open the file, and to finish. */
export const PATIENCE = 5000;

/** A recording's file, as Node-RED's process sees it. No call waits for the disk, but for `close`, within a bound. */
export class Writer {
  /** Settles once the file exists, or cannot be made. */
  readonly opened: Promise<void>;
  path: string;
  /** What the disk has taken. */
  rows = 0;
  bytes = 0;
  private readonly child: ChildProcess;
  private readonly waiting: { rows: number; size: number }[] = [];
  private waitingSize = 0;
  private state: 'opening' | 'open' | 'ended' = 'opening';
  private readonly ended: Promise<void>;
  private settleOpened!: (failure?: AkError) => void;
  private settleEnded!: () => void;

  /** `failed` is called at most once, and nothing is written after it. */
  constructor(
    destination: Destination,
    private readonly failed: (failure: AkError) => void,
  ) {
    this.path = destination.path;
    this.ended = new Promise((resolve) => (this.settleEnded = resolve));
    this.opened = new Promise(
      (resolve, reject) => (this.settleOpened = (failure) => (failure ? reject(failure) : resolve())),
    );
    this.child = fork(join(__dirname, 'writer-main.js'), [], {
      execArgv: ['--max-semi-space-size=1'],
      env: { ...process.env, NODE_OPTIONS: undefined },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.on('message', (answer: FromWriter) => this.receive(answer));
    this.child.on('error', ({ message }) => this.end(this.failure('AK_OFFLINE', message)));
    this.child.on('disconnect', () => this.end(this.failure('AK_OFFLINE', 'the process that writes it has ended')));
    this.send({ type: 'open', destination });
    // Twice the patience, since the process has to start first.
    void within(2 * PATIENCE, this.opened).then(() => this.state === 'opening' && this.giveUp());
  }

  /** Returns false, and drops the text, when too much is waiting already. */
  write(text: string, rows: number): boolean {
    if (this.state === 'ended' || this.waitingSize + text.length > MOST_WAITING) return false;
    this.waiting.push({ rows, size: text.length });
    this.waitingSize += text.length;
    this.send({ type: 'write', text });
    return true;
  }

  async close(): Promise<void> {
    this.send({ type: 'close' });
    if (!(await within(PATIENCE, this.ended))) this.giveUp();
  }

  private giveUp(): void {
    // Once it is writing, a kill could cut a line in two. It ends by itself when the disk lets it.
    if (this.state === 'opening') this.child.kill('SIGKILL');
    this.end(this.failure('AK_TIMEOUT', 'the disk does not answer. Check it, or record to another'));
  }

  private receive(answer: FromWriter): void {
    if (this.state === 'ended') return;
    if (answer.type === 'opened') {
      this.state = 'open';
      this.path = answer.path;
      this.settleOpened();
    } else if (answer.type === 'written') {
      const { rows = 0, size = 0 } = this.waiting.shift() ?? {};
      this.rows += rows;
      this.waitingSize -= size;
      this.bytes = answer.bytes;
    } else if (answer.type === 'closed') this.end();
    else if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(answer.code ?? '')) {
      this.end(this.failure('AK_LIMIT', `the disk is full (${answer.code}). Make room, or record to another`));
    } else {
      const code = this.state === 'opening' ? 'AK_BAD_CONFIG' : 'AK_OFFLINE';
      this.end(this.failure(code, `${answer.message}. Choose a file or folder that Node-RED may write to`));
    }
  }

  private failure(code: AkError['code'], cause: string): AkError {
    return new AkError(code, `cannot write ${this.path}: ${cause}`);
  }

  private send(request: ToWriter): void {
    if (this.child.connected) this.child.send(request, () => undefined);
  }

  private end(failure?: AkError): void {
    if (this.state === 'ended') return;
    this.state = 'ended';
    if (this.child.connected) this.child.disconnect();
    this.child.unref();
    this.settleOpened(failure);
    if (failure) this.failed(failure);
    this.settleEnded();
  }
}
