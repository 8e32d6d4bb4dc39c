import { flagSetting, type RawSettings } from '../../lib/actuator/setting';
import type { Field } from './field';

export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  return typeof value === 'string' ? value.trim() : JSON.stringify(value);
}

/** Node-RED replaces these when the flow starts, so the editor cannot judge them. */
export function isVariable(value: unknown): boolean {
  return /^\$(\{.+\}|\(.+\))$/.test(textOf(value));
}

/** What one of the runtime's parsers gives, or undefined if it refuses. */
export function unlessRefused<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

/** A stored setting as its control holds it. What the control cannot express stays as its text. */
export function shownValue<T>(field: Field<T>, stored: RawSettings): string | boolean {
  const text = field.derive?.(stored) ?? textOf(stored[field.key]);
  if (field.choices) {
    if (text === '') return field.choices[0];
    return (
      field.choices.find((choice) => choice.toLowerCase() === text.toLowerCase()) ?? field.spelling?.(text) ?? text
    );
  }
  if (field.checked === undefined) return text;
  return unlessRefused(() => flagSetting(stored, field.key, field.checked)) ?? text;
}

export function shownValues<T>(fields: readonly Field<T>[], stored: RawSettings): Record<string, string | boolean> {
  return Object.fromEntries(fields.map((field) => [field.key, shownValue(field, stored)]));
}

/** With a variable in a select, any of the settings that depend on it may apply. */
export function isUndecided<T>(fields: readonly Field<T>[], values: RawSettings): boolean {
  return fields.some((field) => field.choices && isVariable(values[field.key]));
}

/** The config node that a reference names, if it exists. */
export function referredNode(id: unknown): EditorNode | undefined {
  return (typeof id === 'string' && id !== '' && RED.nodes.node(id)) || undefined;
}

/** Those that are not disabled. */
export function configNodes(type: string): EditorNode[] {
  const nodes: EditorNode[] = [];
  RED.nodes.eachConfig((node) => {
    if (node.type === type && !node.d) nodes.push(node);
  });
  return nodes;
}
