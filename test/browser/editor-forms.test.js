const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { launchBrowser } = require('../support/browser');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { openEditor } = require('./editor-page');

const TYPES = Object.keys(require('../../package.json')['node-red'].nodes);
const CHINESE = /\p{Script=Han}/u;

/** One of each type, with no more settings than it needs. */
const NEEDED = {
  'ak-actuator': { bus: 'my-can-bus', canId: 0, model: 'AK80-9' },
  'ak-scan': { bus: 'my-can-bus' },
  'ak-drive': { rlink: 'my-rlink' },
  'ak-servo': { actuator: 'my-actuator' },
};
const BARE = TYPES.map((type) => ({ id: type.replace('ak-', 'my-'), type, ...NEEDED[type] }));

/** As programs and people write them. */
const UNUSUAL = [
  { id: 'env-bus', type: 'ak-can-bus', adapter: '${ADAPTER}', channel: '${CHANNEL}', listenOnly: '${QUIET}' },
  {
    id: 'env-actuator',
    type: 'ak-actuator',
    bus: 'env-bus',
    canId: '${ID}',
    model: '${MODEL}',
    firmware: '${FW}',
    invert: '${FLIP}',
  },
  { id: 'env-via', type: 'ak-actuator', via: '${VIA}', rlink: 'my-rlink', model: 'AK80-9', units: '${UNITS}' },
  { id: 'env-servo', type: 'ak-servo', actuator: '${JOINT}', mode: '${MODE}', velocity: '${SPEED}' },
  {
    id: 'loose',
    type: 'ak-actuator',
    bus: 'my-can-bus',
    canId: '0x68',
    model: 'ak 80-9',
    firmware: 'MIT',
    invert: 'false',
    minPosition: 0,
    maxPosition: '1,5 rad',
    rate: null,
  },
  { id: 'listed', type: 'ak-fault-filter', faults: 'only', codes: ['stall', 'encoder'], offline: 0 },
];

