const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { openSerial } = require('../../dist/lib/transport/serial');
const { createPty, createPtyPair } = require('../support/pty');
const { sleep, until } = require('../support/until');

/** Bytes that an unread pseudo-terminal is sure to take. */
const LEAST_HELD = process.platform === 'linux' ? 12000 : 0;
const line = (number) => `<${String(number).padStart(97, '0')}>\n`;

for (const portable of [false, true]) {
  describe(`a serial port, ${portable ? 'driven as on Windows' : 'driven directly'}`, () => {
    let pty, port, far, near, lost;

    async function open(options = {}, baudRate = 921600) {
      const listener = { data: (bytes) => near.push(Buffer.from(bytes)), lost: (problem) => lost.push(problem.code) };
      port = await openSerial(pty.path, baudRate, listener, { portable, ...options });
    }

    /** Writes numbered lines until the port has refused for 20 tries running, and returns those that it took. */
    async function clog() {
      let taken = '';
      for (let refusals = 0; refusals < 20 || taken.length < LEAST_HELD; refusals++) {
        assert.deepEqual(lost, []);
        for (; port.write(Buffer.from(line(taken.length / 100))); refusals = 0) taken += line(taken.length / 100);
        await sleep(1);
      }
      return taken;
    }

    async function unplug() {
      lost = [];
      pty.unplug();
      // On Windows the pending read fails. The binding's Unix read can miss a hang-up, so here a write has to find it.
      if (portable) port.write(Buffer.from('a'));
      await until(() => lost.length > 0);
    }

    beforeEach(() => {
      pty = createPty();
      [far, near, lost] = ['', [], []];
      pty.onData((bytes) => (far += bytes.toString('latin1')));
    });

    afterEach(async () => {
      await port?.close();
      pty.close();
    });

    it('carries every byte value unchanged, both ways', async () => {
      const bytes = Buffer.from(Array.from({ length: 256 }, (_, value) => value));
      await open();
      assert.equal(port.write(bytes), true);
      pty.write(bytes);
      await until(() => far.length >= 256 && Buffer.concat(near).length >= 256);
      assert.equal(far, bytes.toString('latin1'));
      assert.deepEqual(Buffer.concat(near), bytes);
    });

    it('receives far more than one read holds', async () => {
      const bytes = Buffer.alloc(300000, 'abcdefg');
      await open();
      pty.write(bytes);
      await until(() => Buffer.concat(near).length >= bytes.length);
      assert.ok(Buffer.concat(near).equals(bytes));
    });

    it('takes no more than the baud rate carries, but for stop frames', async () => {
      await open({}, 300);
      assert.equal(port.write(Buffer.from('a')), true);
      assert.equal(port.write(Buffer.alloc(100, 'b'), true), true);
      assert.equal(port.write(Buffer.from('c')), false);
    });

    it('tears nothing when the system takes part of a write', async () => {
      await open({ paced: false });
      pty.pause();
      const taken = await clog();
      pty.resume();
      await until(() => far.length >= taken.length);
      assert.equal(far, taken);
      assert.deepEqual(lost, []);
    });

    it('throws a backlog away to let stop frames through, and marks the cut', async () => {
      await open({ paced: false, resync: Buffer.from('|') });
      pty.pause();
      const taken = await clog();
      assert.equal(port.write(Buffer.from('stop1'), true), true);
      assert.equal(port.write(Buffer.from('stop2'), true), true);
      await until(() => port.write(Buffer.from('.')), 'room after the flush');
      pty.resume();
      await until(() => far.endsWith('|stop1stop2.'));
      assert.ok(far.length < taken.length / 2, `${far.length} of ${taken.length} bytes came first`);
    });

    it('reports a stall once, having dropped its backlog and freed the port', async () => {
      await open({ paced: false });
      pty.pause();
      const taken = await clog();
      await until(() => !port.write(Buffer.from(line(0))) && lost.length > 0);
      pty.resume();
      await open();
      port.write(Buffer.from('end'));
      await until(() => far.endsWith('end'));
      assert.deepEqual(lost, ['port-stalled']);
      assert.ok(far.length < taken.length / 2, `${far.length} of ${taken.length} bytes were replayed`);
    });

    it('notices an unplugged adapter, even with a child process running', async () => {
      await open();
      const child = spawn(process.execPath, ['-e', 'process.stdin.resume()']);
      try {
        await unplug();
      } finally {
        child.stdin.end();
        await once(child, 'close');
      }
      assert.deepEqual(lost, ['port-lost']);
      assert.equal(port.write(Buffer.from('a'), true), false);
    });

    it('leaks no descriptor over many opens and losses', async () => {
      async function cycle() {
        await open();
        await port.close();
        await open();
        await unplug();
        pty.replug();
      }
      await cycle();
      const before = fs.readdirSync('/dev/fd').length;
      for (let round = 0; round < 10; round++) await cycle();
      assert.ok(fs.readdirSync('/dev/fd').length <= before);
    });
  });
}

describe('opening a serial port', () => {
  const listener = { data() {}, lost() {} };
  const refusal = (path) => openSerial(path, 115200, listener).then(assert.fail, (error) => error.problem);
  let cable;

  beforeEach(() => (cable = createPtyPair()));
  afterEach(() => cable.close());

  it('says that a port is missing', async () => {
    cable.a.unplug();
    assert.equal((await refusal(cable.a.path)).code, 'port-missing');
  });

  it('says that a file is not a port, and leaves it alone', async () => {
    const file = `${cable.a.path}.txt`;
    fs.writeFileSync(file, 'notes');
    assert.match((await refusal(file)).message, /is not a serial port/);
    assert.equal(fs.readFileSync(file, 'utf8'), 'notes');
  });

  it('says that a port is busy, and leaves its user undisturbed', async () => {
    let heard = '';
    const first = await openSerial(cable.a.path, 115200, listener);
    const other = await openSerial(cable.b.path, 115200, { ...listener, data: (bytes) => (heard += bytes) });
    try {
      assert.equal((await refusal(cable.a.path)).code, 'port-busy');
      first.write(Buffer.from('still here'));
      await until(() => heard === 'still here');
    } finally {
      await Promise.all([first.close(), other.close()]);
    }
  });

  it("lets a listener's exception reach the process's handler, rather than abort it", async () => {
    const script = `
      process.on('uncaughtException', () => process.exit(7));
      require(process.argv[1]).openSerial(process.argv[2], 115200, { data() { throw new Error('bug'); } })`;
    const child = spawn(process.execPath, [
      '-e',
      script,
      require.resolve('../../dist/lib/transport/serial'),
      cable.a.path,
    ]);
    await until(() => (cable.a.write('x'), child.exitCode !== null || child.signalCode !== null));
    assert.equal(child.exitCode, 7);
  });
});
