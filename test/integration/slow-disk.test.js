const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Recording } = require('../../dist/lib/link/record/recording');
const { MOST_WAITING } = require('../../dist/lib/link/record/writer');

const LINE = '(1700000000.000000) can0 00002901#0000000000001900\n';

/** A connection whose link makes lines as fast as the test likes. */
function floodingBus() {
  let total = 0;
  let report, end;
  return {
    linked: true,
    use: () => () => {},
    call(name, args, progress) {
      if (name === 'endCapture') return Promise.resolve(end({ lines: [], total }));
      report = progress;
      return new Promise((resolve) => (end = resolve));
    },
    make: (count, lost = 0) => report({ lines: Array(count).fill(LINE), total: (total += count + lost) }),
  };
}

describe('a recording that cannot keep up', () => {
  let folder, bus, errors, recording;
  beforeEach(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-disk-'));
    bus = floodingBus();
    errors = [];
    recording = new Recording({ what: 'frames', bus }, folder, (error) => errors.push(error.message));
    await recording.opened;
  });
  afterEach(() => {
    recording.stop();
    fs.rmSync(folder, { recursive: true });
  });

  it('holds a bounded backlog, says once that it drops rows, and counts them', async () => {
    for (let batch = 0; batch < 100; batch++) bus.make(1000);
    recording.stop();
    const { path: file, rows, dropped, failure } = await recording.finished;
    const kept = 1000 * Math.floor(MOST_WAITING / LINE.length / 1000);
    assert.deepEqual([rows, dropped, failure], [kept, 100_000 - kept, undefined]);
    assert.equal(fs.statSync(file).size, kept * LINE.length);
    assert.deepEqual(
      errors.map((message) => /the disk is too slow/.test(message)),
      [true],
    );
  });

  it('counts what the link had to drop', async () => {
    bus.make(10);
    bus.make(10, 7);
    recording.stop();
    const { rows, dropped } = await recording.finished;
    assert.deepEqual([rows, dropped], [20, 7]);
    assert.match(errors[0], /too busy/);
  });

  it('gives up on a disk that never answers, whose writer leaves when it can', async function () {
    if (process.platform === 'win32') this.skip();
    const { child } = recording.writer;
    child.kill('SIGSTOP');
    bus.make(10);
    recording.stop();
    const { dropped, failure } = await recording.finished;
    child.ref();
    child.kill('SIGCONT');
    await once(child, 'exit');
    assert.deepEqual([dropped, failure.code], [10, 'AK_TIMEOUT']);
  });
});
