const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { launchBrowser } = require('../support/browser');
const { startNodeRed } = require('../support/node-red');
const { openEditor } = require('./editor-page');

const MARKUP = '<img src=x onerror="window.hacked=1">$t(x)__y__';
const actuator = (id, canId, settings) => ({
  id,
  type: 'ak-actuator',
  name: id.toUpperCase(),
  bus: 'bus',
  canId,
  model: 'AK80-9',
  ...settings,
});

const FLOW = [
  { id: 'bus', type: 'ak-can-bus' },
  { id: 'rlink', type: 'ak-rlink' },
  actuator('elbow', 1),
  actuator('limited', 2, {
    minPosition: 0,
    maxPosition: 90,
    maxVelocity: '60',
    maxTorque: 5,
    stopDeceleration: '2 rad/s²',
  }),
  actuator('radians', 3, { units: 'rad', firmware: 'mit' }),
  { id: 'wired', type: 'ak-can-bus', adapter: 'slcan', channel: '/no/such/port' },
  actuator('wrist', 1, { bus: 'wired', firmware: 'mit' }),
  actuator('moved', 4, { minPosition: 0, invert: '${FLIP}' }),
  actuator('marked', 5, { name: MARKUP, model: MARKUP, maxTorque: MARKUP }),
  { id: 'servo', type: 'ak-servo', actuator: 'limited', velocity: 45 },
  { id: 'mit', type: 'ak-mit', actuator: 'radians' },
  { id: 'of-marked', type: 'ak-servo', actuator: 'marked' },
  { id: 'orphan', type: 'ak-stop', actuator: 'gone' },
  { id: 'scan', type: 'ak-scan', bus: 'bus' },
  { id: 'filter', type: 'ak-fault-filter' },
];

