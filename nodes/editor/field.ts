import type { RawSettings } from '../../lib/actuator/setting';
import type { Translate } from './language';

/** A form as it stands. `parsed` is what the runtime would make of it, with stand-ins for whatever is wrong. */
export interface Draft<T = unknown> {
  /** As it was last saved. */
  node: EditorNode;
  values: RawSettings;
  parsed?: T;
  t: Translate;
}

export interface Suggestion {
  value: string;
  description?: string;
}

/**
 * One setting. Its words are under `fields.<key>` in the node's catalogue: `label`, and optionally `hint` and
 * `placeholder`; for a select also `options.<choice>` and `hints.<choice>`.
 */
export interface Field<T = unknown> {
  key: string;
  /** A select. The first is the default. */
  choices?: readonly string[];
  /** The choice that another spelling means, where the runtime takes more than a change of case. */
  spelling?(text: string): string | undefined;
  /** A checkbox, with its default. */
  checked?: boolean;
  /** A reference to a config node of this type. */
  type?: string;
  /** Makes it a control that steers the form and is not saved. */
  derive?: (stored: RawSettings) => string;
  /** Typed in for the user when the node is new. */
  prefill?(): string | undefined;
  /** A valid value, with which the other settings can be judged while this one is wrong or unknown. */
  standIn?: string;
  /** Matches the runtime's complaints about it that do not begin with its key. */
  topic?: RegExp;
  /** Hides it when false. A reference is required exactly when it is shown, unless it is `optional`. */
  when?(values: RawSettings): boolean;
  optional?: boolean;
  /** Takes its words from another key. */
  words?(values: RawSettings): string;
  /** Several when it cannot be known yet. */
  units?(values: RawSettings): readonly string[];
  placeholder?(draft: Draft<T>): string | number | undefined;
  /** Instead of the one in the catalogue. */
  hint?(draft: Draft<T>): string | undefined;
  /** Something to know that does not keep the node from running. */
  warn?(draft: Draft<T>): string | undefined;
  /** What the pick list offers, or undefined for no list. */
  suggest?(values: RawSettings): (() => Promise<Suggestion[]>) | undefined;
  /** A pick is added to a comma-separated list. */
  several?: boolean;
}

/** What a panel can do with the open form. */
export interface FormAccess<T = unknown> {
  draft(): Draft<T>;
  set(key: string, value: string): void;
  onChange(listener: () => void): void;
  /** Aborted when the form closes. */
  closed: AbortSignal;
}

/** A part of a form that is not a setting. */
export type Panel<T = unknown> = (form: FormAccess<T>) => JQuery;

/** Folded away, unless it is `open` or holds a mistake. */
export interface Section<T = unknown> {
  section: string;
  open?: boolean;
  items: readonly (Field<T> | Panel<T>)[];
}

export type Item<T = unknown> = Field<T> | Panel<T> | Section<T>;

export interface FormSpec<T = unknown> {
  items: readonly Item<T>[];
  /** The runtime's own reader of these settings. It throws for the first that is wrong. */
  parse?(values: RawSettings): T;
}

export function fieldsOf<T>(items: readonly Item<T>[]): Field<T>[] {
  return items.flatMap((item) => {
    if (typeof item === 'function') return [];
    return 'section' in item ? fieldsOf(item.items) : [item];
  });
}
