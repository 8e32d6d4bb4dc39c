const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { bin } = require('../../package.json');
const { createPty } = require('../support/pty');
const { until } = require('../support/until');

describe('the ak-simulator command', () => {
  let pty;
  let received;
  let children;

  function launch(...args) {
    const child = spawn(process.execPath, [path.join(__dirname, '../..', bin['ak-simulator']), ...args]);
    const run = { child, stdout: '', stderr: '', code: once(child, 'close').then(([code]) => code) };
    child.stdout.on('data', (text) => (run.stdout += text));
    child.stderr.on('data', (text) => (run.stderr += text));
    children.push(run);
    return run;
  }

  async function ready(...args) {
    const run = launch('--port', pty.path, ...args);
    await until(
      () => run.stdout.includes('Simulating'),
      () => `the simulator to start: ${run.stderr}`,
    );
    return run;
  }

  /** Repeats `sent` until `answer` comes back. */
  const exchange = (sent, answer) =>
    until(
      () => (pty.write(sent), answer.test(received)),
      () => `${answer} in ${received.slice(-200)}`,
    );

  beforeEach(() => {
    pty = createPty();
    received = '';
    children = [];
    pty.onData((bytes) => (received += bytes.toString('latin1')));
  });

  afterEach(async () => {
    for (const { child } of children) child.kill('SIGKILL');
    await Promise.all(children.map(({ code }) => code));
    pty.close();
  });

  it('poses as an SLCAN adapter with a servo and a MIT drive behind it', async () => {
    const run = await ready('--drive', '1:AK80-9:servo', '--drive', '2:ak80-9:MIT:old-replies');
    assert.match(run.stdout, /drives 1 \(servo\), 2 \(mit\)/);
    pty.write('C\rS8\rO\rt0028FFFFFFFFFFFFFFFC\r');
    await exchange('T000004014000DBBA0\r', /T00002901803840000/);
    // 1 rad is count 8A3C.
    await exchange('t00288A3C7FF0511997FF\r', /t0006028A/);
  });

  it('poses as a drive behind an R-link', async () => {
    const run = await ready('--rlink', 'servo:AK10-9');
    // The request for all values, and the head of its 73-byte reply.
    pty.write(Buffer.from('020104408403', 'hex'));
    await until(() => received.includes('\x02\x49\x04'));
    run.child.kill();
    assert.equal(await run.code, 0);
  });

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    it(`ends cleanly on ${signal}`, async () => {
      const run = await ready();
      await exchange('O\r', /T00002901/);
      run.child.kill(signal);
      assert.deepEqual([await run.code, run.stderr], [0, '']);
    });
  }

  it('says so and ends when its port goes away', async () => {
    const run = await ready();
    pty.unplug();
    assert.equal(await run.code, 1);
    assert.match(run.stderr, /tty is gone/);
  });

  it('names a port that does not exist', async () => {
    const run = launch('--port', `${pty.path}-missing`);
    assert.equal(await run.code, 1);
    assert.match(run.stderr, /^ak-simulator: .*tty-missing.*\n$/);
  });

  it('shows its help', async () => {
    const run = launch('--help');
    assert.equal(await run.code, 0);
    assert.match(run.stdout, /--socketcan NAME[^]*AKH70-48, custom/);
  });

  for (const [args, message] of [
    [[], /either --port PATH or --socketcan NAME/],
    [['--socketcan', 'vcan0', '--rlink', 'servo'], /give it --port/],
    [['--port', 'x', '--rlink', 'v4'], /--rlink v4: the firmware/],
    [['--prot', 'x'], /--prot/],
    [['--port', 'x', '--baud', 'fast'], /--baud takes a rate/],
    [['--port', 'x', '--drive', '255'], /--drive 255: the id/],
  ]) {
    it(`explains what is wrong with "${args.join(' ')}"`, async () => {
      const run = launch(...args);
      assert.equal(await run.code, 2);
      assert.match(run.stderr, message);
      assert.doesNotMatch(run.stderr, /^\s+at /m);
    });
  }
});
