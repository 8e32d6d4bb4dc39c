const assert = require('node:assert/strict');
const { DEPLOY_KINDS, deployUnderTraffic, footprint } = require('../support/churn');
const { Scene } = require('../support/scene');

const isCommand = ({ id }) => id.startsWith('command ');
const isActuator = ({ type }) => type === 'ak-actuator';
const isConnection = ({ type }) => type === 'ak-can-bus' || type === 'ak-rlink';
const where = (test, change) => (node) => (test(node) ? change : {});

describe('every motor is braked and released, and stays so, on', function () {
  this.timeout(120_000);
  let scene;
  before(async () => (scene = await Scene.start(['slcan', 'rlink-servo', 'rlink-v3'])));
  after(() => scene?.close());
  afterEach(function () {
    return this.currentTest.isFailed() ? scene.red.deploy(scene.flow()) : undefined;
  });

  const unrelated = where(({ id }) => id === 'unrelated', { name: 'changed' });
  for (const [title, kind, change] of [
    ...DEPLOY_KINDS.map((kind) => [`a "${kind}" deploy that touches none of its nodes`, kind, unrelated]),
    ['deleting the node that commands it', 'nodes', where(isCommand, null)],
    ['disabling that node', 'nodes', where(isCommand, { d: true })],
    ['disabling its flow', 'flows', where(({ id }) => id === 'tab', { disabled: true })],
    ['deleting its actuator', 'nodes', where(isActuator, null)],
    ['disabling its actuator', 'nodes', where(isActuator, { d: true })],
    ['deleting its connection', 'nodes', where(isConnection, null)],
  ]) {
    it(title, async () => {
      await scene.spin();
      await scene.red.deploy(scene.flow(change), kind);
      await scene.assertStopped();
      await scene.assertNothingDrives(async () => {
        // Node-RED does not restart the users of a config node that is added back by a partial deploy.
        await scene.red.deploy(scene.flow(), /^deleting its/.test(title) ? 'full' : 'nodes');
        scene.red.clear();
        await scene.all((axis) => scene.sample(axis)?.state === 'idle');
      });
    });
  }

  it('an emergency stop, whose trip outlives each kind of deploy', async () => {
    await scene.spin();
    await scene.red.ask('emergency', {}, 'stopped');
    await scene.assertStopped();
    for (const kind of DEPLOY_KINDS) {
      await scene.red.deploy(scene.flow(where(isConnection, { info: kind })), kind);
      scene.red.clear();
      await scene.assertTripped(/^emergency-stop$/);
    }
  });
});

describe('50 deploys of each kind under traffic', function () {
  this.timeout(900_000);
  let scene;
  before(async () => (scene = await Scene.start(['slcan'])));
  after(() => scene?.close());

  it('each stop the motors, and leave no locked port, stray process or descriptor', async () => {
    const seen = [];
    await deployUnderTraffic(scene, 200, (done, log) => {
      assert.doesNotMatch(log, /\[(warn|error)\] \[ak-|lock port/, `deploy ${done}: ${log}`);
      seen.push(footprint(scene));
      assert.equal(seen.at(-1).links, 1);
    });
    // The least of several, since an HTTP connection or a log write comes and goes.
    const least = (key, footprints) => Math.min(...footprints.map((each) => each[key]));
    for (const key of ['descriptors', 'linkDescriptors']) {
      assert.ok(least(key, seen.slice(-12)) <= least(key, seen.slice(0, 12)) + 1, key);
    }
  });
});
