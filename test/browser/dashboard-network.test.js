const assert = require('node:assert/strict');
const { useDashboard } = require('../support/dashboard');
const { startSilentProxy } = require('../support/silent-proxy');

describe('a dashboard page on a bad network', function () {
  this.timeout(120000);
  const bench = useDashboard(['servo'], { patience: 4000 });
  const shoulder = (test) => bench.sample('Shoulder', test);
  let proxy;
  let panel;

  before(async () => {
    proxy = await startSilentProxy(bench.nodeRed.url);
  });
  beforeEach(async () => {
    proxy.restore();
    panel = await bench.open('servo', { origin: proxy.origin });
  });
  after(() => proxy.close());

  it('stops a jog when the network falls silent, and does not take it up when the network returns', async () => {
    await Promise.all([shoulder(({ velocity }) => velocity > 5), panel.hold('Jog +')]);
    proxy.silence();
    await panel.shows('no connection');
    await shoulder(({ state, velocity }) => state === 'idle' && velocity === 0);
    assert.match(await panel.page.locator('.ak-detail').innerText(), /emergency stop cannot get through/);
    assert.doesNotMatch(bench.nodeRed.log, /Disconnected/);

    await bench.nothingMoves(async () => {
      proxy.restore();
      await panel.refuses('held up on its way');
      await panel.shows('idle');
    });
  });

  it('refuses what the browser saved up while it was disconnected', async () => {
    proxy.cut();
    await panel.shows('no connection');
    await panel.knob('Position').press('End');
    await bench.nothingMoves(async () => {
      proxy.restore();
      await panel.refuses('held up on its way');
      await panel.shows('idle');
    });
    // The browser reports each attempt to reconnect that fails.
    panel.errors = panel.errors.filter((error) => !/socket\.io|SIO connect error/.test(error));
  });

  it('obeys a late emergency stop, and not the reset that came with it', async () => {
    proxy.silence();
    await panel.shows('no connection');
    await panel.button('Emergency stop').click();
    await panel.button('Reset').click();
    proxy.restore();
    await panel.refuses('held up on its way');
    await panel.shows('tripped');
    assert.equal((await shoulder()).fault.code, 'emergency-stop');
  });
});
