import { quote } from '../../lib/actuator/quantity';
import type { RawSettings } from '../../lib/actuator/setting';
import { messageOf } from '../../lib/errors';
import { fieldsOf, type Draft, type Field, type FormSpec } from './field';
import { translateCause, translatorOf } from './language';
import { isUndecided, isVariable, referredNode } from './values';

export interface Review<T> extends Draft<T> {
  /** Why each wrong setting is wrong, by key. */
  causes: Map<string, string>;
}

export function labelOf<T>(field: Field<T>, { values, t }: Draft<T>): string {
  return t(`fields.${field.words?.(values) ?? field.key}.label`);
}

/** The setting that a complaint begins with, or else the last that it names, which is the one to change. */
function subjectOf<T>(message: string, fields: readonly Field<T>[]): Field<T> {
  const named = message.split(/\W+/).map((word) => fields.find(({ key }) => key === word));
  const byTopic = fields.find(({ topic }) => topic?.test(message));
  return byTopic ?? named[0] ?? named.findLast(Boolean) ?? fields[0];
}

/** A parser stops at the first mistake. To find them all, each is put right in a copy, which is then parsed again. */
function parseAll<T>(spec: FormSpec<T>, values: RawSettings, complaints: Map<string, string>): T | undefined {
  const fields = fieldsOf(spec.items);
  const copy = { ...values };
  for (const { key, standIn = '' } of fields) if (isVariable(values[key])) copy[key] = standIn;
  const repairs = new Map(fields.map(({ key, standIn }) => [key, ['', standIn ?? '1']]));
  for (;;) {
    try {
      return spec.parse?.(copy);
    } catch (error) {
      const { key } = subjectOf(messageOf(error), fields);
      if (!complaints.has(key)) complaints.set(key, messageOf(error));
      const repair = repairs.get(key)?.shift();
      if (repair === undefined) return undefined;
      copy[key] = repair;
    }
  }
}

function checkControl<T>(field: Field<T>, draft: Draft<T>): string | undefined {
  const { values, t } = draft;
  const value = values[field.key];
  const label = labelOf(field, draft);
  if (field.choices && !field.choices.includes(value as string))
    return t('invalid.choice', { label, value: quote(value) });
  if (field.choices && value === '') return t('invalid.required', { label });
  if (field.checked !== undefined && typeof value !== 'boolean') return t('invalid.flag', { value: quote(value) });
  if (field.type === undefined || field.when?.(values) === false) return undefined;
  if (value === '') return field.optional ? undefined : t('invalid.required', { label });
  const target = referredNode(value);
  if (target?.type !== field.type) return t('invalid.missing', { label });
  return target.valid === false ? t('invalid.broken', { label }) : undefined;
}

/** The runtime names settings by their keys; a form names them by their labels. Quoted text is the user's. */
function reword<T>(message: string, fields: readonly Field<T>[], draft: Draft<T>): string {
  const sentence = translateCause(message).replace(/"(?:[^"\\]|\\.)*"|^[a-z]+\b|\b[a-z]+[A-Z]\w*/g, (word) => {
    const field = fields.find(({ key }) => key === word);
    return field ? labelOf(field, draft) : word;
  });
  return /[.。]$/.test(sentence) ? sentence : `${sentence[0].toUpperCase()}${sentence.slice(1)}.`;
}

/** Judges settings as the runtime will, so that a mistake shows before the deploy. */
export function review<T>(spec: FormSpec<T>, node: EditorNode, values: RawSettings): Review<T> {
  const fields = fieldsOf(spec.items);
  const complaints = new Map<string, string>();
  const draft = { node, values, t: translatorOf(node), parsed: parseAll(spec, values, complaints) };
  const undecided = isUndecided(fields, values);
  const causes = new Map<string, string>();
  for (const field of fields) {
    const value = values[field.key];
    if (isVariable(value) || (undecided && value === '')) continue;
    const complaint = complaints.get(field.key);
    const cause = checkControl(field, draft) ?? (complaint && reword(complaint, fields, draft));
    if (cause !== undefined) causes.set(field.key, cause);
  }
  return { ...draft, causes };
}
