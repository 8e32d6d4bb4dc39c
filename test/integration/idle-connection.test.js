const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { RemoteConnection } = require('../../dist/lib/link/client/remote-connection');
const { Recording } = require('../../dist/lib/link/record/recording');
const { parseCanBus } = require('../../dist/lib/link/settings');
const { scanConnection } = require('../../dist/nodes/shared/find-drives');
const { until } = require('../support/until');

describe('a connection that is wanted just as its idle link process is leaving', () => {
  let folder, bus;
  const record = () => new Recording({ what: 'frames', bus }, folder, assert.ifError);
  beforeEach(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-idle-'));
    bus = new RemoteConnection(parseCanBus({}), 'bench');
    const release = bus.use();
    await until(() => bus.state.name === 'open');
    release();
    // What its timer does a second later.
    void bus.stop();
  });
  afterEach(async () => {
    await bus.close();
    fs.rmSync(folder, { recursive: true });
  });

  it('is scanned through the next', async () => {
    assert.equal((await scanConnection(bus, { probe: false, standIn: true })).found.length, 1);
  });

  it('is recorded through the next', async () => {
    const recording = record();
    await until(() => bus.linked);
    await scanConnection(bus, { probe: false, standIn: true });
    recording.stop();
    const { rows, failure } = await recording.finished;
    assert.deepEqual([rows > 0, failure], [true, undefined]);
  });

  it('ends a recording that is stopped meanwhile', async () => {
    const recording = record();
    recording.stop();
    const { rows, failure } = await recording.finished;
    assert.deepEqual([rows, failure], [0, undefined]);
  });
});