describe('editing a node', function () {
  this.timeout(180000);
  let nodeRed, browser, editor;
  const placeholders = (...keys) => Promise.all(keys.map((key) => editor.input(key).getAttribute('placeholder')));

  before(async () => {
    nodeRed = await startNodeRed({ flow: FLOW });
    browser = await launchBrowser();
    editor = await openEditor(browser, nodeRed);
  });
  afterEach(async () => {
    await editor.cancel();
    assert.deepEqual(editor.errors, []);
  });
  after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

  it("shows the model's ratings as the default limits", async () => {
    await editor.edit('elbow');
    await editor.fill({ model: 'AK80-64' });
    assert.deepEqual(await placeholders('maxVelocity', 'maxTorque', 'maxCurrent', 'gearRatio'), [
      '48',
      '120',
      '19',
      '64',
    ]);
    assert.match(await editor.text('model', 'hint'), /Rated 48 N·m at 48 rpm; peak 120 N·m and 19 A/);
    await editor.fill({ units: 'rad' });
    assert.deepEqual(
      [...(await placeholders('maxVelocity')), await editor.text('maxVelocity', 'unit')],
      ['5.027', 'rad/s'],
    );
    await editor.fill({ model: 'custom' });
    assert.deepEqual(await placeholders('maxVelocity', 'maxTorque', 'maxTemperature'), ['', '', '80']);
  });

  it('gives defaults and units as the chosen actuator has them', async () => {
    await editor.edit('mit');
    assert.deepEqual(await placeholders('velocity', 'kp', 'kd'), ['3.142', '10', '0.5']);
    assert.equal(await editor.text('velocity', 'unit'), 'rad/s');
    await editor.fill({ actuator: '_ADD_' });
    assert.deepEqual(
      [...(await placeholders('velocity')), await editor.text('velocity', 'unit')],
      ['30 rpm', 'rpm or rad/s'],
    );
  });

  it('keeps the meaning of a typed speed when another actuator has other units', async () => {
    await editor.edit('servo');
    await editor.fill({ actuator: 'radians' });
    assert.equal(await editor.input('velocity').inputValue(), '45 rpm');
    assert.match(await editor.text('actuator', 'warning'), /Use ak-mit/);
  });

  it("warns of a speed above the actuator's limit", async () => {
    await editor.edit('servo');
    assert.equal(await editor.text('velocity', 'warning'), '');
    await editor.fill({ velocity: '61' });
    assert.match(await editor.text('velocity', 'warning'), /limit of 60 rpm/);
  });

  it('warns of an id, a name or a rate that clashes with other actuators', async () => {
    await editor.edit('elbow');
    await editor.fill({ name: 'LIMITED', canId: '2', rate: '9000' });
    assert.match(await editor.text('name', 'warning'), /Another actuator has this name/);
    assert.match(await editor.text('canId', 'warning'), /^LIMITED has this id/);
    assert.match(await editor.text('rate', 'warning'), /carries 1000000 bit\/s/);
  });

  it('warns of a MIT drive with id 0 beside another on a real bus', async () => {
    await editor.edit('radians');
    await editor.fill({ canId: '0' });
    assert.equal(await editor.text('canId', 'warning'), '');
    await editor.fill({ bus: 'wired' });
    assert.match(await editor.text('canId', 'warning'), /^RADIANS is a MIT drive with id 0.* replies of WRIST/);
  });

  it('keeps the meaning of typed limits when the units change, and warns of the rest', async () => {
    const before = await editor.saved('limited');
    await editor.edit('limited');
    await editor.fill({ units: 'rad' });
    assert.match(await editor.text('units', 'warning'), /Plain numbers in messages/);
    assert.equal(await editor.text('maxPosition', 'unit'), '');
    await editor.save();
    const pinned = { units: 'rad', minPosition: '0°', maxPosition: '90°', maxVelocity: '60 rpm' };
    assert.deepEqual(await editor.saved('limited'), { ...before, ...pinned });
  });

  it('saves a 0 that is cleared, a variable that is ticked over, and only the connection in use', async () => {
    const before = await editor.saved('moved');
    await editor.edit('moved');
    await editor.fill({ minPosition: '', invert: true, via: 'rlink', rlink: 'rlink' });
    await editor.save();
    const changes = { minPosition: '', invert: true, via: 'rlink', rlink: 'rlink', bus: '' };
    assert.deepEqual(await editor.saved('moved'), { ...before, ...changes });
    const users = (id) => editor.page.evaluate((id) => RED.nodes.node(id).users.map((user) => user.id), id);
    assert.deepEqual([(await users('bus')).includes('moved'), await users('rlink')], [false, ['moved']]);
  });

  it('gives a scan one connection', async () => {
    const before = await editor.saved('scan');
    await editor.edit('scan');
    await editor.fill({ via: 'rlink', rlink: 'rlink' });
    await editor.save();
    assert.deepEqual(await editor.saved('scan'), { ...before, bus: '', rlink: 'rlink' });
    assert.deepEqual(await editor.mistakes('scan'), []);
  });

  it('marks a saved mistake, and the nodes that it breaks, before the deploy', async () => {
    await editor.edit('radians');
    await editor.fill({ rate: 'often' });
    await editor.save();
    assert.deepEqual(await editor.mistakes('radians'), ['Setpoint rate is "often"; it must be a number in Hz.']);
    assert.match((await editor.mistakes('mit')).join(), /^Actuator has a mistake/);
    await editor.edit('radians');
    assert.ok(await editor.part('rate', 'error').isVisible(), 'its section opens by itself');
  });

  it('does not let a stop for a deleted actuator become one for all', async () => {
    await editor.edit('orphan');
    assert.match(await editor.text('actuator', 'error'), /has been deleted/);
    await editor.save();
    assert.equal((await editor.saved('orphan')).actuator, 'gone');
  });

  it('adds picked fault codes to the list', async () => {
    await editor.edit('filter');
    await editor.fill({ faults: 'except', codes: 'freeze' });
    await editor.part('codes', 'list').click();
    await editor.form.getByRole('button', { name: 'stall', exact: true }).click();
    await editor.save();
    assert.equal(await editor.label('filter'), 'faults but freeze, stall');
  });

  it("keeps a device's name as text in the list of ports, and takes the one picked", async () => {
    const ports = [{ channel: `/dev/${MARKUP}`, description: MARKUP }];
    await editor.page.route('**/cubemars-ak/serial-ports*', (route) => route.fulfill({ json: ports }));
    await editor.edit('bus');
    await editor.fill({ adapter: 'slcan' });
    await editor.part('channel', 'list').click();
    assert.equal(await editor.text('channel', 'pick'), `/dev/${MARKUP}${MARKUP}`);
    await editor.part('channel', 'pick').click();
    assert.equal(await editor.input('channel').inputValue(), `/dev/${MARKUP}`);
    assert.equal(await editor.form.locator('img').count(), 0);
  });

  it("keeps a user's markup as text in labels, forms and reasons", async () => {
    assert.ok((await editor.label('of-marked')).startsWith(`${MARKUP}: `));
    assert.deepEqual(
      (await editor.mistakes('marked')).map((cause) => /[<>]/.test(cause)),
      [false, false],
    );
    await editor.edit('marked');
    assert.match(await editor.text('maxTorque', 'error'), /<img src=x/);
    await editor.input('maxTorque').hover();
    assert.equal(await editor.input('model').inputValue(), MARKUP);
    assert.equal(await editor.page.locator('img[src=x]').count(), 0);
    assert.equal(await editor.page.evaluate(() => window.hacked), undefined);
  });

  it('takes the nodes of every example as valid, and would save all of their settings', async () => {
    const folder = path.join(__dirname, '../../examples');
    const files = fs.readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.json'));
    assert.ok(files.length > 0);
    for (const file of files) {
      const nodes = JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8'))
        .filter(({ type }) => type.startsWith('ak-'))
        .map((node) => ({ ...node, z: node.z && 'tab', g: undefined }));
      const faults = await editor.page.evaluate((nodes) => {
        const isKept = ({ type }, key) =>
          /^(id|type|[xyzgdl]|wires|info)$/.test(key) || key in RED.nodes.getType(type).defaults;
        const dropped = nodes.flatMap((node) => Object.keys(node).filter((key) => !isKept(node, key)));
        const imported = RED.nodes.import(nodes, { generateIds: true }).nodes;
        return [...dropped, ...imported.flatMap((node) => node.validationErrors)];
      }, nodes);
      assert.deepEqual(faults, [], file);
    }
  });
});
