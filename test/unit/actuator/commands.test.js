const assert = require('node:assert/strict');
const { admit } = require('../../../dist/lib/actuator/limits');
const { parseMitOptions, parseMitPayload } = require('../../../dist/lib/actuator/mit-command');
const { parseTtl } = require('../../../dist/lib/actuator/payload');
const { parseServoOptions, parseServoPayload } = require('../../../dist/lib/actuator/servo-command');
const { parseConditions } = require('../../../dist/lib/simulator/conditions-payload');
const { actuatorConfig } = require('../../support/actuator-config');
const { assertNear } = require('../../support/assert-near');

const GENTLE = { velocity: 30 * (Math.PI / 30), acceleration: 120 * (Math.PI / 30) };

function servo(payload, node = {}, actuator = {}) {
  const config = actuatorConfig({ units: 'rad', ...actuator });
  return parseServoPayload(payload, parseServoOptions(node, config), config);
}

function mit(payload, node = {}) {
  const config = actuatorConfig({ units: 'rad', firmware: 'mit' });
  return parseMitPayload(payload, parseMitOptions(node, config), config);
}

describe('a servo payload', () => {
  it('is a gentle profiled move by default', () => {
    assert.deepEqual(servo(1), { mode: 'position', position: 1, ...GENTLE });
  });

  it('moves no faster by default than the limit allows', () => {
    assert.equal(servo(1, {}, { maxVelocity: 0.5 }).velocity, 0.5);
  });

  it("is a value for the node's mode", () => {
    assert.deepEqual(servo(1, { mode: 'position-direct' }), { mode: 'position-direct', position: 1 });
    assert.deepEqual(servo('2', { mode: 'velocity' }), { mode: 'velocity', velocity: 2 });
    assert.deepEqual(servo(-2, { mode: 'current' }), { mode: 'current', current: -2 });
    assert.deepEqual(servo(2, { mode: 'torque' }), { mode: 'torque', torque: 2 });
    assert.deepEqual(servo('20 %', { mode: 'duty' }), { mode: 'duty', duty: 0.2 });
    assert.deepEqual(servo(2, { mode: 'brake' }), { mode: 'brake', current: 2 });
  });

  it("or an object, whatever the node's mode", () => {
    assert.deepEqual(servo({ velocity: 2 }), { mode: 'velocity', velocity: 2 });
    assert.deepEqual(servo({ position: 1, direct: true }), { mode: 'position-direct', position: 1 });
    const move = { mode: 'position', position: 1, velocity: 2, acceleration: 5 };
    assert.deepEqual(servo({ position: 1, velocity: 2 }, { mode: 'duty', acceleration: 5 }), move);
    assert.deepEqual(servo({ position: 1, velocity: 2, acceleration: 5 }, { mode: 'position-direct' }), move);
  });

  it('or a word', () => {
    assert.deepEqual([servo(' Stop '), servo('release')], ['stop', 'release']);
  });

  const mistakes = [
    [{ postion: 1 }, /has the key "postion"/],
    [{ position: 1, speed: 2 }, /has the key "speed"/],
    [{}, /is empty/],
    [{ position: null }, /position is null/],
    [{ position: 1, velocity: undefined }, /velocity is missing/],
    [{ position: 1, current: 2 }, /not one command/],
    [{ velocity: 1, acceleration: 2 }, /not one command/],
    [{ acceleration: 2 }, /not one command/],
    [{ position: 1, velocity: 0 }, /more than 0/],
    [{ position: 1, velocity: 1, direct: true }, /full speed/],
    [{ position: 1, direct: 'false' }, /true or false/],
    [{ brake: -1 }, /no direction/],
    ['enable', /must be a number/],
    [[1], /an array/],
  ];
  for (const [payload, message] of mistakes) {
    it(`of ${JSON.stringify(payload)} is refused`, () => {
      assert.throws(() => servo(payload), { code: 'AK_BAD_INPUT', message });
    });
  }
});

describe('a MIT payload', () => {
  it('approaches a position at the move speed, with gentle gains', () => {
    assert.deepEqual(mit(1), { mode: 'mit', position: 1, velocity: 0, kp: 10, kd: 0.5, torque: 0, approach: GENTLE });
    assert.equal(mit({ position: 1, direct: true }).approach, undefined);
  });

  it('has no kp without a position', () => {
    assert.equal(mit({ velocity: 2, kp: 50 }).kp, 0);
    const { kp, kd, velocity, torque } = mit(3, { mode: 'torque', kp: 20, kd: 0 });
    assert.deepEqual({ kp, kd, velocity, torque }, { kp: 0, kd: 0, velocity: 0, torque: 3 });
  });

  it('or a word', () => {
    assert.deepEqual(
      ['enable', 'disable', 'stop', 'release'].map((word) => mit(word)),
      ['enable', 'release', 'stop', 'release'],
    );
  });

  it('is refused with negative gains, a misspelt key, or nothing to do', () => {
    for (const payload of [
      { position: 1, kp: -1 },
      { kd: -1 },
      { position: 1, Kp: 5 },
      { kp: 5 },
      { direct: true },
      null,
    ]) {
      assert.throws(() => mit(payload), { code: 'AK_BAD_INPUT' }, JSON.stringify(payload));
    }
  });
});

