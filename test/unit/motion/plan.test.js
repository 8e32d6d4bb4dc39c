const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const fc = require('fast-check');
const { assertNear } = require('../../support/assert-near');
const { DEGREE, RPM, actuator, csv, plan } = require('../../support/motion');
const { samplePath } = require('../../support/samples');

const near = (actual, expected, tolerance = 1e-9) => assertNear(actual, expected, tolerance);
const limited = (settings) => ({ actuators: [actuator('joint', settings)] });
const approachOf = (course) => course.route.first[0].duration;
const refused = (message) => ({ code: 'AK_LIMIT', message });

function trace(course, seconds = course.duration + 0.01, step = 0.001) {
  return Array.from({ length: Math.ceil(seconds / step) }, (_, index) => course.sample(index * step));
}

/** Position follows from velocity, and velocity changes by no more than `acceleration` allows. */
function assertContinuous(points, acceleration, step = 0.001) {
  points.slice(1).forEach((point, index) => {
    const before = points[index];
    near(point.velocity, before.velocity, acceleration * step);
    near(point.position - before.position, ((point.velocity + before.velocity) / 2) * step, acceleration * step ** 2);
  });
}

describe('planning a move', () => {
  it('goes at 30 rpm and 120 rpm/s unless told otherwise', () => {
    const [course] = plan(360);
    near(course.duration, 2 + 0.25 + 0.1);
    near(course.sample(1).velocity, 30 * RPM);
    near(plan(360, { velocity: 60, acceleration: 600, jerk: '12000 rpm/s²' })[0].duration, 1 + 0.1 + 0.05);
    near(plan(360, { speed: '50 %' })[0].duration, 2 * 2.35);
  });

  it('lowers the default velocity to a slow actuator’s limit, but refuses one that was asked for', () => {
    near(plan(360, limited({ maxVelocity: 10 }))[0].sample(1).velocity, 10 * RPM);
    assert.throws(() => plan(360, { ...limited({ maxVelocity: 10 }), velocity: 20 }), refused(/20 rpm.*maxVelocity/));
  });

  it('refuses a target beyond a limit or the drive’s range, and clamps it if the actuator says so', () => {
    assert.throws(() => plan(100, limited({ maxPosition: 90 })), refused(/^joint: .*100°, beyond maxPosition \(90°\)/));
    assert.throws(() => plan('13 rad', { reach: { min: -12.5, max: 12.5 } }), refused(/the drive's range/));
    near(plan(100, limited({ maxPosition: 90, onLimit: 'clamp' }))[0].sample(9).position, 90 * DEGREE);
    near(plan(90, limited({ maxPosition: 90 }))[0].sample(9).position, 90 * DEGREE);
  });

  it('lets an actuator that is outside its limits move back in', () => {
    near(plan(0, { ...limited({ maxPosition: 90 }), from: 2 })[0].sample(9).position, 0);
  });

  it('refuses a blend that would swing past a position limit', () => {
    const from = { position: 80 * DEGREE, velocity: 30 * RPM, acceleration: 0 };
    assert.throws(() => plan(0, { ...limited({ maxPosition: 90 }), from }), refused(/blending.*111\.2°.*maxPosition/));
    assert.ok(plan(0, { ...limited({ maxPosition: 112 }), from }));
  });

  it('refuses a bare velocity for actuators whose units differ', () => {
    const actuators = [actuator('a'), actuator('b', { units: 'rad' })];
    assert.throws(() => plan({ a: 1, b: 1 }, { actuators, velocity: 30 }), /velocity has no unit.*"30 rpm"/);
    near(plan({ a: 1, b: 10 }, { actuators, velocity: '30 rpm' })[1].sample(1).velocity, 30 * RPM);
  });
});

describe('planning waypoints without times', () => {
  const actuators = [actuator('shoulder'), actuator('elbow', { maxPosition: 45 })];

  it('stops at each, and leaves an actuator where it is until a waypoint names it', () => {
    const [shoulder, elbow] = plan([{ shoulder: 90 }, { elbow: 30 }, { shoulder: 0, elbow: 0 }], { actuators });
    const [first, second] = shoulder.route.first.map(({ duration }) => duration);
    const at = (time) => [shoulder, elbow].map((course) => Math.round(course.sample(time).position / DEGREE) + 0);
    assert.deepEqual([first, first + second, 99].map(at), [
      [90, 0],
      [90, 30],
      [0, 0],
    ]);
    assertContinuous(trace(shoulder), 121 * RPM);
  });

  it('loops back to the first', () => {
    const [course] = plan([0, 90], { loop: true });
    assert.equal(course.duration, Infinity);
    near(course.sample(0.85 * 7).position, 90 * DEGREE);
    assertContinuous(trace(course, 6), 121 * RPM);
  });

  it('names the waypoint that is out of bounds', () => {
    assert.throws(() => plan([{ elbow: 0 }, { elbow: 10 }, { elbow: 50 }], { actuators }), refused(/^elbow: row 3 /));
  });
});

describe('planning a trajectory', () => {
  const wave = (rows, phase = 0) => csv('time,position', rows, 0.01, (time) => 20 * Math.sin(Math.PI * time + phase));

  it('follows the time column, not the row count', () => {
    const [course] = plan('time,position\n10,0\n10.5,10\n13,20\n14,-5');
    near(course.duration, 4);
    for (const [time, degrees] of [
      [0.5, 10],
      [3, 20],
      [4, -5],
    ])
      near(course.sample(time).position, degrees * DEGREE);
    near(plan('time,position\n0,0\n4,90', { speed: 2 })[0].sample(1).position, 45 * DEGREE);
  });

  it('first approaches its starting point at the move speed', () => {
    const [course] = plan('time,position\n0,360\n1,350');
    near(approachOf(course), 2.35);
    near(course.sample(2.35).position, 360 * DEGREE);
    assertContinuous(trace(course), 121 * RPM);
  });

  it('passes through every row and never swings beyond its neighbours', () => {
    const rows = fc.array(fc.tuple(fc.integer({ min: 50, max: 2000 }), fc.integer({ min: -30, max: 30 })), {
      minLength: 2,
    });
    const property = fc.property(rows, (steps) => {
      let ms = 0;
      const points = steps.map(([gap, position]) => ({ time: (ms += gap) / 1000, position }));
      const [course] = plan(points, limited({ maxVelocity: 1000, minPosition: -30, maxPosition: 30 }));
      const lead = approachOf(course) + course.route.first[1].easeIn / 2 - points[0].time;
      const inside = points.filter(({ time }) => time > points[0].time + 0.25 && time < points.at(-1).time - 0.25);
      for (const { time, position } of inside) near(course.sample(lead + time).position, position * DEGREE);
      assert.ok(trace(course, course.duration, 0.02).every(({ position }) => Math.abs(position) <= 30 * DEGREE + 1e-9));
      near(course.sample(Infinity).position, points.at(-1).position * DEGREE);
    });
    fc.assert(property, { seed: 6, numRuns: 100 });
  });

  it('plays the velocities and torques that it is given', () => {
    const [course] = plan('time,position,velocity,torque\n0,0,0,1\n1,90,20,3\n2,180,0,-1');
    near(course.sample(1).velocity, 20 * RPM);
    near(course.sample(0.5).torque, 2);
    assert.equal(course.sample(2.1).torque, 0);
  });

  it('works out the velocities that some waypoints leave open', () => {
    const [course] = plan([
      { time: 0, position: 0 },
      { time: 1, position: 60 },
      { time: 2, position: 120, velocity: 5, torque: 1 },
      { time: 3, position: 150 },
    ]);
    [0, 10, 5, 0].forEach((rpm, time) => near(course.sample(time).velocity, rpm * RPM));
    near(course.sample(1.5).torque, 0.5);
  });

  it('eases in and out along the path when it starts and ends in motion', () => {
    const [course] = plan(csv('time,position', 201, 0.01, (time) => 60 * time));
    near(course.duration, 2 + 0.125);
    near(course.sample(1.0625).position, 60 * DEGREE);
    assertContinuous(trace(course), 121 * RPM);
  });

  for (const [what, rows, phase] of [
    ['ends where it starts', 201, 0],
    ['lacks its last row', 200, 0],
    ['turns at its seam', 200, Math.PI / 2],
  ]) {
    it(`loops without a pause when it ${what}`, () => {
      const [course] = plan(wave(rows, phase), { loop: true });
      near(
        course.route.repeat.reduce((sum, { duration }) => sum + duration, 0),
        2,
      );
      assertContinuous(trace(course, 7), 200 * RPM);
    });
  }

  it('keeps every row of a long loop that it closes', () => {
    const rows = 40_000;
    const text = csv('time,position', rows, 0.01, (time) => 20 * Math.sin(Math.PI * time));
    const [{ track }] = plan(text, { loop: true });
    assert.equal(track.time.length, rows + 1);
    track.position.forEach((position, row) => {
      near(track.time[row], row / 100);
      near(position, 20 * Math.sin((Math.PI * row) / 100) * DEGREE);
    });
  });

  it('loops by moving gently back when the end is not the start', () => {
    const [course] = plan('time,position\n0,0\n1,90', { loop: true });
    near(course.sample(1 + 0.85).position, 0);
    near(course.sample(3 * 1.85 + 1).position, 90 * DEGREE);
    assertContinuous(trace(course, 6), 121 * RPM);
  });

  it('stops at the seam when its two ends have different velocities', () => {
    const [course] = plan('time,position,velocity\n0,0,10\n2,0,-10', { loop: true });
    assertContinuous(trace(course, 7), 135 * RPM);
  });

  it('names the row that breaks a limit, as a spreadsheet numbers it', () => {
    const text = 'Title\n\ntime,position,torque\n0,0,0\n\n1,50,2\n2,95,0\n3,0,0';
    assert.throws(() => plan(text, limited({ maxPosition: 90 })), refused(/^joint: row 7 \(2 s in\) has position 95°/));
    assert.throws(() => plan(text, limited({ maxTorque: 1 })), refused(/row 6 .*torque 2 N·m, beyond maxTorque/));
    assert.throws(() => plan(text, limited({ maxVelocity: 20 })), refused(/row 7 to row 8 .*23\.75 rpm/));
  });

  it('checks what is played: the curve between rows, at the scaled speed', () => {
    const swing = 'time,position,velocity\n0,80,20\n1,80,-20';
    assert.throws(() => plan(swing, limited({ maxPosition: 90 })), refused(/row 2 to row 3 .*position 110°/));
    const ramp = 'time,position\n0,0\n1,60';
    assert.ok(plan(ramp, limited({ maxVelocity: 15 })));
    assert.throws(() => plan(ramp, { ...limited({ maxVelocity: 15 }), speed: 2 }), refused(/at speed 2 .*30 rpm/));
  });

  it('refuses rows so close in time that the arithmetic overflows', () => {
    assert.throws(() => plan('time,position\n0,0\n1e-200,1\n1,2'), { code: 'AK_LIMIT' });
  });

  it('plays a planned swing-up in its 3.9 s', function () {
    const file = readFileSync(samplePath(this, 'ak80-6_pendulum_trajectory_desired.csv'));
    const [course] = plan(file, limited({ model: 'AK80-6', units: 'rad' }));
    near(course.duration, 3.9, 1e-6);
    near(course.sample(2.001710863986314).position, 0.34889933608204904);
    near(course.sample(4).position, Math.PI);
  });
});

describe('planning a recording', () => {
  const HEADER =
    'time (s),timestamp,actuator,state,position (deg),velocity (rpm),current (A),torque (Nm),temperature (C),voltage (V),target (deg),limit,fault';
  const hand = (time) => 40 * (1 - Math.cos((Math.PI * time) / 2));
  // Feedback at 500 Hz in steps of 0.1°, that flickers by a step or two.
  const recording = csv(HEADER, 2001, 0.002, (time, row) => {
    const position = (hand(time) + 0.1 * (((row * 7) % 5) - 2)).toFixed(1);
    return ['2026-01-01T00:00:00.000Z', 'joint', 'idle', position, 3, '', 5, 30, '', '', '', ''];
  });
  const slow = limited({ maxVelocity: 12, maxTorque: 1 });

  it('smooths the noise that would break the velocity limit, and stays close to the hand', () => {
    assert.throws(() => plan(recording, { ...slow, smoothing: 0 }), refused(/smoothing/));
    const [course] = plan(recording, slow);
    const lead = approachOf(course) + course.route.first[1].easeIn / 2;
    for (let time = 0.2; time < 3.8; time += 0.05) near(course.sample(lead + time).position / DEGREE, hand(time), 0.1);
  });

  it('does not feed the measured torque forward', () => {
    assert.ok(trace(plan(recording, slow)[0]).every(({ torque }) => torque === 0));
  });

  it('keeps a straight line, and both ends, as they are', () => {
    const { track } = plan(
      csv('time,position', 50, 0.013, (time) => 5 + 10 * time),
      { smoothing: 5000 },
    )[0];
    track.time.forEach((time, row) => near(track.position[row] / DEGREE, 5 + 10 * time));
  });
});
