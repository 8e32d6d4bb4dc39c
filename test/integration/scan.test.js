const assert = require('node:assert/strict');
const { EventEmitter, once } = require('node:events');
const { RemoteConnection } = require('../../dist/lib/link/client/remote-connection');
const { parseCanBus } = require('../../dist/lib/link/settings');
const { endFinding, findDrives } = require('../../dist/nodes/shared/find-drives');
const { connectionNodes } = require('../../dist/nodes/shared/registry');
const { startNodeRed } = require('../support/node-red');
const { slcanDrives } = require('../support/slcan-drives');
const { until } = require('../support/until');

const summary = ({ found }) => found.map(({ canId, firmware }) => `${canId} ${firmware}`);

describe('finding drives', () => {
  let rig;
  beforeEach(() => (rig = slcanDrives([{ canId: 111 }, { canId: 5, firmware: 'mit', position: 1 }])));
  afterEach(() => rig.close());

  describe('with ak-scan', () => {
    let nodeRed;
    before(async () => (nodeRed = await startNodeRed()));
    after(() => nodeRed.stop());
    const scanNode = { id: 'scan', type: 'ak-scan', bus: 'bus', wires: [['found']] };
    const scan = async (msg = {}) => (await nodeRed.ask('scan', msg, 'found')).payload;
    const arm = { id: 'arm', type: 'ak-actuator', name: 'Arm', bus: 'bus', model: 'AK80-9' };

    it('gives the answer that the status and the errors give, and probes on request', async () => {
      const servo = { id: 'servo', type: 'ak-servo', actuator: 'arm' };
      await nodeRed.deploy([rig.busNode, { ...arm, canId: 1 }, servo, scanNode]);
      await nodeRed.status('servo', 'offline, 111 heard');
      const [listened, error] = await Promise.all([scan(), nodeRed.refusal('servo', { payload: 90 })]);
      assert.deepEqual([summary(listened), rig.sent], [['111 servo'], []]);
      assert.equal(error.code, 'AK_OFFLINE');
      assert.ok(error.message.includes(listened.problems[0].message), error.message);
      await nodeRed.status('scan', '1 found, 1 problem');
      assert.deepEqual(summary(await scan({ payload: { probe: true } })), ['5 mit', '111 servo']);
      assert.equal((await nodeRed.refusal('scan', { payload: { probe: 'yes' } })).code, 'AK_BAD_INPUT');
    });

    it('lists two drives on one id, of which the log has warned once', async () => {
      rig.bus.add({ canId: 111, firmware: 'servo', motor: {}, position: 0.3 });
      await nodeRed.deploy([rig.busNode, { ...arm, canId: 111 }, scanNode]);
      await until(() => nodeRed.log.includes('Arm: Two drives'));
      assert.deepEqual(
        (await scan()).problems.map(({ code }) => code),
        ['duplicate-id'],
      );
      assert.equal(nodeRed.log.match(/\[warn\].*Arm: Two drives seem to have id 111/g).length, 1);
    });

    it('reports a port that is missing as a problem, not as an error', async () => {
      await nodeRed.deploy([{ ...rig.busNode, channel: `${rig.pty.path}-gone` }, { ...arm, canId: 1 }, scanNode]);
      const { found, problems } = await scan({ probe: true });
      assert.deepEqual([found, problems.map(({ code }) => code)], [[], ['port-missing']]);
      await nodeRed.status('scan', 'port missing');
    });

    it('identifies the drive behind an R-link', async () => {
      await nodeRed.deploy([
        { id: 'rlink', type: 'ak-rlink', simulate: 'v3' },
        { ...scanNode, bus: '', rlink: 'rlink' },
      ]);
      assert.deepEqual(
        (await scan()).found.map(({ firmware }) => firmware),
        ['v3'],
      );
    });
  });

  describe('for the editor', () => {
    const RED = { events: new EventEmitter(), settings: {} };
    const find = (settings, request) => findDrives(RED, { kind: 'can', settings, ...request });
    afterEach(endFinding);

    it('opens a port that is not deployed, reads a drive out again, and gives way to a deploy', async () => {
      assert.deepEqual(summary(await find(rig.busNode, { probe: true })), ['5 mit', '111 servo']);
      rig.bus.drive(5).impose({ position: -Math.PI / 2 });
      rig.sent.length = 0;
      const { found } = await find(rig.busNode, { probe: true, canId: 5, listen: 300 });
      assert.deepEqual([Math.round(found[0].position), rig.sent], [-90, ['005#7FFF7FF0000007FF']]);

      RED.events.emit('flows:stopping');
      const deployed = new RemoteConnection(parseCanBus(rig.busNode), 'bench');
      const node = { id: 'bus', connection: deployed };
      connectionNodes.add(node);
      try {
        const states = new Set();
        deployed.on('state', ({ name }) => states.add(name));
        deployed.use();
        await until(() => states.has('open'));
        assert.deepEqual([...states], ['connecting', 'open']);
        assert.deepEqual(summary(await find(rig.busNode)), ['111 servo']);
        await assert.rejects(find({ ...rig.busNode, bitrate: 500000 }), {
          message: /bench has .* Deploy your changes/,
        });
      } finally {
        connectionNodes.delete(node);
        await deployed.close();
      }
    });

    it('leaves the port to a deployed connection whose link process is being restarted', async () => {
      const deployed = new RemoteConnection(parseCanBus(rig.busNode), 'bench');
      const node = { id: 'bus', connection: deployed };
      connectionNodes.add(node);
      try {
        deployed.use();
        await until(() => deployed.state.name === 'open');
        const lost = once(deployed, 'state');
        deployed.process.child.kill('SIGKILL');
        await lost;
        assert.deepEqual(
          (await find(rig.busNode)).problems.map(({ code }) => code),
          ['link-lost'],
        );
        await until(() => deployed.state.name === 'open');
      } finally {
        connectionNodes.delete(node);
        await deployed.close();
      }
    });

    it('finds a drive on either simulator before there is any actuator', async () => {
      assert.deepEqual(summary(await find({})), ['1 servo']);
      assert.equal((await findDrives(RED, { kind: 'rlink', settings: {} })).found[0].firmware, 'servo');
    });

    it('refuses a bad request before it opens anything', async () => {
      await assert.rejects(find({ adapter: 'slcan' }), { code: 'AK_BAD_CONFIG' });
      for (const request of [{ probe: 'true' }, { listen: 1e9 }, { canId: 255 }, { canId: '1' }])
        await assert.rejects(find({}, request), { code: 'AK_BAD_INPUT' });
      assert.equal(RED.events.listenerCount('flows:stopping'), 0);
    });
  });
});
