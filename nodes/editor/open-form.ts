import type { RawSettings } from '../../lib/actuator/setting';
import { fieldsOf, type FormAccess, type FormSpec, type Item, type Section } from './field';
import { review, type Review } from './review';
import { Row } from './row';
import { isUndecided, shownValue, shownValues } from './values';

/** A form while the user has it open. */
export class OpenForm<T> implements FormAccess<T> {
  private readonly rows = new Map<string, Row<T>>();
  private readonly listeners: (() => void)[] = [];
  private readonly closer = new AbortController();
  readonly closed = this.closer.signal;
  private current: Review<T>;

  constructor(
    private readonly spec: FormSpec<T>,
    readonly node: EditorNode,
    private readonly prefix: string,
    root: JQuery,
  ) {
    this.current = review(spec, node, shownValues(fieldsOf(spec.items), node));
    // Each is put in the page before the next is built, so that the references still to come can be found there.
    for (const item of spec.items) root.append(this.build(item));
    if (!RED.nodes.node(node.id)) this.prefill();
    root.on('input change', () => this.refresh());
    this.refresh();
  }

  draft(): Review<T> {
    return this.current;
  }

  set(key: string, value: string): void {
    this.rows.get(key)?.write(value);
    this.refresh();
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /**
   * Node-RED would save every control, turning a missing setting into an empty one and missing a change from 0 to
   * empty. It finds controls by their ids, so it is left only the references that changed, whose users it counts.
   */
  save(): void {
    this.refresh();
    const { values } = this.current;
    for (const row of this.rows.values()) {
      const { key, type, derive } = row.field;
      const changed = values[key] !== row.stored;
      if (changed && type !== undefined) row.write(values[key] as string);
      else row.input.removeAttr('id');
      if (changed && type === undefined && !derive) this.node[key] = values[key];
    }
  }

  close(): void {
    this.closer.abort();
  }

  private build(item: Item<T>): JQuery {
    if (typeof item === 'function') return item(this);
    if ('section' in item) return this.buildSection(item);
    const row = new Row(item, `${this.prefix}-${item.key}`, shownValue(item, this.node), this, this.current);
    this.rows.set(item.key, row);
    return row.element;
  }

  private buildSection({ section, open = false, items }: Section<T>): JQuery {
    const { t } = this.current;
    const count = $('<span class="ak-count">');
    const details = $('<details class="ak-section">').prop({ open });
    details.append(
      $('<summary>')
        .text(t(`sections.${section}`))
        .append(count),
    );
    details.append(items.map((item) => this.build(item)));
    const fields = fieldsOf(items);
    const usual = shownValues(fields, {});
    this.onChange(() => {
      const { values, causes } = this.current;
      const changed = fields.filter(({ key }) => values[key] !== usual[key]).length;
      count.text(changed > 0 ? t('changed', { count: changed }) : '');
      details.prop(
        'hidden',
        fields.every(({ key }) => this.rows.get(key)?.element.prop('hidden')),
      );
      if (fields.some(({ key }) => causes.has(key))) details.prop('open', true);
    });
    return details;
  }

  private prefill(): void {
    for (const row of this.rows.values()) row.write(row.field.prefill?.() ?? row.stored);
  }

  private read(): RawSettings {
    const rows = [...this.rows.values()];
    const stored = Object.fromEntries(rows.map((row) => [row.field.key, row.stored]));
    const values = Object.fromEntries(rows.map((row) => [row.field.key, row.read()]));
    // A reference that the user has put out of use would otherwise linger, unseen.
    for (const { field } of rows) {
      const hidden = field.type !== undefined && field.when?.(values) === false;
      if (hidden && (field.when?.(stored) || values[field.key] !== stored[field.key])) values[field.key] = '';
    }
    return values;
  }

  private refresh(): void {
    if (this.closed.aborted) return;
    const typed = this.read();
    for (const row of this.rows.values()) row.keepMeaning(typed);
    const values = this.read();
    this.current = review(this.spec, this.node, values);
    const undecided = isUndecided(fieldsOf(this.spec.items), values);
    for (const row of this.rows.values()) row.show(this.current, undecided || (row.field.when?.(values) ?? true));
    for (const listener of this.listeners) listener();
  }
}
