import type { CanFrame } from '../codec/frame';
import { maxId } from './frame-limits';

/** Characters. A frame takes about 60. */
const MAX_MESSAGE = 256;
/** An id is extended only when written with exactly 8 digits. */
const FRAME = /^frame ([\da-f]{8}|[\da-f]{1,3}) \d+\.\d+(?: +((?:[\da-f]{2}){1,8}))?$/i;
const BUS_ERROR = /^error ([\da-f]{3,8}) \d+\.\d+$/i;

export function encodeSocketcand({ id, extended, data }: CanFrame): string {
  let text = `< send ${hex(id, extended ? 8 : 3)} ${data.length} `;
  for (const byte of data) text += `${hex(byte, 2)} `;
  return `${text}>`;
}

function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

export interface SocketcandListener {
  frame(frame: CanFrame): void;
  /** The class bits of a SocketCAN error frame. */
  errorFrame(classes: number): void;
  /** `hi`, `ok`, `echo`, or `error` and its text. */
  reply(text: string): void;
  noise(bytes: number): void;
}

/** Splits what a socketcand server sends, in chunks of any size, into its `< … >` messages. */
export class SocketcandParser {
  /** An unfinished message, from its `<`. */
  private held = '';

  constructor(private readonly listener: SocketcandListener) {}

  push(chunk: string): void {
    const pieces = (this.held + chunk).split('>');
    const rest = pieces.pop() as string;
    for (const piece of pieces) {
      const message = this.dropNoise(piece);
      if (message === '' || !this.read(message.slice(1).trim())) this.listener.noise(message.length + 1);
    }
    this.held = this.dropNoise(rest);
  }

  /** Returns what follows the last `<`, if that can be a message, and counts the rest. */
  private dropNoise(text: string): string {
    const start = text.lastIndexOf('<');
    const kept = start >= 0 && text.length - start <= MAX_MESSAGE ? text.slice(start) : '';
    if (kept.length < text.length) this.listener.noise(text.length - kept.length);
    return kept;
  }

  private read(message: string): boolean {
    const frame = FRAME.exec(message);
    if (frame) {
      const id = parseInt(frame[1], 16);
      const extended = frame[1].length === 8;
      if (id > maxId(extended)) return false;
      this.listener.frame({ id, extended, data: new Uint8Array(Buffer.from(frame[2] ?? '', 'hex')) });
      return true;
    }
    const error = BUS_ERROR.exec(message);
    if (error) this.listener.errorFrame(parseInt(error[1], 16));
    else if (/^(hi|ok|echo|error( [ -~]*)?)$/.test(message)) this.listener.reply(message);
    else return false;
    return true;
  }
}
