const assert = require('node:assert/strict');
const fc = require('fast-check');
const { TRIPS } = require('../../../dist/lib/actuator/trips');
const { Bench, assertLimp, SETUPS, DEGREE, RPM } = require('./bench');

const LIMITS = { maxVelocity: 120, maxTorque: 6, maxCurrent: 9, minPosition: -60, maxPosition: 200 };
const ERPM_PER_RPM = 21 * 9;

/** Up to half as far again as the limit, so that some are refused or clamped. */
const around = (limit) => fc.integer({ min: -150, max: 150 }).map((percent) => (limit * percent) / 100);
const one = (key, values) => values.map((value) => ({ [key]: value }));
const [position, velocity, torque] = [around(200), around(120), around(6)];
const gains = { kp: fc.integer({ min: 0, max: 500 }), kd: fc.constantFrom(0, 0.2, 1, 5) };

const PAYLOADS = {
  servo: fc.oneof(
    fc.record({ position, direct: fc.boolean() }),
    one('velocity', velocity),
    one('torque', torque),
    one('current', around(9)),
    one('duty', around(1)),
    one('brake', around(9).map(Math.abs)),
  ),
  mit: fc.oneof(
    fc.record({ position, velocity, torque, ...gains, direct: fc.boolean() }, { requiredKeys: ['position'] }),
    fc.record({ velocity, kd: gains.kd }),
    fc.record({ torque, kd: gains.kd }),
    fc.constant('enable'),
  ),
};

const CONDITIONS = fc.oneof(
  one('load', around(4)),
  one('inertia', fc.constantFrom(0, 0.1)),
  one('obstacle', fc.option(around(2))),
  one('temperature', fc.constantFrom(25, 25, 75, 90)),
  one('fault', fc.constantFrom(null, null, 'over-current', 3)),
  one('silent', fc.boolean()),
  one('power', fc.boolean()),
  one('position', around(3)),
);

const CALM = { load: 0, obstacle: null, temperature: 25, fault: null, silent: false, power: true };

function steps({ firmware, dialect }) {
  const command = (kind) =>
    fc.record({
      command: PAYLOADS[kind],
      dialect: fc.constant(kind),
      complete: fc.constantFrom('sent', 'reached'),
      ttl: fc.constantFrom(undefined, undefined, 80),
    });
  const events = ['brake', 'release', 'hold', 'emergency', 'freeze', 'origin', 'unplug', 'jam', 'relink'];
  const step = fc.oneof(
    { weight: 5, arbitrary: command(dialect) },
    { weight: 1, arbitrary: command(firmware === 'v3' ? 'servo' : dialect) },
    { weight: 2, arbitrary: one('impose', CONDITIONS) },
    { weight: 3, arbitrary: one('event', fc.constantFrom(...events)) },
    { weight: 2, arbitrary: one('event', fc.constantFrom('reset', 'recover')) },
  );
  return fc.array(fc.tuple(step, fc.constantFrom(0, 0, 3, 25, 120, 450)), { maxLength: 40, size: 'max' });
}

/** Runs steps on a bench, beside a model that knows only whether the user has a command in force, and the latch. */
class Trial {
  asked = false;
  latched = false;
  answers = [];

  constructor(setup, settings, tally) {
    this.bench = new Bench(setup, { ...LIMITS, ...settings });
    this.tally = tally;
    // The supervisor would take an error thrown through it for a setpoint that cannot be sent.
    this.bench.onFrame = (frame) => {
      try {
        this.check(frame);
      } catch (error) {
        this.violation ??= error;
      }
    };
  }

  take([step, ms]) {
    const { bench } = this;
    if (step.impose) bench.drive.impose(step.impose);
    else if (step.event) this.answers.push(this.happen(step.event));
    else {
      const { command, ...options } = step;
      const before = this.asked;
      this.asked = true;
      const answer = bench.command(command, options);
      if (answer.outcome?.startsWith('AK_')) this.asked = before;
      if (this.latched) assert.equal(answer.outcome, 'AK_TRIPPED');
      this.answers.push(answer);
    }
    bench.run(ms);
    assert.ifError(this.violation);
    assert.notEqual(bench.fault, 'bad-setpoint');
    if (this.latched) assert.equal(bench.state, 'tripped');
    this.latched = bench.state === 'tripped';
    if (this.latched) this.asked = false;
  }

