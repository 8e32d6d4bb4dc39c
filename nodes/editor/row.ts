import type { RawSettings } from '../../lib/actuator/setting';
import type { Field, FormAccess, Suggestion } from './field';
import { note, pickList } from './pick-list';
import { labelOf, type Review } from './review';
import { isVariable, textOf } from './values';

/** What Node-RED's select of config nodes holds for "none". */
const NO_REFERENCE = '_ADD_';
const BARE_NUMBER = /^[+−-]?[\d.,]+(e[+-]?\d+)?$/i;
/** Such a value is not in the unit that the form would show beside it. */
const WITH_UNIT = /^[+−-]?[\d.,]+(e[+-]?\d+)?\s*[^\d\s.,e]|erpm/i;

function makeInput<T>(field: Field<T>, id: string, { t }: Review<T>): JQuery {
  // Node-RED has already made this one, with its buttons, from the template.
  if (field.type !== undefined) return $(`#${id}`);
  if (field.checked !== undefined) return $('<input type="checkbox">').attr({ id });
  if (!field.choices) return $('<input type="text" autocomplete="off" spellcheck="false">').attr({ id });
  const options = field.choices.map(
    (choice) => new Option(t(`fields.${field.key}.options.${choice || 'none'}`) || choice, choice),
  );
  return $('<select>').attr({ id }).append(options);
}

/** One setting in an open form: its label, its control, its unit and the notes beneath. */
export class Row<T> {
  readonly element = $('<div class="ak-row">');
  readonly input: JQuery;
  private readonly label = $('<label>');
  private readonly unit = $('<span class="ak-unit">');
  private readonly notes = { error: note('error'), warning: note('warning'), hint: note('hint') };
  private readonly picker?: ReturnType<typeof pickList>;
  private units: readonly string[] = [];

  constructor(
    readonly field: Field<T>,
    id: string,
    /** As the form opened. */
    readonly stored: string | boolean,
    form: FormAccess<T>,
    review: Review<T>,
  ) {
    this.input = makeInput(field, id, review).attr('aria-describedby', `${id}-notes`);
    this.label.attr('for', id);
    const control = $('<div class="ak-control">').append(field.type === undefined ? this.input : this.input.parent());
    if (field.checked === undefined) this.element.append(this.label, control);
    else this.element.append(control.append(this.label));
    if (field.units) control.append(this.unit);
    if (field.suggest) {
      const fetch = (): Promise<Suggestion[]> => field.suggest?.(form.draft().values)?.() ?? Promise.resolve([]);
      this.picker = pickList(review.t, fetch, (value) => form.set(field.key, this.withPick(value)));
      control.append(this.picker.opener);
    }
    const below = $('<div class="ak-below">').attr('id', `${id}-notes`);
    this.element.append(below.append(this.picker?.list ?? [], Object.values(this.notes)));
    this.write(stored);
  }

  read(): string | boolean {
    if (this.field.checked !== undefined) {
      return this.input.prop('indeterminate') ? this.stored : this.input.is(':checked');
    }
    const text = textOf(this.input.val());
    return this.field.type !== undefined && text === NO_REFERENCE ? '' : text;
  }

  /** A value that the control has no place for, such as `${NAME}`, is given one. */
  write(value: string | boolean): void {
    if (this.field.checked !== undefined) {
      this.input.prop({ checked: value === true, indeterminate: typeof value === 'string' });
      return;
    }
    const text = this.field.type !== undefined && value === '' ? NO_REFERENCE : String(value);
    if (this.input.val(text).val() === null) this.input.append(new Option(text, text)).val(text);
  }

  /** When the unit changes under a bare number, the number takes the old unit with it, and so keeps its meaning. */
  keepMeaning(values: RawSettings): void {
    const [before, now] = [this.units, this.field.units?.(values) ?? []];
    this.units = now;
    const text = String(this.read());
    if (before.length !== 1 || before[0] === now.join() || !BARE_NUMBER.test(text)) return;
    this.write(before[0] === '°' ? `${text}°` : `${text} ${before[0]}`);
  }

  show(review: Review<T>, applies: boolean): void {
    const { field, notes } = this;
    const { values, causes, t } = review;
    const value = this.read();
    const words = `fields.${field.words?.(values) ?? field.key}`;
    const cause = causes.get(field.key);
    this.element.prop('hidden', !applies && cause === undefined);
    this.label.text(labelOf(field, review));
    this.input.toggleClass('input-error', cause !== undefined).attr('aria-invalid', String(cause !== undefined));
    this.input.attr('placeholder', (cause ? '' : field.placeholder?.(review)) ?? t(`${words}.placeholder`));
    if (field.optional) this.input.find(`option[value=${NO_REFERENCE}]`).text(t(`${words}.none`));
    this.unit.text(WITH_UNIT.test(String(value)) ? '' : this.units.join(t('or')));
    this.picker?.opener.prop('hidden', field.suggest?.(values) === undefined);
    notes.error.text(cause ?? '');
    notes.warning.text(cause ? '' : (field.warn?.(review) ?? ''));
    notes.hint.text(this.hint(review, words));
  }

  private hint(review: Review<T>, words: string): string {
    const { t } = review;
    const value = String(this.read());
    if (isVariable(value)) return t('variable', { name: value });
    const ofChoice = this.field.choices?.includes(value) ? t(`${words}.hints.${value}`) : '';
    return this.field.hint?.(review) ?? (ofChoice || t(`${words}.hint`));
  }

  private withPick(value: string): string {
    const earlier = this.field.several ? String(this.read()).split(/\s*,\s*/) : [];
    return [...new Set([...earlier, value])].filter(Boolean).join(', ');
  }
}
