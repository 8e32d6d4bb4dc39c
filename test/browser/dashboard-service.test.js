const assert = require('node:assert/strict');
const { useDashboard } = require('../support/dashboard');

describe('the Drive service page', function () {
  this.timeout(120000);
  const bench = useDashboard(['service']);

  async function proposeCanId(panel, value) {
    await panel.press('Read the parameters');
    await panel.reads('Parameters', /CAN id \d+/);
    await panel.card('Change or import').locator('.v-select').click();
    await panel.page.getByRole('option', { name: 'CAN id' }).click();
    await panel.page.getByLabel('New value').fill(value);
    await panel.press('Show the change');
  }

  async function write(panel, answer = 'Write') {
    await panel.press('Write to the drive');
    await panel.press(answer);
  }

  it('identifies the drive, and runs only harmless console commands unconfirmed', async () => {
    const panel = await bench.open('service');
    await panel.press('Identify');
    await panel.reads('Drive', /Model AK80-9 Firmware V2 servo .* CAN id 104/);
    await panel.page.getByLabel('Command').fill('help');
    await panel.press('Send');
    await panel.reads('Console', /> help Valid commands/);
    await panel.page.getByLabel('Command').fill('foc_openloop 1 100');
    await panel.press('Send');
    await panel.refuses(/may turn the motor|untried on hardware/);
  });

  it('refuses a bad value, and as shipped any write', async () => {
    const panel = await bench.open('service');
    await proposeCanId(panel, '300');
    await panel.refuses(/canId.*254/);
    await panel.press('Write to the drive');
    await panel.refuses('nothing to write');
    await proposeCanId(panel, '7');
    await panel.reads('What would change', /canId 104 7/);
    await write(panel);
    await panel.refuses('untried on hardware');
  });

  describe('once "untried on hardware" is ticked', () => {
    before(() =>
      bench.nodeRed.deploy(bench.flow().map((node) => (node.type === 'ak-drive' ? { ...node, untried: true } : node))),
    );

    it('exports both files, and imports an edited one after showing the change and asking', async () => {
      const panel = await bench.open('service');
      const motor = await panel.download('Export motor');
      assert.match(motor.name, /\.McParams$/);
      assert.match(motor.text, /<l_current_max>/);
      const app = await panel.download('Export app');
      assert.match(app.name, /\.AppParams$/);

      await panel.upload('notes.AppParams', 'not a parameter file');
      await panel.refuses(/parameter file|XML/);
      const edited = app.text.replace('<controller_id>104<', '<controller_id>9<');
      await panel.upload(app.name, edited);
      await panel.reads('What would change', /canId 104 9/);
      await write(panel, 'Cancel');
      assert.equal((await panel.download('Export app')).text, app.text);

      await write(panel);
      await panel.reads('Calibration and progress', /Wrote 1 change/);
      await panel.reads('Parameters', /CAN id 9 /);
      assert.equal((await panel.download('Export app')).text, edited);
    });

    it('keeps markup that the drive prints as text', async () => {
      const panel = await bench.open('service');
      await panel.page.getByLabel('Command').fill('<b>x</b>');
      await panel.page.getByLabel('It may turn the motor').check();
      await panel.press('Send');
      await panel.reads('Console', /> <b>x<\/b> .*<b>x<\/b>/);
      assert.equal(await panel.page.getByLabel('It may turn the motor').isChecked(), false);
    });

    it('shows a calibration as it goes', async () => {
      const panel = await bench.open('service');
      await panel.press('Calibrate');
      await panel.press('Turn the motor');
      await panel.reads('Calibration and progress', /Progress: 25% Turning slowly/);
      await panel.card('Calibration and progress').getByText('Calibrated.').waitFor({ timeout: 90000 });
    });
  });
});
