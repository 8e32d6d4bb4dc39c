const assert = require('node:assert/strict');
const { Scene, PATIENT } = require('../support/scene');

const PORTS = ['slcan', 'rlink-servo', 'rlink-v3'];

/** Node-RED leads a process group of its own, which a terminal or systemd signals as a whole. */
const signalGroup = (signal) => (red) => process.kill(-red.child.pid, signal);

describe('every motor is braked and released, and no link process lingers, when Node-RED', function () {
  this.timeout(120_000);
  let scene;
  afterEach(() => scene?.close());

  for (const [title, end, ports = PORTS] of [
    ['gets SIGKILL, on every kind of port', (red) => red.child.kill('SIGKILL'), [...PORTS, 'usb-can-a', 'socketcand']],
    ['gets SIGTERM', (red) => red.child.kill('SIGTERM')],
    ['and its link processes get SIGTERM together', signalGroup('SIGTERM')],
    ['gets Ctrl-C', signalGroup('SIGINT')],
    ['loses its terminal', signalGroup('SIGHUP')],
    ['has an uncaught exception', (red) => red.send('throw', {})],
  ]) {
    it(title, async () => {
      scene = await Scene.start(ports);
      await scene.spin();
      end(scene.red);
      await scene.assertStopped();
      await scene.red.exited;
      await scene.linksEnded();
    });
  }

  it('is killed while its actuators hold, with onStop "hold"', async () => {
    scene = await Scene.start(PORTS, { actuator: { ...PATIENT.actuator, onStop: 'hold' } });
    await scene.spin();
    await scene.red.ask('emergency', {}, 'stopped');
    await scene.all((axis) => scene.sample(axis).holding && axis.drive.enabled);
    scene.red.child.kill('SIGKILL');
    await scene.released();
    await scene.linksEnded();
  });

  it('loops for ever in a function node, and is then killed', async () => {
    scene = await Scene.start(PORTS, { connection: { freezeTimeout: 2000 } });
    await scene.spin();
    scene.red.send('freeze', { payload: Infinity });
    await scene.assertStopped();
    assert.equal(scene.red.child.exitCode, null);
    scene.red.child.kill('SIGKILL');
    await scene.linksEnded();
  });
});

describe('when Node-RED freezes and then recovers', function () {
  this.timeout(120_000);
  let scene;
  before(async () => (scene = await Scene.start(PORTS, { connection: { freezeTimeout: 2000 } })));
  after(() => scene?.close());

  it('every motor stops and trips, and neither the reset nor the commands queued meanwhile are carried out', async () => {
    await scene.spin();
    scene.red.child.kill('SIGSTOP');
    try {
      await scene.assertStopped();
      scene.red.send('reset', {});
      scene.command(100);
    } finally {
      scene.red.child.kill('SIGCONT');
    }
    await scene.assertTripped(/^freeze$/);
    await scene.assertStopped();
    await scene.spin();
  });

  it('commands queued behind a function node that worked for long do not start an idle motor', async () => {
    await scene.red.ask('emergency', {}, 'stopped');
    await scene.red.ask('reset', {}, 'was reset');
    await scene.assertNothingDrives(async () => {
      scene.red.clear();
      scene.red.send('freeze', { payload: 2500 });
      scene.command(100);
      await scene.all(() => scene.red.messages('errors').length === scene.axes.length);
    });
    for (const { error } of scene.red.messages('errors')) assert.match(error.message, /frozen when this message/);
  });
});