for (const locale of ['en-US', 'zh-CN']) {
  describe(`the editor's forms in ${locale}`, function () {
    this.timeout(180000);
    let nodeRed, browser, editor;

    before(async () => {
      nodeRed = await startNodeRed({ flow: [...BARE, ...UNUSUAL] });
      browser = await launchBrowser();
      editor = await openEditor(browser, nodeRed, locale);
    });
    afterEach(async () => {
      await editor.cancel();
      assert.deepEqual(editor.errors, []);
    });
    after(() => Promise.all([browser?.close(), nodeRed?.stop()]));

    for (const written of locale === 'en-US' ? [...BARE, ...UNUSUAL] : BARE) {
      it(`takes ${written.id} as valid, and opens and saves it unchanged`, async () => {
        const before = await editor.saved(written.id);
        assert.deepEqual(before, { ...before, ...written });
        assert.deepEqual(await editor.mistakes(written.id), []);
        await editor.edit(written.id);
        assert.deepEqual(await editor.form.locator('.ak-error:not(:empty)').allTextContents(), []);
        const labels = await editor.form.locator('label').allTextContents();
        assert.ok(labels.length >= 2 && !labels.includes(''), `a label is missing among ${labels}`);
        assert.equal(CHINESE.test(labels.join()), locale === 'zh-CN');
        await editor.save();
        assert.deepEqual(await editor.saved(written.id), before);
        assert.equal(await editor.page.evaluate(() => RED.nodes.dirty()), false);
      });
    }

    it('has help for every type that names each of its settings', async () => {
      for (const type of TYPES) {
        const { keys, help, codes, strays } = await editor.page.evaluate((type) => {
          const help = $('<div>').html(RED.nodes.getNodeHelp(type));
          return {
            keys: Object.keys(RED.nodes.getType(type).defaults),
            help: help.children('p').first().text(),
            codes: help
              .find('code')
              .toArray()
              .map((code) => code.textContent),
            strays: help.find('dt').length - help.find('dl > dt').length,
          };
        }, type);
        assert.deepEqual(
          keys.filter((key) => key !== 'name' && !codes.includes(key)),
          [],
          type,
        );
        assert.equal(CHINESE.test(help), locale === 'zh-CN', type);
        assert.equal(strays, 0, `${type} has prose that is read as a message property`);
      }
    });

    it('serves every icon', async () => {
      for (const type of TYPES) {
        const response = await fetch(`${nodeRed.url}/icons/node-red-contrib-cubemars-ak/${type}.svg`);
        assert.equal(await response.text(), fs.readFileSync(path.join(__dirname, `../../icons/${type}.svg`), 'utf8'));
      }
    });

    it('labels a node with what it will do, and shows its status', async () => {
      const [servo, stop, idle] = {
        'en-US': ['AK80-9 0: move to position', 'emergency stop all', 'idle'],
        'zh-CN': ['AK80-9 0：运动到位置', '全部急停', '空闲'],
      }[locale];
      assert.equal(await editor.label('my-servo'), servo);
      assert.equal(await editor.label('my-stop'), stop);
      const status = editor.page.locator('#my-servo .red-ui-flow-node-status-label');
      await until(async () => (await status.textContent()) === idle, 'the status');
    });

    // Each is [node, settings, the field that takes the blame, what it says in English].
    const MISTAKES = [
      ['my-actuator', { canId: '' }, 'canId', /^CAN id is empty/],
      ['my-actuator', { canId: '255' }, 'canId', /broadcast/],
      ['my-actuator', { canId: '300' }, 'canId', /from 0 to 254/],
      ['my-actuator', { canId: '0x80002900' }, 'canId', /drive 0's status frame/],
      [
        'my-actuator',
        { canId: '0', maxVelocity: 'fast' },
        'maxVelocity',
        /^Max speed is "fast"; it must be a number in rpm\.$/,
      ],
      ['my-actuator', { maxTorque: '0' }, 'maxTorque', /more than 0/],
      ['my-actuator', { maxCurrent: '1,500' }, 'maxCurrent', /ambiguous/],
      ['my-actuator', { maxTemperature: '200' }, 'maxTemperature', /at most 125 °C/],
      ['my-actuator', { rate: '1' }, 'rate', /at least 2 Hz/],
      ['my-actuator', { polePairs: '1.5' }, 'polePairs', /whole number/],
      ['my-actuator', { maxPosition: '3 A' }, 'maxPosition', /use ° or rad/],
      ['my-actuator', { maxPosition: '4000' }, 'maxPosition', /±3200°/],
      ['my-actuator', { minPosition: '90', maxPosition: '10' }, 'minPosition', /less than Max position/],
      ['my-actuator', { minPosition: '', openLoop: true }, 'openLoop', /need feedback/],
      ['my-actuator', { model: 'AK70-9', firmware: 'mit' }, 'velocityRange', /set Speed range/],
      ['my-actuator', { model: '' }, 'model', /^Model is needed/],
      ['my-actuator', { via: 'rlink' }, 'rlink', /^R-link is needed/],
      ['my-can-bus', { adapter: 'slcan' }, 'channel', /is empty/],
      ['my-can-bus', { channel: 'can0' }, 'channel', /is a CAN interface/],
      ['my-can-bus', { channel: 'COM6', bitrate: '800000' }, 'bitrate', /cannot be set to 800000/],
      ['my-can-bus', { adapter: 'socketcan' }, 'channel', /is a serial port/],
      ['my-can-bus', { adapter: 'socketcand' }, 'channel', /a host and its interface/],
      ['my-servo', { velocity: '-5' }, 'velocity', /more than 0/],
      ['my-motion', { speed: '1000' }, 'speed', /at most 100/],
      ['my-fault-filter', { faults: 'only', codes: 'stal' }, 'codes', /"stal"; the codes are/],
      ['my-scan', { via: 'rlink' }, 'rlink', /^R-link is needed/],
    ];

    it('says under each wrong setting why it is wrong, however many others are', async () => {
      let open;
      for (const [id, settings, key, english] of MISTAKES) {
        if (id !== open) await editor.cancel().then(() => editor.edit((open = id)));
        await editor.fill(settings);
        const cause = await editor.text(key, 'error');
        assert.match(
          cause,
          locale === 'en-US' ? english : /\p{Script=Han}.*。$/u,
          `${key} after ${JSON.stringify(settings)}`,
        );
        assert.ok(await editor.part(key, 'error').isVisible());
      }
    });
  });
}
