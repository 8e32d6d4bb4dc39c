const assert = require('node:assert/strict');
const { assertNear } = require('../assert-near');
const { isAt, isIdle, isTripped, turnsAt } = require('../examples');
const { until } = require('../until');

const positions = (samples) => samples.map(({ position }) => position);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median current while the shaft turns at `rpm` after a press of `button`, on its way to `degrees`. */
async function currentOnTheWay(example, button, rpm, degrees) {
  const samples = await example.during(async () => {
    await example.press(button);
    await example.shows('speed', `${rpm} rpm`);
    await example.sample(isAt(degrees));
  });
  return median(samples.filter(turnsAt(rpm)).map(({ current }) => current));
}

module.exports = {
  async 'lessons/1-first-move'(example) {
    await example.shows('position', 'idle at 0°');
    await example.ask('90°', 'arrived');
    await example.shows('arrived', '90');
    await example.shows('position', 'active at 90°');
    await example.ask('90°', 'arrived');
    await example.stays(({ position }) => Math.abs(position - 90) <= 1);
    await example.ask('−45°', 'arrived');
    await example.shows('position', 'active at -45°');
    example.nodeRed.send(example.find('move', 'ak-servo').id, { payload: '1 rad' });
    await example.shows('position', 'active at 57°');
    await example.ask('0°', 'arrived');
    await example.shows('position', 'active at 0°');
    await example.press('Stop');
    await example.shows('position', /^idle/);
    assert.equal((await example.refusal('720°')).code, 'AK_LIMIT');
    await example.stays(isIdle);
  },

  async 'lessons/2-reading-telemetry'(example) {
    await example.shows('current', '0 A');
    await example.shows('temperature', '25 °C');
    assertNear(await currentOnTheWay(example, 'Up to 180°', 20, 180), 0.3, 0.1);
    await example.shows('effort', 'easy');
    await example.press('Hang on 2 N·m');
    await example.sample((sample) => isAt(0)(sample) && sample.current > 2);
    await example.shows('effort', 'working hard');
    assertNear(await currentOnTheWay(example, 'Up to 180°', 20, 180), 2.7, 0.1);
    assertNear(await currentOnTheWay(example, 'Down to 0°', -20, 0), 2.2, 0.1);
    await example.press('Stop');
    await example.shows('position', /^idle/);
    await example.shows('current', '0 A');
    await example.sample(({ velocity }) => velocity === 0);
  },

  async 'lessons/3-chaining-moves'(example) {
    const chain = positions(await example.during(() => example.ask('Run the chain', 'finished')));
    const [highest, lowest] = [Math.max(...chain), Math.min(...chain)];
    assertNear(highest, 90, 1);
    assertNear(lowest, -45, 1);
    assert.ok(chain.indexOf(highest) < chain.indexOf(lowest));
    await example.sample(isAt(0));

    const hasty = await example.during(async () => {
      await example.press('Run without waiting');
      await example.sample(isAt(-20));
    });
    assert.ok(Math.max(...positions(hasty)) < 80);

    await example.press('Run the chain');
    await example.press('Stop');
    await example.shows('position', /^idle/);
    await example.stays(isIdle);
    assert.equal(example.messages('finished').length, 1);
  },

  async 'lessons/4-spring-and-damper'(example) {
    await example.press('Hang on 2 N·m');
    await example.sample(isAt(-27, 2));
    await example.press('Stiff: kp 16');
    await example.sample(isAt(-7, 1.5));
    await example.press('Soft: kp 4');
    await example.sample(isAt(-27, 2));
    await example.press('Stop');
    await example.shows('position', /^idle/);

    const peakOf = async (button) => {
      await example.ask(button, 'peak');
      await example.sample(isAt(30, 3));
      await example.stays(({ state }) => state === 'active');
      return example.messages('peak').at(-1).payload;
    };
    // The peak is over in a moment, and a busy machine may take no sample then.
    await until(async () => Math.abs((await peakOf('Step with kd 0.05')) - 45) < 4, 'a peak of about 45°');
    assertNear(await peakOf('Step with kd 0.5'), 28.5, 1.5);
  },

  async 'lessons/5-handling-a-fault'(example) {
    const turn = async () => {
      await example.press('Turn at 10 rpm');
      await example.shows('state', /^active, 10 rpm/);
    };
    const repairAndReset = async (code) => {
      await example.press('Repair');
      await example.stays(isTripped);
      await example.shows('state', /^tripped, 0 rpm, 2\d °C$/);
      await example.press('Reset');
      await example.shows('alarm', `cleared ${code}`);
      await example.stays(isIdle);
    };
    await turn();
    await example.press('Overheat: 90 °C');
    await example.shows('alarm', 'raised over-temperature');
    await example.shows('state', /^tripped, 0 rpm/);
    assert.equal((await example.refusal('Turn at 10 rpm')).code, 'AK_TRIPPED');
    assert.match((await example.refusal('Reset')).message, /cannot reset/);
    await repairAndReset('over-temperature');
    await turn();
    await example.press('Drive fault');
    await example.shows('alarm', 'raised under-voltage');
    await repairAndReset('under-voltage');
    await turn();
    await example.press('Stop');
    await example.sample(isIdle);
  },

  async 'lessons/6-two-axes-together'(example) {
    const [shoulder, elbow] = example.actuators;
    const shoulderAt = ({ timestamp }) => example.samples(shoulder).findLast((s) => s.timestamp <= timestamp).position;
    const elbowOnTheWay = (button) =>
      example.during(async () => {
        await example.press(button);
        await example.sample(isAt(120), shoulder);
      }, elbow);

    const apart = await elbowOnTheWay('Apart');
    assert.ok(shoulderAt(apart.find(({ position }) => position > 29)) < 100);
    await example.ask('Home', 'arrived');
    const together = await elbowOnTheWay('Together');
    const moving = together.filter(({ position }) => position > 5 && position < 25);
    assertNear(median(moving.map((sample) => shoulderAt(sample) / sample.position)), 4, 0.5);
    await example.shows('elbow', 'active at 30°');

    const wave = await example.during(
      () => example.ask('Wave', 'arrived', ({ payload }) => Array.isArray(payload)),
      elbow,
    );
    assert.ok(Math.min(...positions(wave)) < -10);
    await example.shows('shoulder', 'active at 0°');
    await example.press('Wave');
    await example.sample(({ velocity }) => velocity > 1, shoulder);
    assert.equal((await example.refusal('Elbow fault')).code, 'AK_TRIPPED');
    await example.shows('shoulder', /^idle/);
    await example.press('Repair');
    await example.stays(isTripped, elbow);
    await example.press('Reset');
    await example.shows('elbow', /^idle/);
    await example.ask('Home', 'arrived');
    example.nodeRed.send(example.find('move both', 'ak-motion').id, { payload: { [shoulder]: 120, [elbow]: 120 } });
    await example.shows('error', 'AK_LIMIT');
    await example.stays(({ position }) => Math.abs(position) < 1, shoulder);
    await example.press('Stop');
    for (const joint of [shoulder, elbow]) await example.sample(isIdle, joint);
  },
};
