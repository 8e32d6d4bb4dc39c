import { fieldsOf, type Draft, type Field, type FormSpec } from './field';
import { translatorOf } from './language';
import { OpenForm } from './open-form';
import { review } from './review';
import { shownValues, textOf } from './values';

export interface NodeSpec<T> extends FormSpec<T> {
  type: string;
  config?: boolean;
  /** What the node will do, as its label when it has no name. */
  describe: (draft: Draft<T>) => string;
}

/** The parts of a node's definition that follow from its settings. */
export interface Form {
  defaults: Record<string, SettingDefinition>;
  label: (this: EditorNode) => string;
  labelStyle: (this: EditorNode) => string;
  outputLabels: (this: EditorNode, index: number) => string;
  open: (this: EditorNode) => void;
  save: (this: EditorNode) => void;
  close: (this: EditorNode) => void;
}

/** Node-RED makes its selects of config nodes from inputs in the template. The rest is built when the form opens. */
function fillTemplate<T>(type: string, prefix: string, fields: readonly Field<T>[]): void {
  const inputs = fields.map((field) => (field.type ? `<input id="${prefix}-${field.key}" style="width: 100%">` : ''));
  $(`script[data-template-name="${type}"]`).text(`<div class="ak-form" id="${type}-form">${inputs.join('')}</div>`);
}

export function defineForm<T>(spec: NodeSpec<T>): Form {
  const prefix = spec.config ? 'node-config-input' : 'node-input';
  const fields = fieldsOf(spec.items);
  let open: OpenForm<T> | undefined;
  fillTemplate(spec.type, prefix, fields);

  const property = (field: Field<T>): SettingDefinition => ({
    value: field.choices?.[0] ?? field.checked ?? '',
    type: field.type,
    // Node-RED takes a string as the reason only from a validator that declares two parameters.
    // eslint-disable-next-line @typescript-eslint/no-unused-vars
    validate(_value, _options) {
      if (open?.node === this) return !open.draft().causes.has(field.key);
      const cause = review(spec, this, shownValues(fields, this)).causes.get(field.key);
      // It puts the reason, which quotes the user, into a tooltip as HTML.
      return cause?.replaceAll('<', '‹').replaceAll('>', '›') ?? true;
    },
  });
  const close = (): void => {
    open?.close();
    open = undefined;
  };

  return {
    defaults: Object.fromEntries(fields.filter((field) => !field.derive).map((field) => [field.key, property(field)])),
    label() {
      return (
        textOf(this.name) || spec.describe({ node: this, values: shownValues(fields, this), t: translatorOf(this) })
      );
    },
    labelStyle() {
      return this.name ? 'node_label_italic' : '';
    },
    outputLabels(index) {
      return translatorOf(this)(`outputs.${index + 1}`);
    },
    open() {
      close();
      open = new OpenForm(spec, this, prefix, $(`#${spec.type}-form`));
    },
    save() {
      open?.save();
      close();
    },
    close,
  };
}
