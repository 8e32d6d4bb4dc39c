const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const fc = require('fast-check');
const { modelData } = require('../../../dist/lib/actuator/models');
const { encodeMitCommand } = require('../../../dist/lib/codec');
const { SpeedCheck } = require('../../../dist/lib/diagnosis/speed-check');
const { assertNear } = require('../../support/assert-near');
const { frameText } = require('../../support/can-frames');
const { samplePath } = require('../../support/samples');
const { bench, codes, mitSpin, spin } = require('./bench');

const MIT = { canId: 1, firmware: 'mit' };
const SERVO = { canId: 1 };
const { ranges } = modelData('AK80-9', 'mit');

/** Hands the link its frames only now and then, as an adapter on a network or a busy computer does. */
function inBursts(rig, period) {
  let queue = [];
  rig.port.deliver = (frame) => queue.push(frame);
  rig.every(period, () => {
    const burst = queue;
    queue = [];
    for (const frame of burst) rig.port.listener.frame(frame);
  });
}

describe('warnings about an actuator that is online', () => {
  async function warnedOnce(rig, code) {
    rig.clock.advance(10_000);
    assert.deepEqual(codes(rig.warnings), [code]);
    const listed = [...(await rig.scan()).problems, ...rig.calls.warnings()];
    assert.deepEqual(
      listed.map(({ actuator, message }) => `${actuator}: ${message}`),
      [rig.warnings[0].message],
    );
    return rig.warnings[0].message;
  }

  it('notices two servo drives on one id by their positions, whatever their rates', async () => {
    const drives = [SERVO, { ...SERVO, position: 0.1, statusRate: 200 }];
    await warnedOnce(await bench({ actuators: [SERVO], drives }), 'duplicate-id');
  });

  it('notices them by their temperatures', async () => {
    const rig = await bench({ actuators: [SERVO], drives: [SERVO, SERVO] });
    rig.drives[1].impose({ temperature: 55 });
    await warnedOnce(rig, 'duplicate-id');
  });

  it('notices two MIT drives on one id, even if they report the same', async () => {
    await warnedOnce(await bench({ actuators: [MIT], drives: [MIT, MIT] }), 'duplicate-id');
  });

  for (const [whom, command] of [
    ['it', '00000301#00000100'],
    ['all drives', '000001FF#00000000'],
  ]) {
    it(`notices a controller that sends servo commands to ${whom}`, async () => {
      const rig = await bench({ actuators: [SERVO], drives: [SERVO] });
      rig.every(100, () => rig.inject(command));
      await warnedOnce(rig, 'other-controller');
    });
  }

  it('notices a MIT controller, and keeps its own polls out of the way', async () => {
    const rig = await bench({ actuators: [MIT], drives: [MIT] });
    const stop = rig.every(20, () => rig.inject('001#7FFF87F0003D684A'));
    rig.clock.advance(1);
    rig.sent.length = 0;
    await warnedOnce(rig, 'other-controller');
    assert.deepEqual(rig.sent, []);
    const states = new Set();
    rig.link.on('sample', (supervisor) => states.add(supervisor.state));
    stop();
    rig.clock.advance(2000);
    assert.deepEqual([...states], ['idle']);
  });

  it('says nothing of a controller when only listening, or when it commands another drive', async () => {
    for (const [listenOnly, command] of [
      [true, '00000301#00000100'],
      [false, '00000302#00000100'],
    ]) {
      const rig = await bench({ actuators: [SERVO], drives: [SERVO], bus: { listenOnly } });
      rig.every(10, () => rig.inject(command));
      rig.clock.advance(5000);
      assert.deepEqual(rig.warnings, []);
    }
  });

  // Near position 0 a command opens with 7F, which is also how drive 127 opens its replies.
  for (const listenOnly of [false, true]) {
    it(`takes no command for a reply of drive 127 (listenOnly ${listenOnly})`, async () => {
      const drive = { ...MIT, canId: 127 };
      const rig = await bench({ actuators: [drive], drives: [{ ...drive, position: 1 }], bus: { listenOnly } });
      const samples = [];
      rig.link.on('sample', (supervisor) => samples.push(supervisor.sample(0)));
      rig.clock.advance(120);
      let step = 0;
      rig.every(10, () => {
        const command = {
          position: 0.2 * Math.sin(step / 20),
          velocity: 0,
          kp: 5,
          kd: 0.5,
          torque: (step++ % 50) / 100,
        };
        rig.inject(frameText(encodeMitCommand(127, { ...command, position: command.position - 0.01 }, ranges)));
      });
      rig.clock.advance(5000);
      assert.ok(samples.length >= 500);
      for (const { position, fault } of samples) {
        assert.equal(fault, null);
        assertNear(position, 57.3, 0.05);
      }
    });
  }

  it('does not bring an absent drive online on the strength of commands to it', async () => {
    const rig = await bench({ actuators: [{ ...MIT, canId: 127 }] });
    rig.every(10, () => rig.inject('07F#7FFF7FF0000007FF'));
    rig.link.on('sample', (supervisor) => assert.equal(supervisor.state, 'offline'));
    rig.clock.advance(3000);
    assert.equal(rig.problem().code, 'not-on-bus');
  });

  it('still takes a reply with an unknown fault and a leap in temperature for one', async () => {
    const rig = await bench({ actuators: [MIT], drives: [MIT] });
    rig.clock.advance(500);
    rig.drives[0].impose({ fault: 0x40, temperature: 70 });
    rig.clock.advance(600);
    assert.equal(rig.sample().fault.raw, 0x40);
  });

  it('suggests ±38.2 rad/s for an AK80-6 that is set to ±76', async () => {
    const drive = { ...MIT, model: 'AK80-6' };
    const older = { ...modelData('AK80-6', 'mit').ranges, velocity: 38.2 };
    const rig = await bench({ actuators: [drive], drives: [{ ...drive, ranges: older }] });
    inBursts(rig, 16);
    rig.clock.advance(100);
    await rig.command(mitSpin(6));
    assert.match(
      await warnedOnce(rig, 'speed-mismatch'),
      /is 2 times the slope.*velocityRange to 38.2 rad\/s instead of 76/,
    );
  });

  const gearings = {
    'pole pairs': [{ model: 'AK80-6' }, 'AK60-6', /polePairs to 14 instead of 21.*AK60-6/],
    model: [{ model: 'AK80-9' }, 'AK80-64', /a model that fits: AK80-64\./],
  };
  for (const [what, [settings, model, advice]] of Object.entries(gearings)) {
    it(`suggests the ${what} of a servo drive`, async () => {
      const rig = await bench({ actuators: [{ ...SERVO, ...settings }], drives: [{ ...SERVO, model }] });
      rig.clock.advance(100);
      await rig.command(spin(-5));
      assert.match(await warnedOnce(rig, 'speed-mismatch'), advice);
    });
  }

  it('raises no alarm over a healthy drive, through bursts, wraps, saturation and zeroing', async () => {
    const kinds = [MIT, { ...MIT, replyId: 0, replyLength: 6 }, SERVO, { ...SERVO, firmware: 'v3' }];
    kinds.push({ ...SERVO, singleTurn: true }, { ...SERVO, singleTurn: true, statusRate: 5 });
    const step = fc.record({
      speed: fc.oneof(fc.integer({ min: -35, max: 35 }), fc.constant('zero')),
      ms: fc.integer({ min: 100, max: 4000 }),
    });
    const scenario = [
      fc.constantFrom(...kinds),
      fc.constantFrom(0, 16, 100, 170, 240),
      fc.array(step, { minLength: 3, maxLength: 6 }),
    ];
    let turned = 0;
    await fc.assert(
      fc.asyncProperty(...scenario, async (drive, burst, steps) => {
        const rig = await bench({ actuators: [{ canId: 1, firmware: drive.firmware }], drives: [drive] });
        if (burst) inBursts(rig, burst);
        rig.clock.advance(600);
        for (const { speed, ms } of steps) {
          if (speed === 'zero')
            rig.calls.origin({ id: 'a0', origin: 'temporary' }, { at: rig.clock.now() }).catch(() => undefined);
          else rig.command((drive.firmware === 'mit' ? mitSpin : spin)(speed)).catch(() => undefined);
          rig.clock.advance(ms);
        }
        if (Math.abs(rig.drives[0].shaftPosition) > 56) turned += 1;
        assert.deepEqual(rig.warnings, []);
      }),
      { seed: 5, numRuns: 60 },
    );
    assert.ok(turned >= 10, `only ${turned} runs went past the end of the position field`);
  });

  // Each reading catches the same moment of a cycle: the shaft at rest, or always at one speed.
  for (const [motion, statusRate, period, targetOf, velocity, acceleration] of [
    ['goes back and forth between readings', 10, 100, (count) => 0.09 * (count % 2), 20, 500],
    ['steps on once a second', 2, 1000, (count) => 0.52 * count, 1.05, 12.6],
    ['steps on with each reading', 20, 50, (count) => 0.035 * count, 3.14, 12.6],
    ['steps on twice a second', 2, 500, (count) => 0.79 * count, 3.14, 12.6],
  ]) {
    it(`raises no alarm over a drive that reports at ${statusRate} Hz and ${motion}`, async () => {
      for (const phase of [0, 37, 130]) {
        const rig = await bench({ actuators: [SERVO], drives: [{ ...SERVO, statusRate }] });
        rig.clock.advance(2100 + phase);
        let count = 0;
        rig.every(
          period,
          () => void rig.command({ mode: 'position', position: targetOf(++count), velocity, acceleration }),
        );
        rig.clock.advance(10_000);
        assert.deepEqual([rig.sample().state, rig.warnings], ['active', []]);
      }
    });
  }

  it('raises no alarm over the step of a real AK80-9', function () {
    const rows = readFileSync(samplePath(this, 'ak80-9_mit_step_1rad.csv'), 'utf8').trim().split('\n').slice(1);
    const check = new SpeedCheck();
    for (const [time, position, velocity] of rows.map((row) => row.split(',').map(Number)))
      assert.equal(check.heard({ position, velocity }, time * 1000), undefined);
  });
});
