import { isUtf8 } from 'node:buffer';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** How much of a file is searched for the zero bytes that give UTF-16 away. */
const SNIFFED_BYTES = 1024;

// Windows-1252 from 0x80 to 0x9F. TextDecoder cannot be used: Node 20 decodes that name as Latin-1.
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The text of a user's file, without its byte-order mark, whichever way it was saved. */
export function decodeText(input: string | Uint8Array): string {
  if (typeof input === 'string') return withoutMark(input);
  const encoding = markedEncoding(input) ?? (isUtf8(input) ? 'utf-8' : 'windows-1252');
  return withoutMark(createDecoder(encoding)(input, true));
}

/** The encoding of a file that starts with `head`, which may end in the middle of a character. */
export function detectEncoding(head: Uint8Array): Encoding {
  const marked = markedEncoding(head);
  if (marked) return marked;
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(head, { stream: true });
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

/** Decodes a file chunk by chunk, dropping its byte-order mark. Characters may straddle chunks. */
export function createDecoder(encoding: Encoding): (chunk: Uint8Array, last?: boolean) => string {
  if (encoding === 'windows-1252') return decodeWindows1252;
  const decoder = new TextDecoder(encoding);
  return (chunk, last = false) => decoder.decode(chunk, { stream: !last });
}

function markedEncoding(head: Uint8Array): Encoding | undefined {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return 'utf-8';
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';

  // Our files are mostly ASCII, so in UTF-16 most pairs of bytes hold one zero, always on the same side.
  const pairs = Math.min(head.length, SNIFFED_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at < pairs * 2; at += 2) {
    if (head[at] !== 0 && head[at + 1] === 0) little += 1;
    if (head[at] === 0 && head[at + 1] !== 0) big += 1;
  }
  if (little > pairs / 2) return 'utf-16le';
  if (big > pairs / 2) return 'utf-16be';
  return undefined;
}

function decodeWindows1252(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_EXTRAS[character.charCodeAt(0) - 0x80]);
}

function withoutMark(text: string): string {
  return text.replace(/^\uFEFF+/, '');
}
