const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const path = require('node:path');
const { MODEL_NAMES, modelData } = require('../../../dist/lib/actuator/models');
const { SimulatedMotor } = require('../../../dist/lib/simulator/motor');
const { ServoLoops } = require('../../../dist/lib/simulator/servo-loops');
const { assertNear } = require('../../support/assert-near');
const { samplePath } = require('../../support/samples');
const { VirtualClock } = require('../../support/virtual-clock');
const { DEGREE, rig } = require('./rig');

function bench(ratings = modelData('AK80-9', 'servo').motor) {
  const clock = new VirtualClock();
  const motor = new SimulatedMotor(ratings);
  const loops = new ServoLoops(clock, motor);
  const wait = (ms) => {
    clock.advance(ms);
    loops.update();
  };
  /** Runs a command, and returns the largest magnitudes on the way. */
  function run(output, ms) {
    const most = { position: 0, velocity: 0, current: 0 };
    loops.command(output);
    for (let time = 0; time < ms; time++) {
      wait(1);
      for (const key of Object.keys(most)) most[key] = Math.max(most[key], Math.abs(motor[key]));
    }
    return most;
  }
  return { motor, loops, wait, run, ...motor.constants };
}

const spring = (kp, kd) => ({ mode: 'mit', position: 1, velocity: 0, kp, kd, torque: 0 });

const MOTORS = [
  ...MODEL_NAMES.flatMap((name) =>
    ['servo', 'v3'].map((firmware) => [`${name} ${firmware}`, modelData(name, firmware).motor]),
  ),
  ['a tiny custom one', { gearRatio: 1, peakTorque: 0.1 }],
  ['a custom one with only a current', { ratedCurrent: 3 }],
  ['a custom one with only torque and speed', { ratedTorque: 100, ratedVelocity: 4, gearRatio: 50 }],
];

describe('the simulated motor, as every model', () => {
  const eachMotor = (check) => () => MOTORS.forEach(([name, ratings]) => check(bench(ratings), name));

  it(
    'settles at the stiffest gains, and at any damping',
    eachMotor(({ motor, run, friction }, name) => {
      run(spring(500, 5), 3000);
      assertNear(motor.position, 1, friction / 500 + 1e-4, name);
      motor.turnTo(0);
      assert.ok(run(spring(500, 0), 1000).position < 2.01, name);
    }),
  );

  it(
    'takes a direct 90° step within its ratings, and does not overshoot',
    eachMotor(({ motor, run, ratedVelocity, ratedCurrent }, name) => {
      const most = run({ mode: 'position-direct', position: 90 * DEGREE }, 1000);
      assert.ok(most.velocity < ratedVelocity && most.current < ratedCurrent, name);
      assertNear(most.position / DEGREE, 90, 0.02, name);
      assertNear(motor.position / DEGREE, 90, 0.02, name);
    }),
  );

  it(
    'reaches its rated speed at about its rated current, and never its no-load speed',
    eachMotor((made, name) => {
      const { motor, run, ratedVelocity, noLoadVelocity, ratedCurrent, torqueConstant } = made;
      assert.ok(run({ mode: 'velocity', velocity: 1000 }, 1000).velocity < noLoadVelocity, name);
      motor.load = ratedCurrent * torqueConstant;
      run({ mode: 'velocity', velocity: ratedVelocity }, 1000);
      assertNear(motor.velocity, ratedVelocity, 1e-3, name);
    }),
  );

  for (const rate of [100, 1000]) {
    it(
      `follows a ${rate} Hz stream of positions about one period behind`,
      eachMotor(({ motor, loops, wait }, name) => {
        const period = 1000 / rate;
        for (let time = 0; time < 2000; time += period) {
          const position = 45 * DEGREE * (1 - Math.cos((Math.PI * time) / 1000));
          assertNear(motor.position / DEGREE, position / DEGREE, 0.15 * period, name);
          loops.command({ mode: 'position-direct', position });
          wait(period);
        }
      }),
    );
  }
});

