const assert = require('node:assert/strict');
const { configured, deployExamples, isAt, isIdle, isTripped, readExample, turnsAt } = require('../support/examples');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');
const { Client } = require('./client');
const { Mosquitto } = require('./mosquitto');

/** Twice the example's, so that a busy test machine is not taken for a dead controller. The unit test has the exact times. */
const PATIENCE = { MAX_AGE_MS: 1000, LEASE_MS: 2000 };
const RETAINED = { retain: true };

describe('the MQTT bridge, between two Node-REDs and Mosquitto', function () {
  this.timeout(120000);
  const mosquitto = new Mosquitto();
  const nodeReds = {};
  let machine, controller, client;

  async function deploy(role, name, { broker, env } = {}) {
    nodeReds[role] ??= await startNodeRed({ settings: { mqttReconnectTime: 200 } });
    const flow = configured(readExample(name), {
      broker: { port: mosquitto.port, ...broker },
      env: { ...PATIENCE, ...env },
    });
    return (await deployExamples(nodeReds[role], flow))[0];
  }

  async function deployMachine(options) {
    machine = await deploy('machine', 'automation/mqtt-bridge', options);
    await machine.startsAtRest();
  }

  async function deployController(options) {
    controller = await deploy('controller', 'automation/mqtt-controller', options);
    await heartbeat();
  }

  async function kill(role) {
    nodeReds[role].child.kill('SIGKILL');
    await nodeReds[role].stop();
    delete nodeReds[role];
  }

  const heartbeat = () => controller.next('commands', ({ topic }) => topic.endsWith('/heartbeat'));
  async function replyTo(button) {
    const sent = (await controller.ask(button, 'commands', ({ payload }) => payload.id)).payload;
    const isAnswer = ({ payload }) => payload.controller === sent.controller && payload.id === sent.id;
    return (await until(() => controller.messages('reply').find(isAnswer), `the reply to ${button}`)).payload;
  }
  const startConveyor = async () => assert.equal((await replyTo('Conveyor: 20 rpm')).result, 'done');
  /** At 50 samples a second, this is longer than a lease. */
  const staysForALease = (test) => machine.stays(test, 'conveyor', 120);
  const neverMoved = async () => {
    await machine.stays(isIdle);
    assert.deepEqual(
      machine.samples().filter(({ state }) => state === 'active'),
      [],
    );
  };

  beforeEach(async () => {
    await mosquitto.start();
    client = await Client.connect(mosquitto.port);
    await deployMachine();
    await deployController();
  });
  afterEach(async () => {
    await client?.close();
    await mosquitto.kill();
  });
  after(() => Promise.all(Object.values(nodeReds).map((nodeRed) => nodeRed.stop())));

  describe('in ordinary use', () => {
    it('carries commands, replies, errors and telemetry, and keeps a motion going on heartbeats', async () => {
      await controller.shows('machine', 'online');
      await startConveyor();
      await controller.shows('reply', 'servo: done');
      await controller.shows('conveyor', 'active, 20 rpm');
      assert.equal((await replyTo('Diverter: 30°')).result, 'done');
      await machine.sample(isAt(30, 2), 'diverter');
      await controller.shows('diverter', /^active at (2[89]|3[012])°$/);
      assert.match((await replyTo('Too fast')).error.message, /^conveyor: .*500 rpm/);
      await controller.shows('reply', 'servo: AK_LIMIT');
      await staysForALease(turnsAt(20));
      assert.equal((await replyTo('Stop')).result, 'done');
      await controller.shows('conveyor', 'idle, 0 rpm');
      await controller.shows('diverter', /^idle/);
      assert.deepEqual(
        controller.messages('reply').map(({ payload }) => payload.id),
        [1, 2, 3, 4],
      );
    });

    it('answers a command that another replaces with "cancelled"', async () => {
      const far = await client.command({ value: { position: 3000, velocity: 1 } });
      const answers = [client.ask('servo', far), client.ask('servo', { ...far, id: 'next', value: 0 })];
      assert.deepEqual(await Promise.all(answers), ['cancelled', 'done']);
    });

    it('gives an actuator one controller at a time', async () => {
      await startConveyor();
      assert.equal(await client.ask('servo', await client.command({ value: { velocity: -20 } })), 'BUSY');
      await machine.stays(turnsAt(20));
    });

    it('can be tripped from afar, and reset only at the machine', async () => {
      await startConveyor();
      assert.equal((await replyTo('Emergency stop')).result, 'done');
      assert.equal(await client.ask('reset', await client.command()), 'BAD_REQUEST');
      assert.equal((await replyTo('Conveyor: 20 rpm')).error.code, 'AK_TRIPPED');
      await machine.press('Reset');
      await machine.sample(isIdle);
      await startConveyor();
    });

    it('does not resume after a trip and a reset, although the heartbeats never paused', async () => {
      await startConveyor();
      await machine.press('Emergency stop');
      await machine.sample((sample) => isTripped(sample) && sample.velocity === 0);
      await machine.press('Reset');
      await machine.sample(isIdle);
      await staysForALease(isIdle);
    });

    it('can be tried with its controller in the same Node-RED', async () => {
      await deployExamples(nodeReds.controller);
      const flows = ['automation/mqtt-bridge', 'automation/mqtt-controller'].map((name) =>
        configured(readExample(name), { broker: { port: mosquitto.port }, env: PATIENCE }),
      );
      [machine, controller] = await deployExamples(nodeReds.machine, ...flows);
      await machine.startsAtRest();
      await heartbeat();
      await startConveyor();
      await controller.shows('conveyor', 'active, 20 rpm');
    });

    it('moves its every topic when the machine is renamed', async () => {
      await deployMachine({ env: { MACHINE: 'cell2' } });
      await client.status('offline');
      await deployController({ env: { MACHINE: 'cell2' } });
      client.heard.length = 0;
      await controller.shows('machine', 'online');
      await startConveyor();
      await controller.shows('conveyor', 'active, 20 rpm');
      assert.deepEqual(
        client.heard.filter(({ topic }) => !topic.startsWith('ak/cell2/')),
        [],
      );
    });
  });

  describe('when someone goes away', () => {
    it('stops when the controller is killed', async () => {
      await startConveyor();
      const ended = client.next('reply', ({ action }) => action === 'heartbeat');
      await kill('controller');
      assert.equal((await ended).error.code, 'LEASE_ENDED');
      await machine.sample(isIdle);
    });

    it('stops when the controller starts afresh, although heartbeats keep coming', async () => {
      await startConveyor();
      await deployController();
      await machine.sample(isIdle);
    });

    it('stops when the broker is killed, stays stopped when it is back, and then takes commands', async () => {
      await startConveyor();
      await mosquitto.kill();
      await machine.sample(isIdle);
      assert.match((await controller.refusal('Conveyor: 20 rpm')).message, /^Not sent/);
      await mosquitto.start();
      await heartbeat();
      await staysForALease(isIdle);
      await startConveyor();
    });

    it('leaves "offline" as its last will, for those who come later too', async () => {
      await client.status('online');
      await kill('machine');
      await controller.shows('machine', 'offline');
      await client.close();
      client = await Client.connect(mosquitto.port);
      await client.status('offline');
      assert.deepEqual(client.heard, [{ topic: 'ak/cell1/status', text: 'offline', retain: true }]);
    });
  });

  describe('given a command that is not from now', () => {
    it('stops while the broker stalls, and refuses what it then delivers', async () => {
      await startConveyor();
      const command = await client.command({ controller: (await heartbeat()).payload.controller, id: 'held' });
      let answer;
      await mosquitto.stalled(async () => {
        answer = client.ask('servo', command);
        await machine.sample(isIdle);
        await machine.stays(isIdle);
      });
      const afterwards = await machine.during(async () => {
        assert.equal(await answer, 'LATE');
        await staysForALease(isIdle);
      });
      assert.ok(afterwards.every(isIdle));
    });

    it('refuses a retained one, both live with a good ticket and when it subscribes again', async () => {
      const command = await client.command();
      assert.equal(await client.ask('servo', command, RETAINED), 'RETAINED');
      await neverMoved();
      await deployMachine();
      await until(() => client.all('reply').length === 2);
      assert.equal(client.all('reply')[1].error.code, 'RETAINED');
      await neverMoved();
    });

    it('on MQTT 3.1.1, which hides the retain flag of a live message, lets the ticket decide', async () => {
      const old = await client.command();
      await deployMachine({ broker: { protocolVersion: '4' } });
      assert.equal(await client.ask('servo', old, RETAINED), 'LATE');
      await neverMoved();

      assert.equal(await client.ask('servo', await client.command(), RETAINED), 'done');
      const replayed = client.next('reply', ({ error }) => error?.code === 'RETAINED');
      await deployMachine({ broker: { protocolVersion: '4' } });
      await replayed;
      await neverMoved();
    });

    it('refuses what the broker kept for its session while it was away', async () => {
      const broker = { clientid: 'cell1', cleansession: false, autoUnsubscribe: false, sessionExpiry: '600' };
      await deployMachine({ broker });
      const command = await client.command();
      await kill('machine');
      await client.status('offline');
      client.publish('servo', command);
      await client.next('command/servo');
      await deployMachine({ broker });
      await until(() => client.all('reply').length > 0);
      assert.equal(client.all('reply')[0].error.code, 'LATE');
      await neverMoved();
    });

    it('carries out once what is delivered twice', async () => {
      const first = await client.command();
      const second = { ...first, id: 'second', value: { velocity: -20 } };
      client.publish('servo', first);
      const answer = client.ask('servo', second);
      client.publish('servo', first, { dup: true });
      assert.equal(await answer, 'done');
      await machine.stays(turnsAt(-20));
      assert.equal(client.all('reply').filter(({ id }) => id === first.id).length, 1);
    });

    it('ends up stopped whichever of a command and a stop arrives first', async () => {
      for (const order of [
        ['servo', 'stop'],
        ['stop', 'servo'],
      ]) {
        const command = await client.command();
        let answers;
        await mosquitto.stalled(() => (answers = order.map((action) => client.ask(action, command))));
        const results = await Promise.all(answers);
        assert.deepEqual(results, order[0] === 'servo' ? ['cancelled', 'done'] : ['done', 'LATE']);
        await machine.sample(isIdle);
        await machine.stays(isIdle);
      }
    });
  });

  describe('given anything at all', () => {
    it('stops, for anyone, with no ticket', async () => {
      for (const [payload, options] of [
        [''],
        ['null'],
        [Buffer.from([0xff, 0xfe])],
        ['x'.repeat(100000)],
        ['{', RETAINED],
      ]) {
        await heartbeat();
        await heartbeat();
        await startConveyor();
        assert.equal(await client.ask('stop', payload, options), 'done');
        await machine.stays(isIdle);
      }
    });

    it('stops one actuator, for anyone, with no ticket', async () => {
      await startConveyor();
      await replyTo('Diverter: 30°');
      assert.equal(await client.ask('mit', { actuator: 'diverter', value: 'stop' }), 'done');
      await machine.sample(isIdle, 'diverter');
      await staysForALease(turnsAt(20));
    });

    it('says what is wrong with a bad command, and moves nothing', async () => {
      for (const payload of ['', '90', 'null', '[]', '{"velocity": 20', 'x'.repeat(100000)]) {
        assert.equal(await client.ask('servo', payload), 'BAD_REQUEST');
      }
      const cases = [
        ['servo', { ticket: undefined }, 'LATE'],
        ['servo', { controller: {} }, 'BAD_REQUEST'],
        ['servo', { actuator: 'crane' }, 'BAD_REQUEST'],
        ['servo', { value: null }, 'AK_BAD_INPUT'],
        ['servo', { value: { speed: 20 } }, 'AK_BAD_INPUT'],
        ['mit', {}, 'AK_UNSUPPORTED'],
      ];
      for (const [action, fields, code] of cases)
        assert.equal(await client.ask(action, await client.command(fields)), code);
      await neverMoved();
    });
  });
});
