import { XMLBuilder, XMLParser, XMLValidator } from 'fast-xml-parser';
import { badInput, isFields } from '../actuator/payload';
import { quote } from '../actuator/quantity';
import { type BlockKind, checkParameter, PARAMETER_FIELDS, type ParameterValues } from '../codec/serial';
import { messageOf } from '../errors';
import { formatParameterNumber, parseParameterNumbers } from './parameter-numbers';
import { decodeText, detectEncoding } from './text';

/** A .McParams or .AppParams file, as the vendor's tool writes them. */
export interface ParameterFile {
  kind: BlockKind;
  values: ParameterValues;
  /** Elements that are not among the drive's known parameters, such as the motor's description. */
  extras: Record<string, string>;
  /** The comment above the root element. A backup says there which drive it came from. */
  comment?: string;
}

export const EXTENSIONS: Record<BlockKind, string> = { motor: '.McParams', app: '.AppParams' };

const ROOTS: Record<BlockKind, string> = { motor: 'MCConfiguration', app: 'APPConfiguration' };
const MAX_BYTES = 1_000_000;
/** The vendor's files have 160 at most. */
const MAX_ELEMENTS = 2000;
const EXPECTED = "a .McParams or .AppParams file from the vendor's tool or from ak-drive";
const COMMENT = '#comment';

/** `name` is what errors call the file. */
export function parseParameterFile(input: string | Uint8Array, name = 'The file'): ParameterFile {
  const size = typeof input === 'string' ? Buffer.byteLength(input) : input.length;
  if (size > MAX_BYTES) throw badInput(`${name} has ${size} bytes, over the limit of 1 MB. Send ${EXPECTED}.`);
  try {
    return parse(decodeXml(input));
  } catch (error) {
    throw badInput(`${name} cannot be read: ${messageOf(error)}`);
  }
}

export function formatParameterFile({ kind, values, extras, comment }: ParameterFile): string {
  const numbers = Object.entries(values)
    .filter(([, value]) => Number.isFinite(value))
    .map(([name, value]) => [name, formatParameterNumber(value, PARAMETER_FIELDS[kind].get(name)?.type === 'f32')]);
  const builder = new XMLBuilder({ format: true, indentBy: '    ', ignoreAttributes: false, commentPropName: COMMENT });
  return builder.build({
    '?xml': { '@_version': '1.0', '@_encoding': 'UTF-8' },
    // Two dashes would end the comment.
    ...(comment === undefined ? {} : { [COMMENT]: comment.replace(/-(?=-|$)/g, '- ') }),
    [ROOTS[kind]]: Object.fromEntries([...numbers, ...Object.entries(extras)]) as Record<string, string>,
  });
}

/** A Chinese or Japanese Windows saves in a code page that only the file's declaration can tell. */
function decodeXml(input: string | Uint8Array): string {
  const text = decodeText(input);
  if (typeof input === 'string' && /^\uFFFD{0,2}\0?<\0/.test(text)) {
    throw new Error('it is UTF-16 that was read as UTF-8. Set the node that reads it to give a Buffer.');
  }
  const declared = /^<\?xml[^>]{0,40}encoding=["']([\w-]{1,20})["']/.exec(text)?.[1];
  if (typeof input === 'string' || !declared || detectEncoding(input) !== 'windows-1252') return text;
  try {
    const decoder = new TextDecoder(declared);
    return /^utf|1252/.test(decoder.encoding) ? text : decoder.decode(input);
  } catch {
    // Under a name such as "ANSI", only the notes are in doubt.
    return text;
  }
}

function parse(text: string): ParameterFile {
  const document = parseXml(text);
  const [root = '', ...others] = Object.keys(document);
  const kind = (Object.keys(ROOTS) as BlockKind[]).find((key) => ROOTS[key] === root);
  if (!kind) throw new Error(`its root element is ${quote(root)}, so it is another kind of XML. Send ${EXPECTED}.`);
  const [elements, ...repeats] = document[root];
  if (others.length + repeats.length > 0) throw new Error('it holds several files. Send them one at a time.');

  const texts = Object.entries(isFields(elements) ? (elements as Record<string, unknown[]>) : {})
    .filter(([name]) => !name.startsWith('#'))
    .map(([name, found]) => [name, onlyText(name, found)] as const);
  const values = parseParameterNumbers(texts.filter(([name]) => PARAMETER_FIELDS[kind].has(name)));
  if (Object.keys(values).length === 0) throw new Error(`<${root}> holds no parameters. Send ${EXPECTED}.`);
  for (const [name, value] of Object.entries(values)) checkParameter(kind, name, value);

  const extras = Object.fromEntries(texts.filter(([name]) => !PARAMETER_FIELDS[kind].has(name)));
  const comment = /^\s*(?:<\?[^>]*>\s*)?<!--([^]*?)-->/.exec(text)?.[1];
  return { kind, values, extras, ...(comment === undefined ? {} : { comment }) };
}

function parseXml(text: string): Record<string, unknown[]> {
  // Old editors end a file with Ctrl-Z, and interrupted ones with zeros.
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end -= 1;
  const xml = text.slice(0, end).trimStart();
  if (xml === '') throw new Error(`it is empty. Send ${EXPECTED}.`);
  if (!xml.startsWith('<')) {
    throw new Error(`it starts with ${quote(xml.slice(0, 20))}, so it is not XML. Send the contents of ${EXPECTED}.`);
  }
  if (xml.includes('<!ENTITY')) throw new Error(`it declares XML entities, which ${EXPECTED} never does.`);
  if (xml.split('<', 2 * MAX_ELEMENTS + 1).length > 2 * MAX_ELEMENTS) {
    throw new Error(`it has over ${MAX_ELEMENTS} elements. Send ${EXPECTED}.`);
  }
  if (/<[^!<>][^<>]{1000}/.test(xml)) throw new Error(`it has a tag of over 1000 characters. Send ${EXPECTED}.`);
  const verdict = XMLValidator.validate(xml);
  if (verdict !== true) {
    const { line, msg } = verdict.err;
    throw new Error(`it is damaged or cut short (line ${line}: ${msg.slice(0, 100)}). Export it again.`);
  }
  const parser = new XMLParser({
    ignoreDeclaration: true,
    ignorePiTags: true,
    parseTagValue: false,
    htmlEntities: true,
    isArray: () => true,
  });
  return parser.parse(xml) as Record<string, unknown[]>;
}

function onlyText(name: string, found: unknown[]): string {
  const [first] = found;
  if (typeof first !== 'string') throw new Error(`${quote(name)} holds markup where its value should be.`);
  if (found.some((other) => other !== first)) throw new Error(`${quote(name)} has two different values. Remove one.`);
  return first;
}

/** The name for an export. One left by a file of the other kind gets this kind's extension, so as not to replace it. */
export function exportName(kind: BlockKind, stem: string, given?: string): string {
  if (given === undefined) return stem + EXTENSIONS[kind];
  const other = EXTENSIONS[kind === 'motor' ? 'app' : 'motor'];
  return given.toLowerCase().endsWith(other.toLowerCase()) ? given.slice(0, -other.length) + EXTENSIONS[kind] : given;
}
