const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { listCanInterfaces } = require('../../dist/lib/transport/list');
const { frame: toFrame, frameText: toText } = require('../support/can-frames');
const { opener } = require('../support/can-peers');
const { transportContract, createRecorder, fill, sendAll } = require('../support/transport-contract');
const { until } = require('../support/until');
const { createVcan, ip } = require('./vcan');

const refusal = (opening) => opening.then(assert.fail, (error) => error.problem);

describe('SocketCAN', () => {
  describe('the transport contract', () => transportContract(createVcan));

  describe('on vcan', () => {
    let vcan, transport, heard, listener;

    beforeEach(async () => {
      vcan = await createVcan();
      ({ heard, listener } = createRecorder());
    });

    afterEach(async () => {
      await transport?.close();
      await vcan.close();
    });

    it('names the interfaces there are when one is missing', async () => {
      const problem = await refusal(vcan.open(listener, { channel: 'nosuchcan' }));
      assert.equal(problem.code, 'interface-missing');
      assert.match(problem.message, new RegExp(`no CAN interface nosuchcan.*${vcan.name}`));
    });

    it('does not take another kind of interface for CAN', async () => {
      assert.equal((await refusal(vcan.open(listener, { channel: 'lo' }))).code, 'interface-missing');
    });

    it('says how to bring up an interface that is down', async () => {
      await vcan.down();
      assert.deepEqual(await refusal(vcan.open(listener)), {
        code: 'interface-down',
        message: `${vcan.name} is down. Bring it up with "sudo ip link set ${vcan.name} up".`,
      });
    });

    it('notices the interface going down, and works again once it is up', async () => {
      transport = await vcan.open(listener);
      await vcan.down();
      await until(() => heard.lost.length > 0);
      await vcan.up();
      transport = await vcan.open(listener);
      await vcan.send(['00002968#0011223344556677']);
      await sendAll(transport, ['001#01']);
      await until(() => heard.frames.length > 0 && vcan.frames.length > 0);
      assert.deepEqual(
        heard.lost.map((problem) => problem.code),
        ['interface-down'],
      );
      assert.deepEqual(heard.frames.map(toText), ['00002968#0011223344556677']);
      assert.deepEqual(vcan.frames, ['001#01']);
    });

    it('describes error frames, and delivers neither them nor remote frames', async () => {
      transport = await vcan.open(listener);
      await vcan.send(['20000088#0000040000000000', '20000020#0000000000000000', '123#R', '001#01']);
      await until(() => heard.frames.length > 0);
      assert.deepEqual(heard.busErrors, ['a bit stuffing error', 'no device acknowledged a frame']);
      assert.deepEqual(heard.frames.map(toText), ['001#01']);
    });

    it('leaves few setpoints in a long kernel queue that has stopped moving', async () => {
      transport = await vcan.open(listener);
      vcan.stall();
      await until(() => fill(transport) >= 0 && heard.lost.length > 0, 'the stall');
      const queued = vcan.queued();
      assert.ok(queued > 0 && queued <= 32, `${queued} frames wait`);
    });

    it('holds stop frames for which a short kernel queue has no room, and sends them in order', async () => {
      execFileSync('tc', `qdisc add dev ${vcan.name} root tbf rate 8kbit burst 72 limit 80`.split(' '));
      transport = await vcan.open(listener);
      const stops = Array.from({ length: 30 }, (_, n) => `001#${10 + n}`);
      for (const text of stops) assert.equal(transport.send(toFrame(text), true), true);
      await until(() => vcan.frames.length >= stops.length);
      assert.deepEqual(vcan.frames, stops);
    });

    it('leaks no descriptor or thread, whether it is closed or the interface goes down', async () => {
      const count = () => ['fd', 'task'].map((kind) => fs.readdirSync(`/proc/self/${kind}`).length);
      async function cycle() {
        ip('link', 'set', vcan.name, 'up');
        await (await vcan.open(listener)).close();
        heard.lost.length = 0;
        // The caller may well keep a transport that has failed.
        kept.push(await vcan.open(listener));
        ip('link', 'set', vcan.name, 'down');
        await until(() => heard.lost.length > 0);
      }
      const kept = [];
      await vcan.down();
      await cycle();
      const before = count();
      for (let round = 0; round < 15; round++) await cycle();
      assert.deepEqual(count(), before);
    });

    it('lists the interface with its state', async () => {
      const described = async () =>
        (await listCanInterfaces()).find(({ channel }) => channel === vcan.name).description;
      assert.equal(await described(), 'up, virtual');
      await vcan.down();
      assert.equal(await described(), 'down, virtual');
    });
  });

  // Only in the guest: elsewhere can0 may have motors on it.
  (process.env.AK_GUEST ? describe : describe.skip)('on emulated SJA1000 controllers', () => {
    const open = opener('socketcan', 'can0');
    const bringUp = (name, bitrate) => ip('link', 'set', name, 'up', 'type', 'can', 'bitrate', String(bitrate));

    afterEach(() => ['can0', 'can1'].forEach((name) => ip('link', 'set', name, 'down')));

    it('gives a command that does bring the interface up', async () => {
      const { listener } = createRecorder();
      const problem = await refusal(open(listener));
      assert.equal(problem.code, 'interface-down');
      ip(.../"sudo ip (.*)"/.exec(problem.message)[1].split(' '));
      await (await open(listener)).close();
    });

    it('refuses an interface at another bit rate, and names both', async () => {
      bringUp('can0', 500000);
      const problem = await refusal(open(createRecorder().listener));
      assert.equal(problem.code, 'wrong-bitrate');
      assert.match(problem.message, /can0 runs at 500000 bit\/s, but the connection is set to 1000000/);
    });

    it("carries frames through the controller's driver", async () => {
      bringUp('can0', 1000000);
      bringUp('can1', 1000000);
      const { heard, listener } = createRecorder();
      const transports = [await open(createRecorder().listener), await open(listener, { channel: 'can1' })];
      try {
        const frames = Array.from({ length: 60 }, (_, n) => `00000401#${10 + n}`);
        for (const [index, text] of frames.entries()) {
          await sendAll(transports[0], [text]);
          await until(() => heard.frames.length > index);
        }
        assert.deepEqual(heard.frames.map(toText), frames);
      } finally {
        await Promise.all(transports.map((transport) => transport.close()));
      }
    });
  });
});
