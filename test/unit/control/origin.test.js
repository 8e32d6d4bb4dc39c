const assert = require('node:assert/strict');
const { assertNear } = require('../../support/assert-near');
const { Bench, forEachSetup, assertLimp, assertNothingDrives, SETUPS } = require('./bench');

const [SERVO, MIT] = SETUPS;

forEachSetup('setting the origin', (build) => {
  it('while holding 1 rad moves nothing, tolerates a second of silence, and ends once feedback shows it', () => {
    const bench = build({}, { drive: { zeroSilence: 1000 } });
    bench.command('1 rad');
    bench.run(2000);
    const before = bench.drive.shaftPosition;
    const zero = bench.setOrigin();
    assert.equal(bench.command(10).outcome, 'AK_UNSUPPORTED');
    bench.run(2000, () => zero.outcome && assertNear(bench.sample.position, 0, 0.1));
    assertNothingDrives(zero.frames());
    assertNear(bench.drive.shaftPosition, before, 1e-3);
    assert.deepEqual([zero.outcome, bench.state], ['done', 'idle']);
    bench.command(-30);
    bench.run(1000);
    assertNear(bench.degrees, -30, 2);
  });

  it('first stops a drive that kept its target through a cut cable', () => {
    const bench = build();
    bench.command('1 rad');
    bench.run(2000);
    const before = bench.drive.shaftPosition;
    bench.drive.impose({ silent: true });
    bench.run(1000);
    bench.reset();
    const zero = bench.setOrigin();
    bench.drive.impose({ silent: false });
    bench.run(1500);
    assert.equal(zero.outcome, 'done');
    assertNear(bench.drive.shaftPosition, before, 1e-3);
    assertLimp(bench);
  });

  it('is refused while it holds a load that would fall', () => {
    const bench = build({ onStop: 'hold' }).spin(0);
    assert.match(bench.setOrigin().message, /lets go of the load/);
    assert.equal(bench.state, 'active');
  });

  it('is called off by an emergency stop', () => {
    const bench = build().spin();
    const zero = bench.setOrigin();
    bench.emergencyStop();
    bench.run(1000);
    assert.equal(zero.outcome, 'AK_TRIPPED');
    assert.ok(!zero.frames().some(({ kind }) => kind === 'origin'));
  });

  it('fails with AK_TIMEOUT if feedback never shows it', () => {
    const bench = build({}, { drive: { position: 1 } });
    bench.drive.impose({ silent: true });
    const zero = bench.setOrigin();
    bench.drive.impose({ silent: false });
    bench.run(3000);
    assert.equal(zero.outcome, 'AK_TIMEOUT');
    assertNear(bench.sample.position, 57.3, 0.1);
  });
});

describe('flash', () => {
  it('is not written by a temporary origin', () => {
    const bench = new Bench(SERVO);
    assert.equal(bench.setOrigin().frames()[0].text, '00000501#00');
    assert.equal(bench.drive.flashWrites, 0);
  });

  it('is written once in 5 s and 20 times an hour at most, by any number of link processes', () => {
    const bench = new Bench(SERVO, {}, { drive: { statusRate: 10 } });
    const outcomes = [];
    for (let second = 0; second < 200; second++) {
      outcomes.push(bench.setOrigin(second % 2 ? 'restore' : 'permanent'));
      bench.run(1000);
      if (second % 7 === 0) bench.restart(bench.supervisor.memory());
      if (second === 9) assert.equal(bench.drive.flashWrites, 2);
    }
    assert.equal(bench.drive.flashWrites, 20);
    assert.equal(outcomes.at(-1).outcome, 'AK_LIMIT');
  });

  it('is out of reach on MIT firmware', () => {
    const zero = new Bench(MIT).setOrigin('permanent');
    assert.deepEqual([zero.outcome, zero.frames()], ['AK_UNSUPPORTED', []]);
  });
});
