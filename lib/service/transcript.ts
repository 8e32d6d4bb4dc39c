import type { Dialogue } from './dialogue';

const MAX_CHARACTERS = 256 * 1024;
/** A drive that has been silent for this many milliseconds has finished its answer. */
const QUIET = 200;
const FIRST_WORD_TIMEOUT = 1000;

/** What a drive prints on its console from now until `close`. */
export class Transcript {
  /** The oldest text was dropped. */
  truncated = false;
  readonly close: () => void;
  private printed = '';

  /** The MIT firmware prints its own line ends, as LF CR. The servo firmware sends each line as a frame. */
  constructor(
    private readonly drive: Dialogue,
    framesAreLines: boolean,
  ) {
    this.close = drive.listen((reply) => {
      if (reply.type !== 'print') return;
      const text = reply.text.replace(/[\r\0]/g, '');
      this.printed += framesAreLines && !text.endsWith('\n') ? `${text}\n` : text;
      if (this.printed.length <= MAX_CHARACTERS) return;
      this.printed = this.printed.slice(-MAX_CHARACTERS / 2);
      this.truncated = true;
    });
  }

  get text(): string {
    return this.printed;
  }

  /** Sends a command, and resolves with what is printed until the drive falls silent, or for `longest` ms. */
  async say(text: string, longest = 3000): Promise<string> {
    const { drive } = this;
    const start = this.printed.length;
    const deadline = drive.clock.now() + longest;
    const printed = ({ type }: { type: string }): true | undefined => type === 'print' || undefined;
    let talking = await drive.exchange({ type: 'console', text }, FIRST_WORD_TIMEOUT, printed);
    while (talking && drive.clock.now() < deadline) talking = await drive.exchange(undefined, QUIET, printed);
    return this.printed.slice(start);
  }

  /** Whether the console answers `ping`. The answer is kept out of the text. */
  async ping(): Promise<boolean> {
    const pong = await this.drive.exchange({ type: 'console', text: 'ping' }, FIRST_WORD_TIMEOUT, (reply) =>
      reply.type === 'print' && reply.text.trim() === 'pong' ? true : undefined,
    );
    if (pong) this.printed = this.printed.replace(/pong\n$/, '');
    return pong ?? false;
  }
}

/** Runs `talk` with a transcript, which is closed afterwards. */
export async function withTranscript<T>(
  drive: Dialogue,
  framesAreLines: boolean,
  talk: (transcript: Transcript) => Promise<T>,
): Promise<T> {
  const transcript = new Transcript(drive, framesAreLines);
  try {
    return await talk(transcript);
  } finally {
    transcript.close();
  }
}
