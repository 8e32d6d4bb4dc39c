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
    const values = this.read();
    const rows = [...this.rows.values()];
    for (const row of rows) {
      const { field, stored, input } = row;
      // A reference that the user has just put out of use would otherwise linger, unseen.
      const dropped = field.when?.(values) === false && field.when(shownValues(fieldsOf(this.spec.items), this.node));
      if (field.type !== undefined && dropped) row.write('');
      const changed = row.read() !== stored;
      if (field.type === undefined || !changed) input.removeAttr('id');
    }
    for (const { field, stored } of rows) {
      const own = field.type === undefined && !field.derive;
      if (own && values[field.key] !== stored) this.node[field.key] = values[field.key];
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
    for (const row of this.rows.values()) if (row.field.prefill !== undefined) row.write(row.field.prefill);
  }

  private read(): RawSettings {
    return Object.fromEntries([...this.rows].map(([key, row]) => [key, row.read()]));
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
