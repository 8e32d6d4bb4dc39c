const assert = require('node:assert/strict');
const { TRIPS } = require('../../../dist/lib/actuator/trips');
const { assertNear } = require('../../support/assert-near');
const { kindsOf } = require('../../support/wire');
const { Bench, forEachSetup, assertLimp, assertNothingDrives, SETUPS, DEGREE } = require('./bench');

const [SERVO, MIT] = SETUPS;
const SERVO_FAULTS = [
  'over-temperature',
  'over-current',
  'over-voltage',
  'under-voltage',
  'encoder',
  'driver-over-temperature',
  'stall',
];

/** It is tripped and limp, refuses commands, stays still through a reset, and then obeys again. */
function assertLatched(bench, code) {
  assert.deepEqual([bench.state, bench.fault], ['tripped', code]);
  assert.ok(bench.changes.some(({ state, fault }) => state === 'tripped' && fault.code === code && fault.message));
  const refused = bench.command({ velocity: 30 });
  bench.run(3000);
  assert.equal(refused.outcome, 'AK_TRIPPED');
  assert.match(refused.message, new RegExp(code));
  assert.equal(bench.setOrigin().outcome, 'AK_TRIPPED');
  assert.equal(bench.reset().outcome, 'done');
  bench.run(500);
  assertNothingDrives(refused.frames());
  assertLimp(bench);
  assert.equal(bench.state, 'idle');
  assert.equal(bench.spin(-20).state, 'active');
  assert.ok(bench.drive.velocity < 0);
}

