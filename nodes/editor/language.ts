import chinese from './locales/zh-CN/causes.json';

/** The words under `form.<key>` in the node's catalogue, with each `{name}` filled in. Empty if there are none. */
export type Translate = (key: string, parts?: Record<string, string | number>) => string;

/** The runtime explains in English. These give its sentences in other languages, with `{name}` for what varies. */
const CAUSES: Record<string, Record<string, string> | undefined> = { 'zh-CN': chinese };

// Not left to i18next, so that nothing in a user's text is ever read as a directive.
function fill(template: string, parts: Record<string, string | number> = {}): string {
  return template.replace(/\{(\w+)\}/g, (whole, name: string) => String(parts[name] ?? whole));
}

export function translatorOf(node: EditorNode): Translate {
  return (key, parts) => {
    const words = node._def._(`form.${key}`);
    return words === `form.${key}` ? '' : fill(words, parts);
  };
}

/** A status text or a fault's code, as Node-RED would show it under a node. */
export function statusWords(node: EditorNode, text: string): string {
  // A dot or a colon would lead the look-up elsewhere.
  return /[.:]/.test(text) ? text : node._def._(text);
}

/** One of the runtime's sentences in the editor's language, or as it is when there is no translation. */
export function translateCause(sentence: string): string {
  for (const [english, translated] of Object.entries(CAUSES[RED.i18n.lang()] ?? {})) {
    const pattern = english.replace(/[.*+?^$()|[\]\\]/g, '\\$&').replace(/\{(\w+)\}/g, '(?<$1>.*)');
    const match = new RegExp(`^${pattern}$`, 's').exec(sentence);
    if (match) return fill(translated, match.groups);
  }
  return sentence;
}
