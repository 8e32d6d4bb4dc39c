const assert = require('node:assert/strict');
const { MODELS } = require('../../../dist/lib/actuator/model-table');
const { modelData } = require('../../../dist/lib/actuator/models');
const { assertNear } = require('../../support/assert-near');
const { Bench, forEachSetup, SETUPS, DEGREE, RPM } = require('./bench');

const [SERVO, MIT, , V3_FORCE] = SETUPS;

/** The commands that name no position, each as hard as the ratings allow. */
function pushes({ dialect, config: { motor, limits } }, sign = 1) {
  const velocity = { velocity: (sign * limits.maxVelocity) / RPM };
  const torque = sign * motor.ratedTorque;
  if (dialect === 'mit') return [velocity, { torque }, { torque, kd: 0 }];
  return [velocity, { current: sign * motor.ratedCurrent }, { duty: sign * 0.9 }];
}

/** What 40 % of the rated torque slows at `stopDeceleration`. */
function heavyInertia({ motor, limits }) {
  const torque = Math.min(motor.ratedTorque, motor.ratedCurrent * (motor.torqueConstant ?? Infinity));
  return (0.4 * torque) / limits.stopDeceleration;
}

let trialCount = 0;

/** Each firmware of a model with each push, bare and loaded, at both status rates: every fifth, or all with AK_RUNS. */
function* trials(model, settings) {
  const { classic, v3 } = MODELS[model];
  for (const setup of [SERVO, classic?.ranges && MIT, v3?.ranges && V3_FORCE].filter(Boolean)) {
    for (const statusRate of setup === MIT ? [0] : [50, 500]) {
      for (const [loaded, index] of [0, 1].flatMap((load) => [0, 1, 2].map((push) => [load, push]))) {
        if (!process.env.AK_RUNS && trialCount++ % 5 > 0) continue;
        const bench = new Bench(setup, { model, ...settings }, { drive: { statusRate } });
        bench.latency = 2;
        bench.drive.impose({ inertia: loaded * heavyInertia(bench.config) });
        const push = pushes(bench)[index];
        bench.command(push);
        yield {
          bench,
          what: `${setup.title} at ${statusRate} Hz, ${loaded ? 'loaded' : 'bare'}, ${JSON.stringify(push)}`,
        };
      }
    }
  }
}

describe('the governor', () => {
  for (const model of Object.keys(MODELS)) {
    it(`brings an ${model} up to a position limit, from near and far, without a trip`, () => {
      for (const maxPosition of [10, 120]) {
        for (const { bench, what } of trials(model, { maxPosition })) {
          bench.run(1600, () => assert.ok(bench.degrees < maxPosition + 2, `${bench.degrees}° on ${what}`), 20);
          assert.equal(bench.fault, undefined, what);
          assert.ok(bench.degrees > 0.7 * maxPosition - 3, `only ${bench.degrees}° on ${what}`);
        }
      }
    });

    it(`keeps an ${model} to maxVelocity without a trip`, () => {
      for (const settings of [{}, { maxVelocity: 20 }]) {
        for (const { bench, what } of trials(model, settings)) {
          const { maxVelocity } = bench.config.limits;
          bench.run(1000, () => assert.ok(bench.drive.velocity < 1.35 * maxVelocity, what), 20);
          assert.equal(bench.fault, undefined, what);
          assert.ok(bench.drive.velocity > 0 && bench.drive.velocity < 1.11 * maxVelocity, what);
        }
      }
    });
  }
});