forEachSetup('a trip', (build, { firmware, dialect }) => {
  it('follows an emergency stop, and fails the move that it cuts short', () => {
    const bench = build();
    const move = bench.command(300, { complete: 'reached' });
    bench.run(300);
    bench.emergencyStop();
    assert.equal(move.outcome, 'AK_TRIPPED');
    assertLatched(bench, 'emergency-stop');
  });

  it('follows a freeze only while it is active', () => {
    const bench = build();
    bench.supervisor.abandon(TRIPS.freeze);
    assert.equal(bench.state, 'idle');
    bench.spin().supervisor.abandon(TRIPS.freeze);
    assertLatched(bench, 'freeze');
  });

  for (const fault of firmware === 'mit' ? ['over-current', 'over-temperature'] : SERVO_FAULTS) {
    it(`follows the drive's ${fault}, and cannot be reset while that lasts`, () => {
      const bench = build({ onStop: 'hold' }).spin();
      bench.drive.impose({ fault });
      bench.run(20);
      assert.match(bench.reset().message, new RegExp(`still reports ${fault}`));
      const frames = bench.run(2500);
      assertNothingDrives(frames);
      assert.equal(kindsOf(frames).includes('brake'), fault !== 'over-voltage' && fault !== 'encoder');
      bench.drive.impose({ fault: null });
      assertLatched(bench, fault);
    });
  }

  it('follows a cut in motor power: sending stops with the feedback, and nothing resumes', () => {
    const bench = build().spin();
    bench.drive.impose({ power: false });
    bench.run(300);
    assert.deepEqual(Object.keys(bench.changes.at(-1)).sort(), [
      'actuator',
      'fault',
      'problem',
      'state',
      'timestamp',
      'units',
    ]);
    const silence = bench.run(5000);
    assertNothingDrives(silence);
    assert.ok(silence.length <= 26, `${silence.length} frames would pile up in the adapter`);
    bench.drive.impose({ power: true });
    assertNothingDrives(bench.run(500));
    assert.match(bench.sample.fault.message, /stopped answering.*may have lost its reference/);
    assertLatched(bench, 'no-feedback');
  });

  it('follows a cut cable, and the drive that ran on is stopped as soon as it is heard again', () => {
    const bench = build().spin();
    bench.drive.impose({ silent: true });
    bench.run(2000);
    assert.equal(bench.drive.enabled, true);
    bench.drive.impose({ silent: false });
    bench.run(600);
    assertLimp(bench);
    assertLatched(bench, 'no-feedback');
  });

  it('follows the loss of the port', () => {
    const bench = build().spin();
    bench.unplug();
    bench.run(3000);
    bench.replug();
    assertLatched(bench, 'port-lost');
  });

  it('does not follow a stall of the link, whether a timer or a command is the first thing that it sees', () => {
    for (const commandFirst of [false, true]) {
      const bench = build().spin();
      // The readings wait unread, and a short stall just before a long one does not use up the excuse.
      bench.latency = 5;
      for (const ms of [40, 320, 600]) {
        bench.clock.stall(ms);
        if (commandFirst) bench.command({ velocity: 60 });
        bench.run(30);
        assert.equal(bench.fault, undefined, `after ${ms} ms, commandFirst ${commandFirst}`);
      }
    }
  });

  it('follows silence although the link keeps stalling', () => {
    const bench = build().spin();
    bench.drive.impose({ silent: true });
    for (let round = 0; round < 5; round++) {
      bench.clock.stall(100);
      bench.run(0);
    }
    assert.equal(bench.fault, 'no-feedback');
  });

  it('does not follow a short gap in feedback, or silence while idle', () => {
    const bench = build().spin();
    for (const [ms, state] of [
      [250, 'active'],
      [2000, 'idle'],
    ]) {
      bench.drive.impose({ silent: true });
      bench.run(ms);
      bench.drive.impose({ silent: false });
      bench.run(500);
      assert.equal(bench.state, state);
      bench.stop();
      bench.run(500);
    }
    assert.deepEqual(
      bench.changes.slice(-2).map(({ state }) => state),
      ['offline', 'idle'],
    );
  });

  it('follows a dropout from which the drive returns at another position, and drops the waiting command', () => {
    const bench = build({}, { drive: { position: 100 * DEGREE } });
    bench.drive.impose({ power: false });
    bench.run(1000);
    const waiting = bench.command(110);
    bench.drive.impose({ power: true });
    bench.run(500);
    assert.deepEqual([waiting.outcome, bench.sample.referenceLost], ['AK_TRIPPED', true]);
    assert.match(waiting.message, /silent at (100|99\.9\d*)° and came back at -?(20|19\.9\d*)/);
    assertLatched(bench, 'reference-lost');
    assert.equal(bench.sample.referenceLost, undefined);
  });

  it('follows maxTemperature, and a reset waits until it is 10 °C cooler', () => {
    const bench = build({ maxTemperature: 60 }).spin();
    for (const [temperature, state] of [
      [59, 'active'],
      [60.9, 'tripped'],
      [51, 'tripped'],
    ]) {
      bench.drive.impose({ temperature });
      bench.run(40);
      bench.reset();
      assert.equal(bench.state, state);
    }
    assert.match(bench.reset().message, /let it cool below 50 °C/);
    bench.drive.impose({ temperature: 49 });
    assertLatched(bench, 'over-temperature');
  });

  it('is not reset until it has cooled, when the heat came after another cause', () => {
    const bench = build({ maxTemperature: 60 }).spin();
    bench.supervisor.emergencyStop();
    for (const temperature of [61, 55]) {
      bench.drive.impose({ temperature });
      bench.run(100);
    }
    assert.match(bench.reset().message, /let it cool below 50 °C/);
  });

  it('follows a sustained load above the rating, though the drive reads cool, and a reset waits for rest', () => {
    const effort = (share) =>
      firmware === 'mit'
        ? { torque: 9 * share }
        : dialect === 'mit'
          ? { torque: 6.84 * share }
          : { current: 12 * share };
    const bench = build();
    bench.drive.impose({ obstacle: 0 });
    bench.command(effort(0.98));
    bench.run(120_000);
    assert.equal(bench.state, 'active');

    const heavy = build();
    heavy.drive.impose({ obstacle: 0 });
    heavy.command(effort(1.5));
    heavy.run(11_000);
    assert.equal(heavy.state, 'active');
    heavy.run(2500);
    assert.ok(heavy.sample.temperature < 50);
    assert.match(heavy.reset().message, /needs \d s more of rest/);
    heavy.run(2000);
    assertLatched(heavy, 'overload');
  });

  it('follows a load that runs away with the shaft', () => {
    const bench = build({ maxVelocity: 30, onStop: 'release' });
    bench.command({ torque: 0.1 });
    bench.drive.impose({ load: -12 });
    bench.run(150);
    bench.drive.impose({ load: 0, position: 0 });
    assertLatched(bench, 'over-speed');
  });

  it('follows a position limit crossed by more than 2°, and the shaft may then come back in', () => {
    const bench = build({ maxPosition: 30 });
    bench.command({ velocity: 0 });
    for (const [degrees, state] of [
      [31.5, 'active'],
      [33, 'tripped'],
    ]) {
      bench.drive.impose({ position: degrees * DEGREE });
      bench.run(100);
      assert.equal(bench.state, state);
    }
    assert.match(bench.sample.fault.message, /past maxPosition/);
    assertLatched(bench, 'position-limit');
  });

  it('keeps its first cause, and outlives its link process', () => {
    const bench = build().spin();
    bench.emergencyStop();
    bench.drive.impose({ fault: 'over-current' });
    bench.run(2500);
    bench.drive.impose({ fault: null });
    bench.restart(structuredClone(bench.supervisor.memory()));
    assertLatched(bench, 'emergency-stop');
  });
});

