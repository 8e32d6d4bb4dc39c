const assert = require('node:assert/strict');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { frameText } = require('../support/can-frames');
const { canDrives } = require('../support/far-ends');
const { isAlive } = require('../support/scene');
const { until } = require('../support/until');
const { kindsOf } = require('../support/wire');
const { createVcan } = require('./vcan');

describe('a link on vcan, with a servo, a MIT and a V3 drive turning', function () {
  this.timeout(300_000);
  let vcan, port, drives, parent, samples, outcomes;

  function all(test) {
    const what = () =>
      `${test}: ${JSON.stringify(samples)} ${drives.axes.map(({ frames }) => kindsOf(frames)).join(' | ')}`;
    return until(() => drives.axes.every((axis, index) => test(axis, samples[index] ?? {})), what, 90_000);
  }

  async function ask(request) {
    outcomes = undefined;
    parent.send(request);
    return until(() => outcomes, request, 60_000);
  }

  async function connectDrives() {
    const listener = { frame: (frame) => drives.hear(frameText(frame)), busError() {}, noise() {}, lost() {} };
    port = await vcan.open(listener);
  }

  const released = () => all(({ drive, frames }) => !drive.enabled && frames.at(-1)?.kind === 'release');
  const forgetFrames = () => drives.axes.forEach(({ frames }) => frames.splice(0));

  beforeEach(async () => {
    samples = [];
    port = undefined;
    vcan = await createVcan();
    drives = canDrives('bus', (frame) => port?.send(frame, true), { statusRate: 10 });
    await connectDrives();
    parent = fork(require.resolve('./link-parent'), [vcan.name]);
    parent.on('message', (message) =>
      message.sample ? (samples[message.index] = message.sample) : ({ outcomes } = message),
    );
    await all((_, { state }) => state === 'idle');
    await until(async () => (await ask('spin')).every((outcome) => outcome === 'done'), 'the commands', 60_000);
    await all(({ drive }) => drive.velocity > 4);
    forgetFrames();
  });

  afterEach(async () => {
    if (parent.kill('SIGKILL')) await once(parent, 'exit');
    drives.close();
    await port.close();
    await vcan.close();
  });

  it('brings back telemetry and not motion when the interface goes down and up', async () => {
    await vcan.down();
    await all((_, { fault, position }) => fault?.code === 'port-lost' && position === undefined);
    await port.close();
    assert.ok(drives.axes[1].drive.enabled);
    forgetFrames();
    await vcan.up();
    await connectDrives();
    await released();
    await all((_, { state, position }) => state === 'tripped' && position !== undefined);
    assert.deepEqual(await ask('spin'), Array(3).fill('AK_TRIPPED'));
    assert.deepEqual(await ask('reset'), Array(3).fill('done'));
    await all((_, { state }) => state === 'idle');
    for (const { frames } of drives.axes) assert.doesNotMatch(String(kindsOf(frames)), /drive|enter/);
  });

  it('brakes and releases them, and ends, when its parent is killed', async () => {
    const link = Number(fs.readFileSync(`/proc/${parent.pid}/task/${parent.pid}/children`, 'utf8'));
    assert.ok(isAlive(link));
    parent.kill('SIGKILL');
    await released();
    await until(() => !isAlive(link), 'the link to end', 60_000);
    for (const { frames } of drives.axes) assert.match(String(kindsOf(frames)), /^(drive,)?brake,release$/);
  });
});
