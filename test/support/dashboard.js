const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { launchBrowser, openPage } = require('./browser');
const { startNodeRed } = require('./node-red');
const { until } = require('./until');

/** By the page's address. */
const FILES = {
  servo: '1-servo.json',
  mit: '2-mit-tuning.json',
  waveforms: '3-waveforms.json',
  fleet: '4-fleet.json',
  teach: '5-teach-and-repeat.json',
  service: '6-drive-service.json',
};
const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };

function exampleFlow(name) {
  return JSON.parse(fs.readFileSync(path.join(__dirname, '../../examples/dashboard', FILES[name]), 'utf8'));
}

/** The tests are not about speed, so a busy machine gets `ms` before anything counts as late or frozen. */
function allowFor(ms, nodes) {
  for (const node of nodes) {
    if (node.type === 'ak-can-bus' || node.type === 'ak-rlink') node.freezeTimeout = ms;
    if (node.type === 'ak-actuator') node.feedbackTimeout = 2000;
    for (const setting of node.env ?? []) if (setting.name === 'LATE') setting.value = String(ms);
  }
  return nodes;
}

/** A dashboard page in a browser, used as a person would use it. */
class Panel {
  constructor({ page, errors }) {
    this.page = page;
    this.errors = errors;
  }

  /** Resolves once the status bar shows one of `states`. */
  async shows(...states) {
    await this.page.locator(states.map((state) => `.ak-bar[data-state="${state}"]`).join()).waitFor();
  }

  connected() {
    return this.shows('idle', 'active', 'stopping', 'tripped', 'offline');
  }

  button(name) {
    return this.page.getByRole('button', { name, exact: true });
  }

  async press(name) {
    await this.connected();
    await this.button(name).first().click();
  }

  /** Puts the mouse down on a button, and leaves it there. */
  async hold(name) {
    await this.connected();
    await this.button(name).hover();
    await this.page.mouse.down();
  }

  slider(label) {
    return this.page.locator('.v-slider', { has: this.page.getByText(new RegExp(`^${label} \\(`)) });
  }

  knob(label) {
    return this.slider(label).getByRole('slider');
  }

  async valueOf(label) {
    return Number(await this.knob(label).getAttribute('aria-valuenow'));
  }

  /** Drags a slider's knob with the mouse, and resolves with the value that it ends on. */
  async drag(label, value) {
    await this.connected();
    const knob = this.knob(label);
    await knob.hover();
    const [min, max] = await Promise.all(['min', 'max'].map((end) => knob.getAttribute(`aria-value${end}`)));
    const track = await this.slider(label).locator('.v-slider-track').boundingBox();
    await this.page.mouse.down();
    const x = track.x + (track.width * (value - min)) / (max - min);
    await this.page.mouse.move(x, track.y + track.height / 2, { steps: 3 });
    await this.page.mouse.up();
    return this.valueOf(label);
  }

  /** Resolves once the page says `text`, and closes the notice that says it. */
  async refuses(text) {
    const notice = this.page.locator('.v-snackbar--active', { hasText: text });
    await notice.getByRole('button', { name: 'Close' }).click();
    await notice.waitFor({ state: 'hidden' });
  }

  card(title) {
    return this.page.locator('.v-card', { has: this.page.locator('.v-card-title').getByText(title, { exact: true }) });
  }

  /** Resolves once a card has something that reads `text`. */
  async reads(title, text) {
    const shown = async () => (await this.card(title).innerText()).replace(/\s+/g, ' ');
    let last;
    await until(
      async () => text.test((last = await shown())),
      () => `${title} to read ${text}, not: ${last}`,
    );
  }

  /** The points that a card's chart has been given. */
  async charted(title) {
    const id = await this.card(title).locator('.nrdb-ui-widget.nrdb-ui-chart').getAttribute('id');
    return this.page.locator('#app').evaluate(
      (app, widget) =>
        (app.__vue_app__.config.globalProperties.$store.state.data.messages[widget] ?? []).map(({ payload }) => ({
          ...payload,
        })),
      id.replace('nrdb-ui-widget-', ''),
    );
  }

  async download(button) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.press(button)]);
    return { name: download.suggestedFilename(), text: fs.readFileSync(await download.path(), 'utf8') };
  }

  async upload(name, content) {
    const again = this.page.getByText('Upload Another File');
    if (await again.isVisible()) await again.click();
    await this.page.locator('input[type=file]').setInputFiles({ name, mimeType: '', buffer: Buffer.from(content) });
    await this.press('Upload');
  }
}

/**
 * For a `describe`: runs the named examples in a real Node-RED, and fails each test whose pages logged an error.
 * `edit` may change the nodes first. The probe `samples` gets the samples of every actuator.
 */
function useDashboard(names, { edit = () => {}, patience = 15000 } = {}) {
  const panels = [];
  let browser;
  const flow = () => {
    const nodes = [...new Map(names.flatMap(exampleFlow).map((node) => [node.id, node])).values()];
    edit(allowFor(patience, nodes));
    return [...nodes, { id: 'witness', type: 'ak-telemetry', rate: 20, wires: [['samples']] }];
  };
  const bench = {
    flow,
    /** `options` are Playwright's, and `origin` where the page is not to come straight from Node-RED. */
    async open(name, { origin = bench.nodeRed.url, ...options } = {}) {
      const panel = new Panel(await openPage(browser, `${origin}/dashboard/${name}`, options));
      panels.push(panel);
      await panel.connected();
      return panel;
    },
    /** The next sample of an actuator that passes `test`. */
    sample: (name, test = () => true) =>
      bench.nodeRed.sample('samples', (sample) => sample.actuator === name && test(sample)),
    /** Runs `action`, lets a second of samples pass, and fails if any actuator was driven in the meantime. */
    async nothingMoves(action) {
      const samples = bench.nodeRed.messages('samples');
      const from = samples.length;
      await action();
      const { timestamp } = await bench.nodeRed.sample('samples');
      await bench.nodeRed.sample('samples', (sample) => sample.timestamp > timestamp + 1000);
      assert.deepEqual(
        samples.slice(from).find(({ payload }) => payload.state === 'active'),
        undefined,
      );
    },
  };

  before(async () => {
    browser = await launchBrowser();
    bench.nodeRed = await startNodeRed({ flow: flow(), packages: ['@flowfuse/node-red-dashboard'] });
  });
  afterEach(async () => {
    const closing = panels.splice(0);
    const errors = closing.flatMap((panel) => panel.errors);
    await Promise.all(closing.map(({ page }) => page.close()));
    assert.deepEqual(errors, []);
  });
  after(() => Promise.all([browser?.close(), bench.nodeRed?.stop()]));
  return bench;
}

module.exports = { FILES, PHONE, Panel, exampleFlow, useDashboard };
