const assert = require('node:assert/strict');
const { footprint } = require('../support/churn');
const { Scene } = require('../support/scene');
const { until } = require('../support/until');

describe('a flow that sends 50,000 commands a second', function () {
  this.timeout(300_000);
  let scene;
  // A heap that could not hold what the flood would leave behind, if anything were kept for each command.
  const env = { NODE_OPTIONS: '--max-old-space-size=128' };
  before(async () => (scene = await Scene.start(['slcan'], { env })));
  after(() => scene?.close());
  beforeEach(() => scene.spin());

  it('costs bounded memory and few frames, and the newest wins', async () => {
    const [{ drive, frames }] = scene.axes;
    const before = footprint(scene);
    scene.red.send('flood', { payload: 300_000, last: -30 });
    const [{ payload: ms }] = await until(
      () => scene.red.messages('flooded').length && scene.red.messages('flooded'),
      'the flood',
      240_000,
    );
    await until(() => drive.velocity < -3);
    const last = frames.findIndex(({ value }) => value < 0);
    assert.ok(frames.slice(last).every(({ value }) => value === -30 * 21 * 9));
    assert.ok(last < 0.6 * ms + 500, `${last} frames in ${ms} ms`);
    assert.ok(footprint(scene).linkMemory < before.linkMemory + 30);
    assert.deepEqual(scene.red.messages('errors'), []);
  });

  it('does not keep an emergency stop waiting, or get past it', async () => {
    const [{ frames }] = scene.axes;
    scene.red.send('flood', { payload: 50_000 });
    await until(() => new Set(frames.map(({ value }) => value)).size > 2);
    await scene.red.ask('emergency', {}, 'stopped');
    await until(() => scene.red.messages('flooded').length > 0, 'the flood', 240_000);
    await scene.assertStopped();
    assert.ok(scene.red.messages('errors').every(({ error }) => error.code === 'AK_TRIPPED'));
  });
});
