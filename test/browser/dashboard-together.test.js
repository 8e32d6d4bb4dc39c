const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { launchBrowser, openPage } = require('../support/browser');
const { FILES, PHONE, Panel, exampleFlow, useDashboard } = require('../support/dashboard');
const { startDemo } = require('../support/demo');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

const NAMES = Object.keys(FILES);

describe('all the dashboard pages together', function () {
  this.timeout(180000);
  const bench = useDashboard(NAMES);

  it('fit a phone, with the state, reset and emergency stop in reach wherever they are scrolled to', async () => {
    const panel = await bench.open(NAMES[0], { ...PHONE, viewport: { width: 360, height: 640 } });
    for (const name of NAMES) {
      await panel.page.goto(`${bench.nodeRed.url}/dashboard/${name}`);
      await panel.shows('idle');
      for (const share of [0, 0.5, 1]) {
        const seen = await panel.page.evaluate((share) => {
          scrollTo(0, share * document.documentElement.scrollHeight);
          const onTop = (element) => {
            const { x, y, width, height } = element.getBoundingClientRect();
            return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
          };
          const parts = [...document.querySelectorAll('.ak-chip, .ak-reset, .ak-emergency')];
          return { onTop: parts.map(onTop), width: document.documentElement.scrollWidth };
        }, share);
        assert.deepEqual(seen, { onTop: [true, true, true], width: 360 }, name);
      }
    }
  });

  it('move nothing on a reload or a deploy, although their sliders are off zero', async () => {
    const [servo, mit] = [await bench.open('servo'), await bench.open('mit')];
    for (const panel of [servo, mit]) {
      await panel.drag('Position', 40);
      await panel.shows('active');
      await panel.press('Stop');
      await panel.shows('idle');
    }
    await bench.nothingMoves(async () => {
      for (const panel of [servo, mit]) await panel.page.reload();
      await until(async () => (await servo.valueOf('Position')) > 30);
      await bench.nodeRed.deploy(bench.flow());
      await until(async () => (await servo.valueOf('Position')) === 0);
      for (const panel of [servo, mit]) await panel.shows('idle');
    });
    await servo.drag('Position', -40);
    await servo.shows('active');
  });

  it('stop every actuator from any page, and reset only their own', async () => {
    const panel = await bench.open('waveforms');
    await panel.page.getByRole('link', { name: 'Teach and repeat' }).click();
    await panel.page.locator('.ak-name', { hasText: 'Elbow' }).waitFor();
    await panel.press('Emergency stop');
    await panel.shows('tripped');
    await panel.press('Reset');
    await panel.shows('idle');
    for (const name of ['Shoulder', 'Wrist', 'Bench']) {
      assert.equal((await bench.sample(name)).fault?.code, 'emergency-stop');
    }
  });

  it('have no node that takes a file path from a message', () => {
    const types = NAMES.flatMap(exampleFlow).map(({ type }) => type);
    assert.deepEqual(
      types.filter((type) => /^(file|file in|exec|ak-record)$/.test(type)),
      [],
    );
  });
});

describe('getting the dashboard pages', function () {
  this.timeout(180000);
  let browser;

  before(async () => {
    browser = await launchBrowser();
  });
  after(() => browser.close());

  it('by importing one after another leaves one of everything that they share', async () => {
    const nodeRed = await startNodeRed({ packages: ['@flowfuse/node-red-dashboard'] });
    try {
      const { page, errors } = await openPage(browser, nodeRed.url);
      await page.waitForFunction(() => window.RED?.workspaces?.active());
      for (const name of NAMES) {
        await page.evaluate(() => RED.actions.invoke('core:show-import-dialog'));
        await page.locator('#red-ui-clipboard-dialog-import-text').fill(JSON.stringify(exampleFlow(name)));
        await page.locator('#red-ui-clipboard-dialog-import-text').press('End');
        await page.locator('#red-ui-clipboard-dialog-ok').click();
        if (name === NAMES[0]) continue;
        await page.getByRole('button', { name: 'View nodes' }).click();
        await page.getByRole('button', { name: 'Import selected' }).click();
        await page.getByRole('button', { name: 'View nodes' }).waitFor({ state: 'detached' });
      }
      const [imported, invalid] = await page.evaluate(() => {
        const nodes = RED.nodes.createCompleteNodeSet();
        return [nodes, nodes.filter(({ id }) => RED.nodes.node(id)?.valid === false)];
      });
      const shared = (nodes) =>
        [...new Map(nodes.map((node) => [node.id, node])).values()]
          .filter(({ type }) => /^(subflow|ui-base|ui-theme|ak-can-bus|ak-rlink|ak-actuator)$/.test(type))
          .map(({ type, name }) => `${type} ${name}`)
          .sort();
      assert.deepEqual(shared(imported), shared(NAMES.flatMap(exampleFlow)));
      assert.deepEqual(invalid, []);

      await page.locator('#red-ui-header-button-deploy').click();
      await page.getByText('Successfully deployed').waitFor();
      await page.goto(`${nodeRed.url}/dashboard/service`);
      const panel = new Panel({ page });
      await panel.press('Identify');
      await panel.reads('Drive', /AK80-9/);
      await page.locator('.ak-name', { hasText: 'Bench' }).waitFor();
      assert.deepEqual(errors, []);
      await page.close();
    } finally {
      await nodeRed.stop();
    }
  });

  it('from npm start gives a slider that moves the simulated actuator', async () => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-demo-'));
    const demo = await startDemo(folder);
    try {
      const panel = new Panel(await openPage(browser, demo.dashboard));
      // The demo keeps its short time limits, which a busy machine can miss. A person would reset, and try again.
      let attempt = 0;
      await until(
        async () => {
          await panel.press('Reset');
          await panel.drag('Position', 90 + 30 * (attempt++ % 2));
          return (await panel.charted('Readings')).some(({ position }) => position > 80);
        },
        'the chart to show the move',
        90000,
      );
      assert.deepEqual(panel.errors, []);
      await panel.page.close();
    } finally {
      await demo.ctrlC();
      fs.rmSync(folder, { recursive: true, force: true });
    }
  });
});
