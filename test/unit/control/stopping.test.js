const assert = require('node:assert/strict');
const { assertNear } = require('../../support/assert-near');
const { kindsOf } = require('../../support/wire');
const { forEachSetup, assertLimp, assertNothingDrives, SETUPS, DEGREE } = require('./bench');

const RELEASES = {
  'servo servo': ['00000101#00000000'],
  'mit mit': ['001#7FFF7FF0000007FF', '001#FFFFFFFFFFFFFFFD'],
  'v3 servo': ['00000101#00000000'],
  'v3 mit': ['00000801#0000007FFF7FF7FF', '00000101#00000000'],
};

forEachSetup('a stop', (build, { firmware, dialect }) => {
  it('brakes at once until the shaft is at rest, and then releases', () => {
    const bench = build();
    bench.drive.impose({ inertia: 0.05 });
    bench.spin(200);
    const stop = bench.stop();
    assert.deepEqual([kindsOf(stop.frames()), bench.state], [['brake'], 'stopping']);
    bench.onFrame = ({ kind }) => kind === 'release' && assertNear(bench.drive.velocity, 0, 0.3);
    bench.run(1500);
    assert.deepEqual(kindsOf(stop.frames()), ['brake', 'release']);
    assert.ok(stop.frames().every(({ urgent, at }) => urgent || at >= stop.at));
    assert.deepEqual([stop.outcome, bench.state], ['done', 'idle']);
    assertLimp(bench);
  });

  it('brakes for 2 s at most', () => {
    const bench = build().spin();
    bench.drive.impose({ load: -2 });
    const [start, stop] = [bench.now, bench.stop()];
    bench.run(2100);
    assert.equal(stop.frames().find(({ kind }) => kind === 'release').at - start, 2000);
    assertLimp(bench);
  });

  it('releases with the frames of its firmware, three times over', () => {
    const bench = build({ onStop: 'release' }).spin();
    const stop = bench.stop();
    bench.run(100);
    const sent = stop.frames().flatMap(({ urgent, text }) => (urgent ? [text] : []));
    assert.deepEqual(sent, Array(3).fill(RELEASES[`${firmware} ${dialect}`]).flat());
  });

  it('goes out at once in a flood of commands', () => {
    const bench = build().spin();
    for (let count = 0; count < 1000; count++) bench.command({ velocity: 50 });
    assert.deepEqual(kindsOf(bench.emergencyStop().frames()), ['brake']);
    assertNothingDrives(bench.run(1000));
  });

  it('ends a pending move with no error, and gives way to a new command', () => {
    const bench = build();
    const move = bench.command(300, { complete: 'reached' });
    bench.run(400);
    const stop = bench.stop();
    bench.command(-20);
    bench.run(2000);
    assert.deepEqual([move.outcome, stop.outcome], ['superseded', 'superseded']);
    assertNear(bench.degrees, -20, 2);
  });

  it('never powers a limp actuator, whatever onStop says', () => {
    const bench = build({ onStop: 'hold' });
    bench.stop();
    bench.emergencyStop();
    bench.run(200);
    assert.deepEqual(kindsOf(bench.frames), ['release']);
  });

  it('says so when the port takes none of it, and stops the drive when the port is back', () => {
    const bench = build().spin();
    bench.unplug();
    const stop = bench.stop();
    bench.run(1000);
    assert.match(stop.message, /the stop could not be sent; it may still be running/);
    assert.equal(bench.drive.enabled, true);
    bench.replug();
    assertNothingDrives(bench.run(1000));
    assertLimp(bench);
  });

  for (const cut of [100, 1000]) {
    it(`is sent again if it fell into a ${cut} ms break in the cable`, () => {
      const bench = build().spin();
      bench.drive.impose({ silent: true });
      bench.stop('release');
      bench.run(cut);
      assert.equal(bench.drive.enabled, true);
      bench.drive.impose({ silent: false });
      bench.run(1000);
      assertLimp(bench);
    });
  }

  it('is sent again if stale commands reach a tripped drive', () => {
    const bench = build().spin();
    const stale = bench.drive.output;
    bench.emergencyStop();
    bench.run(10_000);
    for (const action of [...bench.driver.enable, stale]) bench.driver.send(action, false);
    bench.drive.impose({ load: firmware === 'mit' ? 0.3 : 0 });
    bench.run(200);
    assertLimp(bench);
  });

  it('is the first thing that a new link process does after the last one died, and trips nothing', () => {
    const bench = build().spin();
    const from = bench.frames.length;
    bench.restart({ mayBeRunning: true });
    bench.supervisor.restarted();
    bench.run(1000);
    assert.deepEqual(kindsOf(bench.frames.slice(from)), ['brake', 'release']);
    assertLimp(bench);
    assert.equal(bench.state, 'idle');
  });

  it('is final when the link closes: nothing is sent afterwards, and no command is taken', () => {
    const bench = build().spin();
    const retire = bench.request((settle) => bench.supervisor.retire(() => settle('done')));
    assert.equal(bench.command({ velocity: 10 }).outcome, 'AK_OFFLINE');
    bench.run(500);
    assert.deepEqual([retire.outcome, retire.calls], ['done', 1]);
    assertLimp(bench);
    assert.deepEqual(bench.run(2000), []);
  });
});

