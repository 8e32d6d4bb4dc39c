const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Scene } = require('../support/scene');
const { sleep, until } = require('../support/until');
const { kindsOf } = require('../support/wire');

/** Each fault of a servo or V3 drive, with an error byte for the MIT drive and what that should be called. */
const FAULTS = [
  ['over-temperature', 4, 'over-temperature'],
  ['over-current', 1, 'over-current'],
  ['over-voltage', 2, 'over-temperature'],
  ['under-voltage', 5, 'over-current'],
  ['encoder', 8, 'drive-fault'],
  ['driver-over-temperature', 6, 'over-temperature'],
  ['stall', 3, 'over-current'],
];

describe('with servo, MIT and V3 drives turning, on CAN and on R-links', function () {
  this.timeout(120_000);
  let scene;
  before(async () => (scene = await Scene.start(['slcan', 'rlink-servo', 'rlink-v3'])));
  after(() => scene?.close());
  beforeEach(() => scene.spin());
  afterEach(() => {
    for (const { pty } of scene.ends) pty.replug();
    for (const { pty } of scene.ends) pty.resume();
    impose({ power: true, fault: null });
  });

  const impose = (conditions) => scene.axes.forEach(({ drive }) => drive.impose(conditions));
  const ports = (action) => scene.ends.forEach(({ pty }) => pty[action]());
  const allTripped = () => scene.all((axis) => scene.sample(axis).state === 'tripped');

  for (const signal of ['SIGKILL', 'SIGTERM', 'SIGSTOP']) {
    it(`link processes that get ${signal} are replaced, and every motor is stopped and tripped`, async () => {
      const before = scene.red.linkPids();
      for (const pid of before) process.kill(pid, signal);
      await scene.released();
      await scene.linksEnded();
      scene.red.clear();
      await scene.assertTripped(/^link-lost$/);
      await scene.assertStopped();
      assert.equal(scene.red.linkPids().length, before.length);
    });
  }

  it('adapters unplugged for 3 s bring back telemetry unaided, and not motion', async () => {
    ports('unplug');
    await scene.all((axis) => scene.sample(axis).state === 'tripped' && !('position' in scene.sample(axis)));
    await sleep(3000);
    assert.equal(scene.axes[1].drive.enabled, true);
    await scene.assertNothingDrives(async () => {
      ports('replug');
      await scene.released();
    });
    await scene.assertTripped(/^port-lost$/);
  });

  it('a cut in motor power ends the sending, and nothing resumes when it returns', async () => {
    impose({ power: false });
    await allTripped();
    await scene.released();
    await scene.assertNothingDrives(async () => {
      await sleep(500);
      impose({ power: true });
      await scene.assertTripped(/^no-feedback$/);
    });
    for (const axis of scene.axes) assert.match(scene.sample(axis).fault.message, /lost its reference/);
    await scene.assertNothingDrives(() => scene.red.ask('reset', {}, 'was reset'));
  });

  for (const [fault, mitByte, mitCode] of FAULTS) {
    it(`${fault}, or error byte ${mitByte} from the MIT drive, trips them until it is over and they are reset`, async () => {
      // The serial protocol has no number for a stall.
      const codeOf = ({ settings }) =>
        settings.firmware === 'mit' ? mitCode : settings.rlink && fault === 'stall' ? 'over-current' : fault;
      for (const axis of scene.axes)
        axis.drive.impose({ fault: axis.settings.firmware === 'mit' ? mitByte : codeOf(axis) });
      await scene.released();
      await scene.assertTripped((axis) => new RegExp(`^${codeOf(axis)}$`));
      assert.match((await scene.red.refusal('reset', {})).message, /still reports/);
      impose({ fault: null });
      await scene.assertTripped(/./);
    });
  }

  it('ports that never drain leave the editor and the stop responsive, warn once, and end with all stopped', async () => {
    ports('pause');
    await until(
      () => /stopped taking data/.test(scene.red.log),
      () => `a warning in\n${scene.red.log}`,
      60_000,
    );
    await allTripped();
    assert.equal((await fetch(`${scene.red.url}/flows`)).status, 200);
    scene.red.send('emergency', {});
    await until(() => scene.red.messages('stopped').length + scene.red.messages('errors').length > 0);
    await sleep(1000);
    assert.equal(scene.red.log.match(/\[ak-can-bus:.*stopped taking data/g).length, 1);
    ports('resume');
    await scene.released();
    await scene.assertTripped(/^(port-lost|no-feedback)$/);
    assert.ok(scene.axes.every(({ drive }) => !drive.enabled));
  });

  it('line noise trips nothing and gives no false reading, and a stop gets through it', async () => {
    const bursts = fc.sample(fc.uint8Array({ minLength: 1, maxLength: 40 }), { seed: 1, numRuns: 500 });
    let count = 0;
    await scene.all((axis) => scene.sample(axis).velocity > 54);
    scene.red.clear();
    const noise = setInterval(() => scene.ends.forEach(({ pty }) => pty.write(bursts[count++ % bursts.length])), 25);
    try {
      await scene.all(({ name }) => count > 80 && scene.red.messages(`sample ${name}`).length > 10);
      for (const { name, frames } of scene.axes) {
        assert.deepEqual(kindsOf(frames), ['drive'], name);
        for (const { payload } of scene.red.messages(`sample ${name}`)) {
          assert.ok(payload.state === 'active' && Math.abs(payload.velocity - 58) < 8, JSON.stringify(payload));
        }
      }
      await scene.red.ask('emergency', {}, 'stopped');
      await scene.assertStopped();
    } finally {
      clearInterval(noise);
    }
  });
});

describe('a 5 s move on a drive with a 1 s timeout', function () {
  this.timeout(120_000);
  let scene;
  before(async () => (scene = await Scene.start(['rlink-servo'])));
  after(() => scene?.close());

  it('completes on one message', async () => {
    const [axis] = scene.axes;
    await scene.all(() => scene.sample(axis)?.state === 'idle');
    scene.red.send(`command ${axis.name}`, { payload: 860 });
    await scene.all(() => Math.abs(scene.sample(axis).position - 860) < 1);
  });
});