describe('a servo drive', () => {
  it('trips on maxCurrent in a mode where only the drive sets the current', () => {
    const bench = new Bench(SERVO, { maxCurrent: 5 });
    bench.drive.impose({ obstacle: 10 * DEGREE });
    bench.command(90);
    bench.run(500);
    assertLatched(bench, 'over-current');
  });

  it('trips when it announces a restart, however short the gap', () => {
    const bench = new Bench(SERVO).spin();
    bench.drive.impose({ power: false });
    bench.drive.impose({ power: true });
    bench.run(5);
    assert.match(bench.sample.fault.message, /restarted/);
    assertLatched(bench, 'no-feedback');
  });

  it('is given longer to answer when its status rate is slow', () => {
    const bench = new Bench(SERVO, {}, { drive: { statusRate: 1 }, warmUp: 1100 }).spin();
    bench.run(10_000);
    assert.equal(bench.state, 'active');
    bench.drive.impose({ silent: true });
    bench.run(3500);
    assert.equal(bench.fault, 'no-feedback');
  });

  it('is flagged saturated past ±3200°, where a move cannot be confirmed', () => {
    const bench = new Bench(SERVO, {}, { drive: { position: 3100 * DEGREE } });
    assert.equal(bench.sample.saturated, undefined);
    assert.equal(bench.command(3300, { complete: 'reached' }).outcome, 'AK_UNSUPPORTED');
    bench.command(3300);
    bench.run(2000);
    assertNear(bench.degrees, 3300, 0.1);
    assert.deepEqual([bench.sample.position, bench.sample.saturated], [3200, true]);
  });
});

describe('the feedback of a MIT drive', () => {
  for (const rate of [100, 2]) {
    it(`is unwrapped across turns, at ${rate} Hz`, () => {
      const bench = new Bench(MIT, { rate }, { warmUp: 600 });
      for (const velocity of [100, 200, 300]) {
        bench.command({ velocity });
        bench.run(2000);
      }
      bench.stop();
      bench.run(2000);
      assert.ok(bench.degrees > 7000);
      assertNear(bench.sample.position, bench.degrees, 0.5);
      assert.match(bench.command(0).message, /past the range of MIT positions/);
    });
  }

  it('is unwrapped in speed too, so that a motor which outruns the field is not taken to have reversed', () => {
    const bench = new Bench(MIT, { maxVelocity: 570 });
    bench.command({ torque: 2, kd: 0 });
    bench.run(1500, () => assert.ok(bench.sample.velocity > -1));
    assert.ok(bench.drive.velocity > 52);
    assertNear(bench.sample.velocity, (bench.drive.velocity * 30) / Math.PI, 3);
  });

  it('keeps its count of turns from one link process to the next, unless the drive restarted between them', () => {
    const bench = new Bench(MIT).spin(300);
    bench.run(700);
    bench.stop();
    bench.run(500);
    const memory = bench.supervisor.memory();
    bench.restart(memory);
    bench.run(200);
    assertNear(bench.sample.position, bench.degrees, 0.1);
    assert.ok(bench.degrees > 1500);

    bench.drive.impose({ power: false });
    bench.drive.impose({ power: true });
    bench.restart(memory);
    bench.run(200);
    assert.equal(bench.fault, 'reference-lost');
    assertNear(bench.sample.position, bench.degrees, 0.1);
  });
});
