const { openPage } = require('../support/browser');

/** Node-RED's editor in a browser tab, worked as a user would. Settings are named by their keys. */
class EditorPage {
  constructor({ page, errors }) {
    this.page = page;
    this.errors = errors;
    this.form = page.locator('.ak-form');
  }

  async edit(id) {
    const type = await this.page.evaluate((id) => {
      const node = RED.nodes.node(id);
      if (node._def.category === 'config') RED.editor.editConfig('', node.type, id);
      else RED.editor.edit(node);
      return node.type;
    }, id);
    await this.shows(type);
  }

  /** Resolves once the form of this type has slid into place. */
  async shows(type) {
    await this.page.locator(`#${type}-form .ak-row`).first().waitFor();
    await this.page.waitForFunction(() => $('.red-ui-tray').last().css('right') === '0px');
  }

  input(key) {
    return this.form.locator(`#node-input-${key}, #node-config-input-${key}`);
  }

  /** A part of a setting's row: `unit`, `error`, `warning` or `hint`. */
  part(key, name) {
    const own = this.page.locator(`#node-input-${key}, #node-config-input-${key}`);
    return this.form.locator('.ak-row').filter({ has: own }).locator(`.ak-${name}`);
  }

  text(key, name) {
    return this.part(key, name).textContent();
  }

  async fill(settings) {
    for (const [key, value] of Object.entries(settings)) {
      const input = this.input(key);
      const isSelect = await input.evaluate((element) => {
        element.closest('details')?.setAttribute('open', '');
        return element.tagName === 'SELECT';
      });
      if (typeof value === 'boolean') await input.setChecked(value);
      else await (isSelect ? input.selectOption(value) : input.fill(value));
    }
  }

  /** Opens the form of a new config node, with the + beside the reference `key`. */
  async add(key, type) {
    await this.form.locator(`[id$="-btn-${key}-add"]`).click();
    await this.shows(type);
  }

  /** `parent` is the type of the form that this one was opened from. */
  async leave(button, parent) {
    await this.page.locator(`#node-dialog-${button}, #node-config-dialog-${button}`).click();
    if (parent) await this.shows(parent);
    else await this.page.waitForFunction(() => $('.red-ui-tray').length === 0);
  }

  save(parent) {
    return this.leave('ok', parent);
  }

  /** Closes whatever a test has left open. */
  async cancel() {
    if ((await this.form.count()) > 0) await this.leave('cancel');
  }

  /** A node as it would be deployed. */
  saved(id) {
    return this.page.evaluate((id) => JSON.parse(JSON.stringify(RED.nodes.convertNode(RED.nodes.node(id)))), id);
  }

  /** Why the editor would warn of this node at a deploy. */
  mistakes(id) {
    return this.page.evaluate((id) => RED.nodes.node(id).validationErrors, id);
  }

  label(id) {
    return this.page.evaluate((id) => RED.utils.getNodeLabel(RED.nodes.node(id)), id);
  }
}

async function openEditor(browser, nodeRed, locale = 'en-US') {
  const editor = new EditorPage(await openPage(browser, nodeRed.url, { locale }));
  editor.page.setDefaultTimeout(30000);
  await editor.page.locator('.red-ui-flow-node').first().waitFor({ timeout: 90000 });
  await editor.page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  return editor;
}

module.exports = { openEditor };
