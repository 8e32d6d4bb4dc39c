import { closeSync, ftruncateSync, mkdirSync, openSync, statSync, writeSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';

export interface Destination {
  /** Absolute. A folder, if it is one or ends in a separator. */
  path: string;
  /** For a file in a folder. */
  datedName: string;
}

const MOST_NAMESAKES = 10_000;

/** A new file that holds whole lines only. Every call blocks, so it belongs in a process that does nothing else. */
export class RecordingFile {
  readonly path: string;
  bytes = 0;
  private readonly descriptor: number;

  /** A name that is taken gets a number. */
  constructor({ path, datedName }: Destination) {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile() && !existing.isDirectory()) throw new Error('it is a device or a pipe');
    const wanted = existing?.isDirectory() || /[/\\]$/.test(path) ? join(path, datedName) : path;
    mkdirSync(dirname(wanted), { recursive: true });
    const extension = extname(wanted);
    const stem = wanted.slice(0, wanted.length - extension.length);
    for (let number = 1; ; number++) {
      this.path = number === 1 ? wanted : `${stem}-${number}${extension}`;
      try {
        this.descriptor = openSync(this.path, 'wx');
        return;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST' || number === MOST_NAMESAKES) throw error;
      }
    }
  }

  /** Writes all of the text, or throws and leaves none of it. */
  append(text: string): void {
    const bytes = Buffer.from(text);
    try {
      for (let done = 0; done < bytes.length;) {
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, this.bytes + done);
      }
    } catch (error) {
      ftruncateSync(this.descriptor, this.bytes);
      throw error;
    }
    this.bytes += bytes.length;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