forEachSetup('the governor', (build, { dialect }) => {
  const effort = (torque) => (dialect === 'mit' ? { torque, kd: 0 } : { torque });

  it('settles a free shaft on maxVelocity, and names that limit', () => {
    const bench = build({ maxVelocity: 60 });
    bench.command(effort(-5));
    bench.run(2000);
    assertNear(bench.drive.velocity / RPM, -60, 1);
    assert.equal(bench.sample.limit, 'velocity');
  });

  it('gives a blocked shaft its whole effort within 1.5 s, under tight limits', () => {
    const bench = build({ maxVelocity: 10, maxPosition: 30 });
    bench.drive.impose({ obstacle: 0 });
    bench.command(effort(6));
    bench.run(1500);
    assertNear(bench.drive.torque, 6, 0.01);
    assert.equal(bench.sample.limit, undefined);
  });

  it('does not drop a load that an effort takes over from a held position', () => {
    const bench = build({ maxVelocity: 30 });
    bench.drive.impose({ load: 4, inertia: 0.05 });
    bench.command(dialect === 'mit' ? { position: 0, kp: 100, kd: 3 } : 0);
    bench.run(1500);
    const before = bench.degrees;
    bench.command(effort(4));
    bench.run(1000, () => assertNear(bench.degrees, before, 0.5));
  });

  it('holds a position limit with a lowered maxCurrent, and keeps to that too', () => {
    const bench = build({ maxCurrent: 3, minPosition: -90 });
    bench.drive.impose({ inertia: 0.01 });
    bench.command(effort(-1));
    bench.run(3000, () => assert.ok(Math.abs(bench.drive.current) <= 3.3 && bench.degrees > -92));
    assert.deepEqual([bench.fault, bench.sample.limit], [undefined, 'min-position']);
  });

  for (const index of [0, 1, 2]) {
    const push = (bench, sign) => pushes(bench, sign)[index];
    const title = Object.keys(push({ dialect, config: { motor: {}, limits: {} } })).join(' and ');

    it(`refuses ${title} that leads further out, and lets it lead back in and on to the other limit`, () => {
      const bench = build({ minPosition: -45, maxPosition: 45 }, { drive: { position: 70 * DEGREE } });
      assert.match(bench.command(push(bench, 1)).message, /already past maxPosition/);
      bench.command(push(bench, -1));
      bench.run(2500);
      assertNear(bench.degrees, -44, 2);
      assert.deepEqual([bench.state, bench.sample.limit], ['active', 'min-position']);
    });

    it(`clamps ${title} that leads further out to no motion`, () => {
      const bench = build({ maxPosition: 45, onLimit: 'clamp' }, { drive: { position: 70 * DEGREE } });
      bench.command(push(bench, 1));
      bench.run(2000);
      assertNear(bench.degrees, 70, 0.1);
      assert.equal(bench.state, 'active');
    });
  }
});

forEachSetup(
  'the torque cap',
  (build) => {
    it('holds gains times errors to maxTorque against an obstacle, and names that limit', () => {
      const bench = build({ maxTorque: 4 });
      bench.drive.impose({ obstacle: 20 * DEGREE });
      bench.command({ position: 180, kp: 200, kd: 2, torque: 1, direct: true });
      bench.run(2000, () => assert.ok(bench.drive.torque <= 4.05, `${bench.drive.torque} N·m`));
      assertNear(bench.drive.torque, 4, 0.4);
      assert.deepEqual([bench.state, bench.sample.limit], ['active', 'torque']);
    });

    it('holds the damping of a stop to it too', () => {
      const bench = build({ maxTorque: 3 });
      bench.drive.impose({ inertia: 0.05 });
      bench.spin(200).run(1000);
      bench.stop();
      bench.run(1000, () => assert.ok(Math.abs(bench.drive.torque) <= 3.05));
    });

    it('keeps feed-forward from pushing a soft spring through a position limit', () => {
      const bench = build({ maxPosition: 45 });
      bench.command({ position: 0, kp: 1, kd: 0.5, torque: 2 });
      bench.run(3000, () => assert.ok(bench.degrees < 47));
      assert.equal(bench.state, 'active');
    });
  },
  [MIT, V3_FORCE],
);

describe('the limits on effort', () => {
  for (const model of Object.keys(MODELS).filter((name) => MODELS[name].v3?.ranges)) {
    it(`keep a blocked ${model} under force control to its peak current, by default`, () => {
      // A real drive's own limit is far above the motor's rating.
      const motor = { ...modelData(model, 'v3').motor, peakCurrent: 100 };
      const bench = new Bench(V3_FORCE, { model }, { drive: { motor }, conditions: { obstacle: 0.1 } });
      bench.command({ position: 300, kp: 200 });
      bench.run(1500);
      assert.deepEqual([bench.fault, bench.sample.limit], [undefined, 'torque']);
      assert.ok(bench.drive.current <= 1.01 * bench.config.limits.maxCurrent, `${bench.drive.current} A`);
    });
  }

  it('name the setting to change, when one has lowered the other', () => {
    const refusal = (setup, settings, payload) => new Bench(setup, settings).command(payload).message;
    assert.match(refusal(SERVO, { maxTorque: 2 }, { current: 5 }), /beyond maxCurrent .* change maxTorque, which/);
    assert.match(refusal(SERVO, { maxTorque: 2 }, { torque: 5 }), /beyond maxTorque .* change maxTorque$/);
    assert.match(refusal(V3_FORCE, {}, { torque: 17 }), /beyond maxTorque \(15.962 N·m\).* change maxCurrent, which/);
  });
});