  happen(event) {
    const { bench } = this;
    switch (event) {
      case 'emergency':
        [this.asked, this.latched] = [false, true];
        return bench.emergencyStop();
      case 'recover':
        this.calm();
        bench.run(300);
        if (bench.state === 'tripped') this.asked = false;
      // falls through
      case 'reset': {
        const answer = bench.reset();
        if (answer.outcome === 'done') this.latched = false;
        return answer;
      }
      case 'freeze':
        this.asked = false;
        return bench.supervisor.abandon(TRIPS.freeze);
      case 'origin':
        return bench.setOrigin();
      case 'unplug':
        return bench.unplugged ? bench.replug() : bench.unplug();
      case 'jam':
        return void (bench.accepting = !bench.accepting);
      case 'relink':
        this.asked = false;
        this.answers = [];
        bench.unplugged = false;
        return bench.restart({ ...bench.supervisor.memory(), mayBeRunning: true });
      default:
        this.asked = false;
        return bench.stop(event === 'hold' ? bench.config.onStop : event);
    }
  }

  calm() {
    const { bench } = this;
    bench.drive.impose(CALM);
    bench.accepting = true;
    if (bench.unplugged) bench.replug();
  }

  check(frame) {
    const { config, state } = this.bench;
    assert.notEqual(frame.kind, 'reserved');
    if (frame.kind === 'drive' || frame.kind === 'enter') {
      const unasked = !this.asked || this.latched || state === 'tripped';
      const holds = frame.mode === 'mit' ? frame.kp > 0 : frame.mode.startsWith('position') || frame.value === 0;
      assert.ok(!unasked || (config.onStop === 'hold' && holds), `${frame.text} drives the motor while ${state}`);
      this.tally.driving++;
    } else if (state === 'tripped') this.tally.tripped++;
    if (frame.mode === 'mit') this.checkMit(frame);
    else if (frame.value !== undefined) this.checkServo(frame);
  }

  /** A target may lie outside the limits only while the shaft is out there, to hold it or to bring it back. */
  checkTarget(degrees, text) {
    const { config, sample } = this.bench;
    const target = config.invert ? -degrees : degrees;
    const outside = (value) => Math.max(0, value - LIMITS.maxPosition, LIMITS.minPosition - value);
    const excused = outside(sample.position) > 0 || sample.holding || this.wasOutside;
    this.wasOutside = excused && outside(target) > 0.05;
    const braking = /position/.test(sample.limit) && outside(target) < 10;
    assert.ok(outside(target) <= 0.05 || excused || braking, `${text} aims at ${target}° from ${sample.position}°`);
  }

  checkServo({ mode, value, text }) {
    const { maxCurrent } = this.bench.config.limits;
    const most = { duty: 1, current: maxCurrent, brake: maxCurrent, velocity: LIMITS.maxVelocity * ERPM_PER_RPM }[mode];
    if (most) assert.ok(Math.abs(value) <= most + 0.001, `${text} is over the ${mode} limit`);
    if (mode.startsWith('position')) this.checkTarget(value, text);
  }

  checkMit({ position, velocity, kp, kd, torque, text }) {
    const { config, sample } = this.bench;
    // The slack in each of these is one count of the fields involved.
    assert.ok(Math.abs(velocity) <= LIMITS.maxVelocity * RPM + 0.04, `${text} is too fast`);
    if (kp > 0) this.checkTarget(position / DEGREE, text);
    if (sample.position === undefined) return;
    const sign = config.invert ? -1 : 1;
    const error = position - sign * sample.position * DEGREE;
    const slip = velocity - sign * sample.velocity * RPM;
    const slack = 0.02 + kp * 4e-4 + kd * 0.04 + 0.123 * Math.abs(error) + 0.0013 * Math.abs(slip);
    const total = kp * error + kd * slip + torque;
    assert.ok(Math.abs(total) <= config.limits.maxTorque + slack, `${text} makes ${total} N·m`);
  }

  /** Whatever happened, a release leaves the motor limp, and every request has had exactly one answer. */
  finish() {
    const { bench } = this;
    this.calm();
    this.happen('release');
    bench.run(3000);
    assert.ifError(this.violation);
    assertLimp(bench);
    for (const answer of this.answers) if (answer) assert.equal(answer.calls, 1);
  }
}

describe('over random commands, faults and time', () => {
  const settings = fc.record({
    onStop: fc.constantFrom('brake', 'release', 'hold'),
    onLimit: fc.constantFrom('refuse', 'clamp'),
    invert: fc.boolean(),
  });

  for (const setup of SETUPS) {
    it(`no frame to ${setup.title} exceeds a limit, or drives it unasked or while tripped`, function () {
      const numRuns = Number(process.env.AK_RUNS ?? 60);
      this.timeout(numRuns * 500);
      const tally = { driving: 0, tripped: 0 };
      const property = fc.property(settings, steps(setup), (chosen, sequence) => {
        const trial = new Trial(setup, chosen, tally);
        for (const step of sequence) trial.take(step);
        trial.finish();
      });
      fc.assert(property, { seed: 3, numRuns, includeErrorInReport: true });
      assert.ok(tally.driving > 1000 && tally.tripped > 200, JSON.stringify(tally));
    });
  }
});
