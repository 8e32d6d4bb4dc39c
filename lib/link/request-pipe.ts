import { deserialize, serialize } from 'node:v8';
import type { ToLink } from './protocol';

// Requests reach the link on its standard input, which is quicker than Node's own channel.
// Each is a letter for its encoding, eight hex digits of length, and a body.
const JSON_TEXT = 'J';
const CLONE = 'C';
const HEADER = 9;

/** These hold only text and finite numbers, and are the ones whose delay matters. */
function isPlain(message: ToLink): boolean {
  return (
    message.type === 'beat' || (message.type === 'call' && (message.name === 'command' || message.name === 'stop'))
  );
}

function header(encoding: string, length: number): string {
  return encoding + length.toString(16).padStart(HEADER - 1, '0');
}

export function encodeRequest(message: ToLink): string | Buffer {
  if (isPlain(message)) {
    const text = JSON.stringify(message);
    return header(JSON_TEXT, Buffer.byteLength(text)) + text;
  }
  const body = serialize(message);
  return Buffer.concat([Buffer.from(header(CLONE, body.length)), body]);
}

/** Takes the stream in any chunking. It keeps no reference to a chunk, so the caller may reuse its buffer. */
export class RequestReader {
  private parts: Buffer[] = [];
  private held = 0;
  private needed = HEADER;

  constructor(private readonly receive: (message: ToLink) => void) {}

  push(chunk: Buffer): void {
    this.held += chunk.length;
    if (this.held < this.needed) return void this.parts.push(Buffer.from(chunk));
    const bytes = this.parts.length === 0 ? chunk : Buffer.concat([...this.parts, chunk]);
    const messages: ToLink[] = [];
    let start = 0;
    for (;;) {
      const left = bytes.length - start;
      this.needed = HEADER + (left < HEADER ? 0 : parseInt(bytes.toString('latin1', start + 1, start + HEADER), 16));
      if (left < this.needed) break;
      const [from, to] = [start + HEADER, start + this.needed];
      const isText = bytes[start] === JSON_TEXT.charCodeAt(0);
      // A cloned typed array is a view of the bytes that it was read from.
      const message: unknown = isText
        ? JSON.parse(bytes.toString('utf8', from, to))
        : deserialize(Buffer.from(bytes.subarray(from, to)));
      messages.push(message as ToLink);
      start = to;
    }
    this.held = bytes.length - start;
    this.parts = this.held === 0 ? [] : [Buffer.from(bytes.subarray(start))];
    for (const message of messages) this.receive(message);
  }
}