describe('the simulated motor', () => {
  it("accelerates by Newton's law, with added inertia", () => {
    const { motor, loops, run } = bench();
    loops.impose({ inertia: 0.9887 });
    run({ mode: 'mit', position: 0, velocity: 0, kp: 0, kd: 0, torque: 2.22 }, 1000);
    assertNear(motor.velocity, 2, 0.01, '2 N·m beyond friction on 1 kg·m² for a second');
  });

  it('moves a heavy load without overshoot', () => {
    const { motor, loops, run } = bench();
    loops.impose({ inertia: 1, load: -3 });
    assertNear(run({ mode: 'position', position: 1, velocity: 3, acceleration: 12 }, 2000).position, 1, 0.001);
    assertNear(motor.position, 1, 0.001);
  });

  it('is held by friction under a small load, and falls under a larger one', () => {
    const { motor, loops, wait } = bench();
    loops.impose({ load: 0.2 });
    wait(1000);
    assert.equal(motor.position, 0);
    loops.impose({ load: 1 });
    wait(100);
    assert.ok(motor.velocity < -6);
  });

  it('slips under the brake, but not under the handbrake until the load is too much for its current', () => {
    const slips = (mode, load) => {
      const { loops, run } = bench();
      loops.impose({ load });
      return run({ mode, current: 5 }, 500).position > 1e-6;
    };
    assert.deepEqual([slips('brake', 3), slips('handbrake', 3), slips('handbrake', 5)], [true, false, true]);
  });

  it('pushes at its peak current against an obstacle, can back away, and goes on once it is removed', () => {
    const { motor, loops, run } = bench();
    const move = (position) => run({ mode: 'position', position, velocity: 3, acceleration: 12 }, 1500);
    loops.impose({ obstacle: 0.5 });
    assert.equal(move(1).position, 0.5);
    assertNear(motor.current, 28, 1e-9);
    move(-0.2);
    assertNear(motor.position, -0.2, 1e-4);
    move(1);
    loops.impose({ obstacle: null });
    move(1);
    assertNear(motor.position, 1, 1e-4);
  });

  it('settles at 70 °C under its rated current, and cools again', () => {
    const { motor, loops, wait } = bench();
    loops.impose({ obstacle: 0 });
    loops.command({ mode: 'current', current: 12 });
    wait(3_600_000);
    assertNear(motor.temperature, 70, 0.01);
    loops.release();
    wait(120_000);
    assertNear(motor.temperature, 25 + 45 / Math.E, 0.01);
  });

  it('takes one step for each update while at rest, limp or holding a load', () => {
    const { motor, loops, wait, run } = bench();
    const stepsInASecond = () => {
      let steps = 0;
      motor.step = (...args) => (steps++, SimulatedMotor.prototype.step.apply(motor, args));
      wait(1000);
      return steps;
    };
    assert.equal(stepsInASecond(), 1);
    loops.impose({ load: 3 });
    run({ mode: 'position', position: 1, velocity: 3, acceleration: 12 }, 2000);
    assert.equal(stepsInASecond(), 1);
  });

  it('follows the step response of a real AK80-9 as closely as the documentation says', function () {
    const csv = readFileSync(samplePath(this, 'ak80-9_mit_step_1rad.csv'), 'utf8');
    // The row after the heading predates zeroing.
    const rows = csv
      .trim()
      .split('\n')
      .slice(2)
      .map((line) => line.split(',').map(Number));
    const start = rows.findIndex(([, position]) => position > 0.01) - 1;
    const { clock, send, drive } = rig('mit');
    send('001#FFFFFFFFFFFFFFFC');
    send('001#8A3C7FF0511997FF');
    const errors = rows.slice(start + 1, start + 31).map(([time, position, velocity]) => {
      clock.advance((time - rows[start][0]) * 1000 - clock.now());
      return [drive.position - position, drive.velocity - velocity];
    });
    const docs = readFileSync(path.join(__dirname, '../../../docs/simulator.md'), 'utf8').replace(/ +/g, ' ');
    for (const [index, name, unit, digits] of [
      [0, 'Position', 'rad', 4],
      [1, 'Speed', 'rad/s', 2],
    ]) {
      const values = errors.map((each) => Math.abs(each[index]));
      const rms = (Math.hypot(...values) / Math.sqrt(values.length)).toFixed(digits);
      const row = `| ${name} | ${rms} ${unit} | ${Math.max(...values).toFixed(digits)} ${unit} |`;
      assert.ok(docs.includes(row), `docs/simulator.md should have ${row}`);
    }
  });
});
