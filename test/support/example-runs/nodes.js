const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { assertNear } = require('../assert-near');
const { isAt, isIdle, isTripped, turnsAt } = require('../examples');

const positions = (samples) => samples.map(({ position }) => position);
const topSpeed = (samples) => Math.max(...samples.map(({ velocity }) => Math.abs(velocity)));

module.exports = {
  async 'nodes/ak-servo'(example) {
    await example.ask('90°', 'done');
    await example.shows('position', 'active at 90°');
    assertNear(topSpeed(await example.during(() => example.ask('0°, slowly', 'done'))), 10, 1);
    await example.shows('position', 'active at 0°');
    await example.ask('20 rpm for 2 s', 'done');
    await example.sample(turnsAt(20));
    await example.sample(isIdle);
    await example.ask('Brake with 1 A', 'done');
    await example.shows('position', /^active/);
    await example.ask('Stop', 'done');
    await example.shows('position', /^idle/);
    assert.equal((await example.refusal('Too fast')).code, 'AK_LIMIT');
    await example.stays(isIdle);
  },

  async 'nodes/ak-mit'(example) {
    await example.ask('45°', 'done');
    await example.sample(isAt(45, 2));
    await example.ask('0°, stiffly', 'done');
    await example.sample(isAt(0));
    await example.ask('20 rpm for 2 s', 'done');
    await example.sample(turnsAt(18));
    await example.sample(isIdle);
    await example.ask('Damper only', 'done');
    assert.equal((await example.sample(turnsAt(0))).target, undefined);
    await example.ask('Stop', 'done');
    await example.shows('position', /^idle/);
  },

  async 'nodes/ak-set-origin'(example) {
    await example.ask('Go to 45°', 'arrived');
    await example.shows('position', 'active at 45°');
    await example.ask('Zero here', 'zeroed');
    await example.shows('position', 'idle at 0°');
    await example.ask('Go to 45°', 'arrived');
    await example.shows('position', 'active at 45°');
    await example.press('Stop');
    await example.sample(isIdle);
  },

  async 'nodes/ak-telemetry'(example) {
    await example.shows('sample', 'idle, 25 °C');
    await example.press('20 rpm for 2 s');
    await example.shows('speed', '20 rpm');
    await example.shows('speed', '0 rpm');
    await example.shows('batch', /^\d+ samples$/);
    assert.ok(example.messages('batch').some(({ payload }) => payload.filter(turnsAt(20)).length > 5));
  },

  async 'nodes/ak-fault-filter'(example) {
    await example.shows('healthy', '25 °C');
    await example.press('Warm: 70 °C');
    await example.shows('alarm', 'raised over-temperature');
    await example.stays(isIdle);
    await example.press('Encoder fault');
    await example.shows('alarm', 'raised encoder');
    await example.shows('faulted', 'encoder');
    await example.press('Repair');
    await example.sample((sample) => sample.temperature === 25 && isTripped(sample));
    await example.ask('Reset', 'healthy');
    await example.shows('alarm', 'cleared encoder');
  },

  async 'nodes/ak-stop'(example) {
    for (const [button, state] of [
      ['Stop', 'idle'],
      ['Emergency stop', 'tripped'],
    ]) {
      await example.press('Turn at 20 rpm');
      await example.shows('state', 'active, 20 rpm');
      await example.press(button);
      await example.shows('state', `${state}, 0 rpm`);
    }
    assert.equal((await example.refusal('Turn at 20 rpm')).code, 'AK_TRIPPED');
    await example.press('Reset');
    await example.shows('state', 'idle, 0 rpm');
    await example.stays(isIdle);
  },

  async 'nodes/ak-simulate'(example) {
    const recover = async () => {
      await example.ask('Clear', 'imposed');
      await example.sample(({ position }) => position !== undefined);
      await example.press('Reset');
      await example.shows('state', /^idle/);
    };
    await example.press('Go to 0°');
    await example.shows('state', /^active/);
    await example.ask('Load: 2 N·m', 'imposed');
    await example.shows('state', /^active at 0°, 2\.\d A$/);
    await example.ask('Obstacle at 45°', 'imposed');
    await example.press('Go to 90°');
    assertNear((await example.sample(isTripped)).position, 45, 1);
    await example.shows('state', 'tripped: over-current');
    await recover();
    await example.press('Go to 0°');
    await example.shows('state', /^active/);
    await example.press('Pull the cable');
    await example.shows('state', 'tripped: no-feedback');
    await recover();
  },

  async 'nodes/ak-motion'(example) {
    await example.ask('90°', 'done');
    await example.shows('position', 'active at 90°');
    await example.shows('progress', 'done 100 %');
    const route = await example.during(async () => {
      await example.ask('Waypoints', 'progress');
      await example.press('Pause');
      await example.shows('progress', /^paused/);
      const held = await example.sample(turnsAt(0));
      await example.stays(({ state, position }) => state === 'active' && Math.abs(position - held.position) < 10);
      await example.ask('Resume', 'done');
    });
    assert.ok(Math.min(...positions(route)) < -10);
    await example.sample(isAt(0));
    const table = await example.during(() => example.ask('Trajectory', 'done'));
    assert.ok(Math.max(...positions(table)) > 25);
    await example.ask('Trajectory', 'progress', ({ payload }) => payload.state === 'moving');
    await example.press('Stop');
    await example.shows('position', /^idle/);
    assert.equal(example.messages('done').length, 3);
  },

  async 'nodes/ak-scan'(example) {
    for (const [button, probed] of [
      ['Listen', false],
      ['Listen and probe', true],
    ]) {
      const { payload } = await example.ask(button, 'found');
      assert.deepEqual([payload.probed, payload.problems], [probed, []]);
      await example.shows('found', '1 servo, 2 mit');
    }
    await example.startsAtRest();
  },

  async 'nodes/ak-record'(example) {
    await example.ask('Start recording', 'file');
    await example.stays(isAt(0));
    await example.press('Go to 90°');
    await example.shows('position', 'active at 90°');
    const { payload } = await example.ask('Stop recording', 'file');
    await example.shows('file', `${payload.rows} rows`);
    assert.equal(path.dirname(payload.path), path.join(example.nodeRed.userDir, 'ak-recordings'));
    assert.equal(fs.readFileSync(payload.path, 'utf8').trim().split('\n').length, payload.rows + 1);
    const played = await example.during(() => example.ask('Play it back', 'played'));
    assert.ok(Math.min(...positions(played)) < 20);
    await example.sample(isAt(90, 2));
    await example.press('Stop');
    await example.sample(isIdle);
  },

  async 'nodes/ak-drive'(example) {
    const identity = (await example.ask('Identify', 'answer')).payload;
    assert.equal(identity.firmware, 'servo');
    assert.ok((await example.ask('Read values', 'answer')).payload.voltage > 12);
    assert.equal((await example.ask('Read parameters', 'answer')).payload.settings.canId.value, identity.canId);
    assert.match((await example.ask('Export', 'answer')).payload, /<MCConfiguration>/);
  },
};
