const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { frame: toFrame, frameText: toText } = require('../support/can-frames');
const { createSlcanPeer, createSocketcandPeer, createUsbCanAPeer } = require('../support/can-peers');
const { createRecorder, fill, sendAll } = require('../support/transport-contract');
const { sleep, until } = require('../support/until');

const refusal = (opening) => opening.then(assert.fail, (error) => error.problem);
const SETPOINT = '00000401#0000000000000000';
const STOP = '00000101#00000000';

describe('adapters', () => {
  let peer, transport, heard, listener;

  beforeEach(() => ({ heard, listener } = createRecorder()));

  afterEach(async () => {
    await transport?.close();
    await peer?.close();
  });

  describe('SLCAN', () => {
    /** Makes the adapter answer each line, as Lawicel's do. */
    function acknowledge(refused) {
      let text = '';
      peer.pty.onData((bytes) => {
        const lines = (text + bytes).split('\r');
        text = lines.pop();
        for (const line of lines) peer.pty.write(refused.test(line) ? '\x07' : '\r');
      });
    }

    beforeEach(() => (peer = createSlcanPeer()));

    it('opens an adapter that never answers, and takes it off the bus after the last frame', async () => {
      let text = '';
      peer.pty.onData((bytes) => (text += bytes));
      transport = await peer.open(listener, { bitrate: 500000 });
      transport.send(toFrame(STOP), true);
      await transport.close();
      await until(() => peer.commands.length === 4);
      assert.equal(text, `${'?'.repeat(160)}\rC\rS6\rO\rT00000101400000000\rC\r`);
    });

    it('expects the resync and the first close to be refused', async () => {
      acknowledge(/^[?C]/);
      transport = await peer.open(listener);
      assert.deepEqual(heard, { frames: [], busErrors: [], noise: 0, lost: [] });
    });

    for (const command of ['S8', 'O']) {
      it(`fails, and frees the port, when ${command} is refused`, async () => {
        acknowledge(new RegExp(`^(\\?|${command})`));
        assert.equal((await refusal(peer.open(listener))).code, 'adapter-refused');
        assert.equal((await refusal(peer.open(listener))).code, 'adapter-refused');
        await until(() => peer.commands.length >= 8);
        assert.deepEqual(peer.commands.slice(0, 4), ['C', 'S8', 'O', 'C']);
      });
    }

    it('reports a refused frame as a bus error', async () => {
      acknowledge(/^T/);
      transport = await peer.open(listener);
      await sendAll(transport, [STOP]);
      await until(() => heard.busErrors.length > 0);
      assert.deepEqual(heard.busErrors, ['the adapter refused a frame']);
    });

    it('counts line noise, and reads on', async () => {
      transport = await peer.open(listener);
      peer.pty.write('Motor Mode\rt0010\r');
      await until(() => heard.frames.length > 0);
      assert.equal(heard.noise, 10);
    });

    it('rejects, without calling lost, when the adapter goes while it settles', async () => {
      peer.pty.onData(() => setImmediate(peer.unplug));
      assert.equal((await refusal(peer.open(listener, { settleDelay: 20 }))).code, 'port-lost');
      assert.deepEqual(heard.lost, []);
    });

    it('keeps to the baud rate when it is given one', async () => {
      transport = await peer.open(listener, { baudRate: 9600 });
      await until(() => transport.send(toFrame(SETPOINT)));
      assert.ok(fill(transport) < 3);
    });
  });

  describe('USB-CAN-A', () => {
    it('sets the bit rate and the kind of frame', async () => {
      peer = createUsbCanAPeer();
      await (await peer.open(listener)).close();
      await until(() => peer.settings.length === 1);
      transport = await peer.open(listener, { bitrate: 500000, standardFrames: true });
      await until(() => peer.settings.length === 2);
      assert.deepEqual(peer.settings, [
        'AA55120102000000000000000000010000000016',
        'AA55120301000000000000000000010000000017',
      ]);
    });
  });

  for (const [name, createPeer] of Object.entries({ SLCAN: createSlcanPeer, 'USB-CAN-A': createUsbCanAPeer })) {
    it(`${name} puts no torn frame on the bus when a stop frame overtakes a backlog`, async () => {
      peer = createPeer();
      transport = await peer.open(listener);
      peer.stall();
      let taken = 0;
      for (let refusals = 0; refusals < 10; refusals++) {
        const more = fill(transport, SETPOINT);
        if (more > 0) [taken, refusals] = [taken + more, 0];
        await sleep(2);
      }
      assert.equal(transport.send(toFrame(STOP), true), true);
      await sendAll(transport, ['001#']);
      peer.resume();
      await until(() => peer.frames.includes('001#'));
      assert.deepEqual([...new Set(peer.frames)], [SETPOINT, STOP, '001#']);
      assert.ok(peer.frames.length < taken / 2);
    });
  }

  describe('socketcand', () => {
    it('asks for raw mode, reads a frame that shares a packet with the last ok, and keeps a heartbeat', async () => {
      peer = await createSocketcandPeer({ rawmode: '< ok >< frame 001 1.0 AB >' });
      transport = await peer.open(listener);
      await until(() => peer.commands.length >= 4);
      assert.deepEqual(peer.commands.slice(0, 4), ['open can0', 'rawmode', 'echo', 'echo']);
      assert.deepEqual(heard.frames.map(toText), ['001#AB']);
    });

    it('says which bus the server does not have', async () => {
      peer = await createSocketcandPeer();
      const problem = await refusal(peer.open(listener, { channel: `127.0.0.1:${peer.port}/can7` }));
      assert.equal(problem.code, 'interface-missing');
      assert.match(problem.message, /would not open can7/);
    });

    it('says nothing to a server of another kind, and gives up', async () => {
      peer = await createSocketcandPeer({ connect: 'Welcome\r\n' });
      const problem = await refusal(peer.open(listener));
      assert.equal(problem.code, 'server-unreachable');
      assert.match(problem.message, /no answer as a socketcand server/);
      assert.deepEqual(peer.commands, []);
    });

    it('reports error frames in words', async () => {
      peer = await createSocketcandPeer();
      transport = await peer.open(listener);
      peer.write('< error 040 1.0 >< error unknown command >');
      await until(() => heard.busErrors.length === 2);
      assert.deepEqual(heard.busErrors, [
        'the controller left the bus (bus-off)',
        'the server reports "error unknown command"',
      ]);
      assert.deepEqual(heard.frames, []);
    });

    it('refuses setpoints but not stop frames while the server lags, and recovers', async () => {
      peer = await createSocketcandPeer();
      transport = await peer.open(listener);
      peer.stall();
      await until(() => !transport.send(toFrame(SETPOINT)));
      assert.equal(transport.send(toFrame(STOP), true), true);
      peer.resume();
      await sendAll(transport, ['001#']);
      await until(() => peer.frames.includes('001#'));
      assert.deepEqual(peer.frames.slice(-2), [STOP, '001#']);
      assert.deepEqual(heard.lost, []);
    });

    it('notices a dead server while it has nothing to send', async () => {
      peer = await createSocketcandPeer({ echo: '' });
      transport = await peer.open(listener, { listenOnly: true });
      await until(() => heard.lost.length > 0);
      assert.equal(heard.lost[0].code, 'port-stalled');
    });
  });

  it('refuses bad settings before touching the port', async () => {
    peer = createSlcanPeer();
    assert.equal((await refusal(peer.open(listener, { bitrate: 800000 }))).code, 'bad-settings');
    assert.equal((await refusal(peer.open(listener, { channel: 'can0' }))).code, 'bad-settings');
    assert.deepEqual(peer.commands, []);
  });

  it('loads no native code until it is needed, and explains a package that is missing', () => {
    const script = `
      const Module = require('node:module');
      const { _resolveFilename } = Module;
      Module._resolveFilename = (name, ...rest) => {
        if (/^(socketcan|serialport)$/.test(name)) throw new Error("Cannot find module '" + name + "'");
        return _resolveFilename.call(Module, name, ...rest);
      };
      const { openCan } = require(process.argv[1]);
      for (const [adapter, channel] of [['socketcan', 'nosuchcan'], ['slcan', '/no/such/port']]) {
        openCan({ adapter, channel, bitrate: 1e6 }, {}).catch(({ problem }) => console.log(problem.code, problem.status));
      }`;
    const output = execFileSync(process.execPath, ['-e', script, require.resolve('../../dist/lib/transport/open')]);
    assert.deepEqual(String(output).trim().split('\n').sort(), [
      'adapter-unavailable no serialport',
      'adapter-unavailable no socketcan',
    ]);
  });
});