forEachSetup('onStop "hold"', (build) => {
  /** An arm whose weight takes half of the rated torque, resting on a support until it is lifted. */
  function arm(settings) {
    const bench = build({ onStop: 'hold', ...settings });
    bench.drive.impose({ obstacle: -0.001, load: 4.5, inertia: 0.1 });
    return bench;
  }
  const target = (bench, position) => (bench.dialect === 'mit' ? { position, kp: 100, kd: 3 } : position);

  it('keeps a resting load exactly where it is, through an emergency stop and a reset', () => {
    const bench = arm();
    bench.command(target(bench, 90));
    bench.run(2000);
    const before = bench.degrees;
    const stop = bench.emergencyStop();
    bench.run(3000, () => assertNear(bench.degrees, before, 0.1));
    assert.deepEqual([stop.outcome, bench.state, bench.sample.holding], ['done', 'tripped', true]);
    bench.reset();
    bench.run(1000, () => assertNear(bench.degrees, before, 0.1));
  });

  for (const [way, from, to] of [
    ['rising', 0, 300],
    ['sinking', 300, 0],
  ]) {
    it(`catches a ${way} load within 10°`, () => {
      const bench = arm();
      bench.command(target(bench, from));
      bench.run(3000);
      bench.command(target(bench, to));
      bench.run(800);
      const before = bench.degrees;
      bench.stop();
      bench.run(3000, () => assertNear(bench.degrees, before, 10));
      assert.deepEqual([bench.sample.holding, bench.drive.velocity], [true, 0]);
    });
  }

  for (const [title, end] of [
    ['"release"', (bench) => bench.stop('release')],
    ['the link closing', (bench) => bench.supervisor.retire(() => {})],
    ['heat', (bench) => bench.drive.impose({ temperature: 80.9 })],
  ]) {
    it(`lets go on ${title}`, () => {
      const bench = build({ onStop: 'hold' }).spin();
      bench.emergencyStop();
      bench.run(500);
      assert.equal(bench.drive.enabled, true);
      end(bench);
      bench.run(500);
      assertLimp(bench);
    });
  }

  // MIT positions end at about 716°, and the position that a servo or V3 drive reports at 3200°.
  for (const turns of [4, 12]) {
    for (const invert of [false, true]) {
      it(`holds a load ${turns} turns from the origin${invert ? ', inverted' : ''}`, () => {
        const bench = build({ onStop: 'hold', invert }).spin(120);
        bench.drive.impose({ load: 2, inertia: 0.05 });
        while (Math.abs(bench.degrees) < turns * 360) bench.run(100);
        bench.stop();
        bench.run(2500);
        const before = bench.degrees;
        bench.run(3000, () => assertNear(bench.degrees, before, 1));
        assert.deepEqual([bench.state, bench.sample.holding], ['active', true]);
        assert.ok(Math.abs(before) > turns * 360);
      });
    }
  }

  it('is not called off by "enable" while it is still slowing down', () => {
    const bench = build({ onStop: 'hold' }, { conditions: { inertia: 0.2 } }).spin(200);
    bench.run(1000);
    const stop = bench.stop();
    if (bench.config.ranges) bench.command('enable', { dialect: 'mit' });
    bench.run(2500);
    assert.deepEqual([stop.outcome, bench.sample.holding], ['done', true]);
  });

  it('lets go of an overload while it is held outside a position limit', () => {
    const bench = build({ onStop: 'hold', maxPosition: 30 });
    bench.command({ velocity: 0 });
    bench.drive.impose({ position: 90 * DEGREE });
    bench.run(500);
    bench.drive.impose({ load: 14, inertia: 0.1 });
    bench.run(2000);
    assert.deepEqual([bench.fault, bench.sample.holding], ['position-limit', true]);
    bench.run(16000, () => bench.drive.impose({ temperature: 30 }), 500);
    assertLimp(bench);
  });

  it('can be brought back inside after a reset, when it is held outside a position limit', () => {
    const bench = build({ onStop: 'hold', maxPosition: 30 });
    bench.command({ velocity: 0 });
    bench.drive.impose({ position: 40 * DEGREE });
    bench.run(500);
    assert.deepEqual([bench.fault, bench.sample.holding], ['position-limit', true]);
    bench.reset();
    bench.run(200);
    const back = bench.command(0, { complete: 'reached' });
    bench.run(2000);
    assert.equal(back.outcome, 'done');
  });
});

forEachSetup(
  'onStop "hold" at a slow status rate',
  (build) => {
    it('does not pull the shaft back to a reading from before the stop', () => {
      const bench = build({ onStop: 'hold' }, { drive: { statusRate: 5 }, warmUp: 1001 });
      bench.command({ velocity: 100 });
      bench.run(190);
      const before = bench.degrees;
      bench.stop();
      bench.run(1500, () => assertNear(bench.degrees, before, 10));
      assert.ok(before > 60 && bench.sample.holding);
    });
  },
  SETUPS.filter(({ firmware }) => firmware !== 'mit'),
);
