const assert = require('node:assert/strict');
const { assertNear } = require('../assert-near');
const { isAt, isIdle, isTripped, turnsAt } = require('../examples');

/** Hands a message to what follows an MQTT input, as a broker would. test/mqtt has the runs with a real one. */
function deliver(example, input, msg) {
  for (const target of example.find(input, 'mqtt in').wires[0]) example.nodeRed.send(target, msg);
}

module.exports = {
  async 'automation/pick-and-place'(example) {
    await example.shows('sequence', 'ready');
    await example.press('Put a part in');
    const gripping = await example.during(async () => {
      await example.ask('Repeat', 'cycles');
      await example.ask('Finish the cycle', 'cycles');
    }, 'gripper');
    await example.shows('sequence', 'ready');
    await example.shows('cycles', '2');
    assertNear(Math.min(...example.samples('swing').map(({ position }) => position)), -45, 2);
    assertNear(Math.min(...example.samples('lift').map(({ position }) => position)), -30, 2);
    const onThePart = gripping.filter(isAt(30));
    assertNear(onThePart[onThePart.length >> 2].torque, 1.5, 0.3);
    await example.sample(isAt(45), 'swing');
    await example.sample(isAt(0), 'lift');

    await example.press('One cycle');
    await example.sample(({ target }) => target > 39, 'gripper');
    await example.sample(({ velocity }) => velocity > 5, 'lift');
    await example.press('Stop');
    await example.shows('sequence', 'stopped');
    await example.sample(isIdle, 'swing');
    await example.sample(({ holding }) => holding, 'lift');
    await example.stays(({ torque }) => torque > 1, 'gripper');
    await example.stays(isIdle, 'swing');

    await example.press('Repeat');
    await example.sample(({ state }) => state === 'active', 'swing');
    await example.trip('lift');
    await example.shows('sequence', 'AK_TRIPPED');
    await example.sample(isIdle, 'swing');

    await example.press('Emergency stop');
    await example.sample((sample) => isTripped(sample) && Math.abs(sample.torque) < 0.1, 'gripper');
    await example.sample((sample) => isTripped(sample) && sample.holding, 'lift');
    assert.equal((await example.ask('One cycle', 'why')).error.code, 'AK_TRIPPED');
    await example.press('Reset');
    await example.sample(isIdle, 'swing');
    await example.stays(isIdle, 'swing');
    assert.equal(example.messages('cycles').length, 2);
  },

  async 'automation/mqtt-bridge'(example) {
    const command = async (id) => {
      const { topic, payload } = await example.next('tickets');
      assert.equal(topic, 'ak/cell1/ticket');
      const body = { controller: 'test', id, ticket: payload.ticket, actuator: 'conveyor', value: { velocity: 20 } };
      const reply = example.next('replies', (message) => message.payload.id === id);
      deliver(example, 'commands', { topic: 'ak/cell1/command/servo', payload: JSON.stringify(body) });
      return (await reply).payload;
    };
    assert.equal((await command(1)).result, 'done');
    await example.next(
      'telemetry',
      ({ topic, payload }) => topic === 'ak/cell1/telemetry/conveyor' && turnsAt(20)(payload),
    );
    await example.sample(isIdle);
    assert.equal(example.messages('replies').at(-1).payload.error.code, 'LEASE_ENDED');

    await example.press('Emergency stop');
    await example.sample(isTripped);
    assert.equal((await command(2)).error.code, 'AK_TRIPPED');
    await example.press('Reset');
    await example.sample(isIdle);
  },

  async 'automation/mqtt-controller'(example) {
    assert.match((await example.refusal('Conveyor: 20 rpm')).message, /^Not sent: no ticket/);
    const published = async (button) => {
      const heartbeat = example.next('commands', ({ topic }) => topic === 'ak/cell1/command/heartbeat');
      deliver(example, 'tickets', { topic: 'ak/cell1/ticket', payload: { ticket: button } });
      const { controller } = (await heartbeat).payload;
      const { topic, payload } = await example.ask(button, 'commands');
      assert.deepEqual([payload.controller, payload.ticket], [controller, button]);
      return [topic.replace('ak/cell1/command/', ''), payload.actuator, payload.value];
    };
    assert.deepEqual(await published('Conveyor: 20 rpm'), ['servo', 'conveyor', { velocity: 20 }]);
    assert.deepEqual(await published('Diverter: 30°'), ['mit', 'diverter', 30]);
    assert.deepEqual(await published('Diverter: 0°'), ['mit', 'diverter', 0]);
    assert.deepEqual(await published('Too fast'), ['servo', 'conveyor', { velocity: 500 }]);
    assert.deepEqual(await published('Stop'), ['stop', undefined, undefined]);
    assert.deepEqual(await published('Emergency stop'), ['emergency-stop', undefined, undefined]);
    const [stop, emergency] = example.messages('commands').filter(({ topic }) => topic.endsWith('stop'));
    assert.notEqual(emergency.payload.controller, stop.payload.controller);
  },
};
