const assert = require('node:assert/strict');
const { MODEL_NAMES } = require('../../../dist/lib/actuator/models');
const { actuatorConfig } = require('../../support/actuator-config');
const { assertNear } = require('../../support/assert-near');

const refused = (settings, message) =>
  assert.throws(() => actuatorConfig(settings), { code: 'AK_BAD_CONFIG', message });

describe("an actuator's settings", () => {
  it('take their defaults when missing or empty', () => {
    const empty = {
      via: '',
      firmware: '',
      units: null,
      invert: '',
      rate: ' ',
      maxCurrent: '',
      onStop: '',
      minPosition: '',
    };
    assert.deepEqual(actuatorConfig(empty), actuatorConfig());
    const { via, firmware, units, invert, rate, onStop, commandTimeout, openLoop, limits } = actuatorConfig();
    assert.deepEqual(
      { via, firmware, units, invert, rate, onStop, commandTimeout, openLoop },
      {
        via: 'can',
        firmware: 'servo',
        units: 'deg',
        invert: false,
        rate: 100,
        onStop: 'brake',
        commandTimeout: undefined,
        openLoop: false,
      },
    );
    assertNear(limits.maxVelocity, (390 * Math.PI) / 30, 1e-9);
    assert.deepEqual([limits.maxCurrent, limits.maxTorque, limits.maxTemperature], [28, 22, 80]);
  });

  it('give every model a limit on speed, current and torque', () => {
    for (const model of MODEL_NAMES.filter((name) => name !== 'custom')) {
      const { maxVelocity, maxCurrent, maxTorque } = actuatorConfig({ model }).limits;
      assert.ok(maxVelocity > 0 && maxCurrent > 0 && maxTorque > 0, model);
    }
  });

  it('choose the ranges by model and firmware together', () => {
    assert.deepEqual(actuatorConfig({ firmware: 'mit' }).ranges, {
      position: 12.5,
      velocity: 50,
      torque: 18,
      kp: 500,
      kd: 5,
    });
    assert.deepEqual(actuatorConfig({ firmware: 'v3' }).ranges, {
      position: 12.56,
      velocity: 65,
      torque: 18,
      kp: 500,
      kd: 5,
    });
    assert.equal(actuatorConfig({ firmware: 'mit' }).limits.maxTorque, 18);
  });

  it('override any model constant and range', () => {
    const config = actuatorConfig({
      firmware: 'mit',
      polePairs: '14',
      ratedVelocity: '1260 erpm',
      positionRange: 12.56,
    });
    assert.equal(config.motor.polePairs, 14);
    assertNear(config.limits.maxVelocity, Math.PI / 3, 1e-9);
    assert.equal(config.ranges.position, 12.56);
    assert.equal(actuatorConfig().motor.polePairs, 21);
  });

  it("are read in the actuator's units, unless they carry their own", () => {
    assertNear(actuatorConfig({ maxPosition: '90' }).limits.maxPosition, Math.PI / 2, 1e-12);
    assertNear(actuatorConfig({ units: 'rad', maxPosition: '90°' }).limits.maxPosition, Math.PI / 2, 1e-12);
    assert.equal(actuatorConfig({ units: 'rad', maxVelocity: 2 }).limits.maxVelocity, 2);
    assert.equal(actuatorConfig({ minPosition: 0 }).limits.minPosition, 0);
  });

  it('let a limit on current bind torque, and the reverse', () => {
    assertNear(actuatorConfig({ firmware: 'v3', maxCurrent: 2 }).limits.maxTorque, 1.1402, 1e-9);
    assertNear(actuatorConfig({ firmware: 'v3', maxTorque: 0.5701 }).limits.maxCurrent, 1, 1e-9);
  });

  it('bind them through the ratings where the torque constant is unknown', () => {
    const model = 'AK60-6 KV140';
    assertNear(actuatorConfig({ model, maxTorque: 3 }).limits.maxCurrent, 6.5, 1e-9);
    assertNear(actuatorConfig({ model, firmware: 'mit', maxCurrent: 6.5 }).limits.maxTorque, 1.8, 1e-9);
    const custom = { model: 'custom', peakTorque: 10, peakCurrent: 20, maxTorque: 1 };
    assertNear(actuatorConfig(custom).limits.maxCurrent, 2, 1e-9);
  });

  it('read "false" from an environment variable as false', () => {
    assert.equal(actuatorConfig({ invert: 'false' }).invert, false);
    assert.equal(actuatorConfig({ invert: 'TRUE' }).invert, true);
    refused({ invert: 'maybe' }, /^invert is "maybe"/);
  });

  for (const key of [
    'maxVelocity',
    'maxCurrent',
    'maxTorque',
    'maxTemperature',
    'minPosition',
    'maxPosition',
    'rate',
    'commandTimeout',
  ]) {
    it(`never let a ${key} that does not parse become no limit`, () => {
      refused({ [key]: 'lots' }, new RegExp(`^${key} `));
      refused({ [key]: NaN }, new RegExp(`^${key} `));
      refused({ [key]: '${UNSET}' }, /environment variable is not set/);
    });
  }

  it('take ids from 0 to 254, in decimal or hex', () => {
    assert.deepEqual(
      [0, '0', '254', '0x68'].map((canId) => actuatorConfig({ canId }).canId),
      [0, 0, 254, 104],
    );
    for (const canId of [-1, 1.5, 256, '1e1', 'one', true, '']) refused({ canId }, /^canId /);
    refused({ canId: 255 }, /broadcast/);
  });

  it('explain an id that was copied from a sniffer', () => {
    refused({ canId: '0x80002900' }, /drive 0's status frame.*enter 0$/);
    refused({ canId: 0x2968 }, /drive 104's status frame/);
  });

  it('refuse what cannot hold', () => {
    refused({ model: 'AK99' }, /choose one of .*AK80-9/);
    refused({ model: undefined }, /^model is missing/);
    refused({ firmware: 'vesc' }, /one of servo, mit, v3/);
    refused({ maxCurrent: 0 }, /more than 0/);
    refused({ minPosition: 10, maxPosition: -10 }, /less than maxPosition/);
    refused({ maxPosition: 4000 }, /±3200°/);
    refused({ maxPosition: 90, openLoop: true }, /need feedback/);
    refused({ onStop: 'hold', openLoop: true }, /needs feedback/);
    refused({ firmware: 'mit', rate: 10, feedbackTimeout: 50 }, /at least 200 ms/);
    refused({ model: 'custom', firmware: 'mit' }, /set velocityRange/);
  });
});
