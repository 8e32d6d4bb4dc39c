const assert = require('node:assert/strict');
const { parseServoOptions, parseServoPayload } = require('../../../dist/lib/actuator/servo-command');
const { actuatorConfig } = require('../../support/actuator-config');
const { assertNear } = require('../../support/assert-near');
const { bench } = require('./bench');

describe('ids, units and constants, from settings to the wire', () => {
  async function framesFor(payload, settings = {}) {
    const rig = await bench({ actuators: [settings], drives: [{ canId: 1 }] });
    const config = actuatorConfig(settings);
    rig.clock.advance(100);
    await rig.command(parseServoPayload(payload, parseServoOptions({}, config), config));
    rig.clock.advance(3000);
    return rig.sent;
  }

  it('refuses an id copied from a sniffer, and takes 0', async () => {
    assert.throws(() => actuatorConfig({ canId: '0x80002900' }), { message: /drive 0's status frame/ });
    const rig = await bench({ actuators: [{ canId: 0 }], drives: [{ canId: 0 }] });
    rig.clock.advance(100);
    assert.equal(rig.sample().state, 'idle');
  });

  it('sends 90°, direct, as 00 0D BB A0 on extended 0x401', async () => {
    assert.equal((await framesFor({ position: 90, direct: true }, { maxVelocity: 600 })).at(-1), '00000401#000DBBA0');
  });

  it('sends 1 rad/s to an AK80-9 as 1805 ERPM', async () => {
    assert.equal((await framesFor({ velocity: '1 rad/s' })).at(-1), '00000301#0000070D');
  });

  it('sends duty for drive 1 as an extended frame', async () => {
    assert.equal((await framesFor({ duty: 0.1 })).at(-1), '00000001#00002710');
  });

  it('refuses rpm for a custom model without pole pairs', async () => {
    const custom = { model: 'custom', maxVelocity: 100, maxCurrent: 5 };
    await assert.rejects(framesFor({ velocity: 10 }, custom), { message: /polePairs/ });
  });

  it('routes MIT replies by their first byte, and reads a temperature only from 8 bytes', async () => {
    const rig = await bench({ actuators: [1, 2, 3].map((canId) => ({ canId, firmware: 'mit', units: 'rad' })) });
    ['000#02A0007FF7FF', '003#03C0007FF7FF4200', '000#0180007FF7FF4200'].forEach(rig.inject);
    rig.clock.advance(1);
    const samples = [0, 1, 2].map(rig.sample);
    [0, 3.125, 6.25].forEach((position, index) => assertNear(samples[index].position, position, 0.001));
    assert.deepEqual(
      samples.map(({ temperature }) => temperature),
      [26, undefined, 26],
    );
  });
});
