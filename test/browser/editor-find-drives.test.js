const assert = require('node:assert/strict');
const { modelData } = require('../../dist/lib/actuator/models');
const { launchBrowser } = require('../support/browser');
const { startNodeRed } = require('../support/node-red');
const { slcanDrives } = require('../support/slcan-drives');
const { until } = require('../support/until');
const { openEditor } = require('./editor-page');

const DEGREE = Math.PI / 180;
const MIT_NEUTRAL = '7FFF7FF0000007FF';

describe('"Find drives" in the actuator\'s form', function () {
  this.timeout(180000);
  let nodeRed, browser, editor, wire;

  const button = (name) => editor.form.getByRole('button', { name });
  const shows = (selector, text) => editor.form.locator(selector).filter({ hasText: text }).waitFor();
  const values = (...keys) => Promise.all(keys.map((key) => editor.input(key).inputValue()));

  /** Opens the form of a new actuator from that of an `ak-servo`. */
  async function startActuator(flow) {
    await nodeRed.deploy([{ id: 'servo', type: 'ak-servo', complete: 'reached', wires: [['out']] }, ...flow]);
    editor = await openEditor(browser, nodeRed);
    await editor.edit('servo');
    await editor.add('actuator', 'ak-actuator');
  }

  before(async () => {
    nodeRed = await startNodeRed();
    browser = await launchBrowser();
  });
  afterEach(async () => {
    await editor.page.close();
    wire?.close();
    wire = undefined;
    assert.deepEqual(editor.errors, []);
  });
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  it('leads from an empty form to a deployed, moving drive whose id the user did not know', async () => {
    wire = slcanDrives([]);
    const drive = wire.bus.add({ ...modelData('AK80-9', 'servo'), firmware: 'servo', canId: 104 });
    await startActuator([]);
    assert.deepEqual(await values('canId', 'model'), ['1', '']);
    assert.ok(await button('Find drives').isDisabled());

    await editor.add('bus', 'ak-can-bus');
    await editor.fill({ adapter: 'slcan', channel: wire.pty.path });
    await editor.save('ak-actuator');
    await button('Find drives').click();
    await shows('.ak-pick[aria-pressed=true]', 'Id 104, servo or V3');
    assert.deepEqual(await values('canId', 'firmware'), ['104', 'servo']);
    drive.impose({ position: 25 * DEGREE });
    await shows('.ak-pick', '25.0°');
    assert.deepEqual(wire.sent, []);

    await editor.fill({ name: 'elbow', model: 'AK80-9' });
    await editor.save('ak-servo');
    await editor.save();
    await editor.page.click('#red-ui-header-button-deploy');
    await nodeRed.status('servo', 'idle');
    await nodeRed.ask('servo', { payload: 90 }, 'out');
    assert.ok(Math.abs(drive.position / DEGREE - 90) < 2, `it is at ${drive.position / DEGREE}°`);

    await editor.edit((await editor.saved('servo')).actuator);
    await shows('.ak-reading', /^active · (89|90)\.\d° · /);
    await editor.fill({ canId: '5' });
    await editor.form.locator('.ak-reading').waitFor({ state: 'hidden' });
  });

  it('probes only when asked, and leaves the choice among several drives to the user', async () => {
    const owner = '<img src=x>';
    wire = slcanDrives([{ canId: 7 }, { canId: 33, firmware: 'mit' }]);
    await startActuator([
      wire.busNode,
      { id: 'other', type: 'ak-actuator', name: owner, bus: 'bus', canId: 7, model: 'AK80-9' },
    ]);
    await button('Find drives').click();
    await shows('.ak-pick', `used by ${owner}`);
    assert.deepEqual(await values('canId'), ['1']);
    assert.deepEqual(wire.sent, []);

    await button('Probe for MIT drives').click();
    await button('Id 33, MIT').click();
    assert.deepEqual(await values('canId', 'firmware'), ['33', 'mit']);
    const asked = () => wire.sent.filter((frame) => frame.startsWith('021#')).length;
    const before = asked();
    await until(() => asked() > before + 1, 'the chosen drive to be followed');
    assert.deepEqual([...new Set(wire.sent.map((frame) => frame.split('#')[1]))], [MIT_NEUTRAL]);
  });

  it('identifies the drive on an R-link that is not deployed', async () => {
    await startActuator([]);
    await editor.fill({ via: 'rlink' });
    await editor.add('rlink', 'ak-rlink');
    await editor.fill({ simulate: 'v3' });
    await editor.save('ak-actuator');
    await button('Find drives').click();
    await shows('.ak-pick[aria-pressed=true]', 'v3');
    assert.deepEqual(await values('firmware'), ['v3']);
  });

  it('says why a port gives nothing', async () => {
    await startActuator([{ id: 'bus', type: 'ak-can-bus', adapter: 'slcan', channel: `${nodeRed.userDir}/no-port` }]);
    await button('Find drives').click();
    await shows('.ak-finder .ak-warning', 'no-port');
    await shows('.ak-finder .ak-hint', 'No drive was found');
  });
});