describe('msg.ttl', () => {
  it('is a positive number of milliseconds, or absent', () => {
    assert.deepEqual([undefined, 250, '1 s'].map(parseTtl), [undefined, 250, 1000]);
    for (const ttl of [0, -1, null, '', 'soon']) assert.throws(() => parseTtl(ttl), { code: 'AK_BAD_INPUT' });
  });
});

describe('the limits on a command', () => {
  const limits = {
    units: 'rad',
    firmware: 'v3',
    maxVelocity: 5,
    maxCurrent: 4,
    maxTorque: 2,
    minPosition: -1,
    maxPosition: 2,
  };
  const still = { mode: 'mit', position: 0, velocity: 0, kp: 1, kd: 0, torque: 0 };
  const beyond = [
    [{ mode: 'position-direct', position: 2.1 }, 'position', 2, 'max-position'],
    [{ mode: 'position', position: -3, velocity: 1, acceleration: 1 }, 'position', -1, 'min-position'],
    [{ mode: 'position', position: 0, velocity: 6, acceleration: 1 }, 'velocity', 5, 'velocity'],
    [{ mode: 'velocity', velocity: -6 }, 'velocity', -5, 'velocity'],
    [{ mode: 'current', current: -5 }, 'current', -2 / 0.5701, 'current'],
    [{ mode: 'brake', current: 5 }, 'current', 2 / 0.5701, 'current'],
    [{ mode: 'torque', torque: 3 }, 'current', 2 / 0.5701, 'torque'],
    [{ mode: 'duty', duty: 20 }, 'duty', 1, undefined],
    [{ ...still, position: 3 }, 'position', 2, 'max-position'],
    [{ ...still, velocity: 6 }, 'velocity', 5, 'velocity'],
    [{ ...still, torque: -3 }, 'torque', -2, 'torque'],
    [{ ...still, kp: 501 }, 'kp', 500, undefined],
    [{ ...still, kd: 6 }, 'kd', 5, undefined],
  ];
  for (const [setpoint, field, value, limit] of beyond) {
    it(`refuse or clamp the ${field} of a ${setpoint.mode} command`, () => {
      assert.throws(() => admit(actuatorConfig(limits), setpoint), { code: 'AK_LIMIT' });
      const admitted = admit(actuatorConfig({ ...limits, onLimit: 'clamp' }), setpoint);
      assertNear(admitted.setpoint[field], value, 1e-9);
      assert.equal(admitted.clamped, limit);
    });
  }

  it("say what was asked and what is allowed, in the user's units", () => {
    const message = 'position 180° is beyond maxPosition (90°); stay inside it or change maxPosition';
    assert.throws(() => admit(actuatorConfig({ maxPosition: 90 }), { mode: 'position-direct', position: Math.PI }), {
      message,
    });
  });

  it('pass a value that is exactly the limit, whichever units each was typed in', () => {
    const config = actuatorConfig({ maxVelocity: '66 °/s' });
    const setpoint = parseServoPayload('11 rpm', parseServoOptions({ mode: 'velocity' }, config), config);
    assert.equal(admit(config, setpoint).clamped, undefined);
  });

  it('never pass or clamp NaN', () => {
    const config = actuatorConfig({ ...limits, onLimit: 'clamp' });
    for (const setpoint of [
      { mode: 'current', current: NaN },
      { mode: 'position-direct', position: NaN },
    ]) {
      assert.throws(() => admit(config, setpoint), { code: 'AK_LIMIT' });
    }
  });

  it('refuse the commands of the other firmware', () => {
    assert.throws(() => admit(actuatorConfig(), still), { code: 'AK_UNSUPPORTED', message: /use ak-servo/ });
    const velocity = { mode: 'velocity', velocity: 1 };
    assert.throws(() => admit(actuatorConfig({ firmware: 'mit' }), velocity), {
      code: 'AK_UNSUPPORTED',
      message: /use ak-mit/,
    });
    assert.throws(() => admit(actuatorConfig({ via: 'rlink' }), still), { code: 'AK_UNSUPPORTED', message: /SLCAN/ });
  });

  it('refuse, and do not guess, what a custom model does not give', () => {
    const custom = actuatorConfig({ model: 'custom', maxVelocity: 100, maxTorque: 5 });
    assert.throws(() => admit(custom, { mode: 'velocity', velocity: 1 }), {
      code: 'AK_BAD_CONFIG',
      message: /polePairs/,
    });
    assert.throws(() => admit(custom, { mode: 'torque', torque: 1 }), {
      code: 'AK_BAD_CONFIG',
      message: /torqueConstant/,
    });
    assert.throws(() => admit(custom, { mode: 'current', current: 1 }), {
      code: 'AK_BAD_CONFIG',
      message: /maxCurrent/,
    });
  });
});

describe('a payload for ak-simulate', () => {
  it("is turned into the drive's frame", () => {
    const { load, obstacle, temperature } = parseConditions(
      { load: 2, obstacle: 180, temperature: 70 },
      actuatorConfig({ invert: true }),
    );
    assert.deepEqual({ load, obstacle, temperature }, { load: -2, obstacle: -Math.PI, temperature: 70 });
  });

  it('is refused when it is not understood', () => {
    for (const payload of [5, { laod: 1 }, { silent: 'yes' }, { fault: true }, { load: null }]) {
      assert.throws(
        () => parseConditions(payload, actuatorConfig()),
        { code: 'AK_BAD_INPUT' },
        JSON.stringify(payload),
      );
    }
  });
});
