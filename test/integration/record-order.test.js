const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Recording } = require('../../dist/lib/link/record/recording');
const { bench } = require('../unit/diagnosis/bench');
const { until } = require('../support/until');

/** An actuator on a link of its own, whose batches arrive when the test says. */
function lateActuator(name) {
  let total = 0;
  let report, end;
  const connection = {
    linked: true,
    use: () => () => {},
    call(call, args, progress) {
      if (call === 'endCapture') return Promise.resolve(end({ lines: [], total, upTo: Infinity }));
      report = progress;
      return new Promise((resolve) => (end = resolve));
    },
  };
  return {
    ...{ connection, config: { id: name, units: 'deg' }, subscribe: () => () => {} },
    report: (upTo, ...times) =>
      report({ lines: times.map((time) => `${time},${name}\n`), total: (total += times.length), upTo }),
  };
}

describe('a recording of several connections', () => {
  let folder, left, right, recording;
  const rows = () => fs.readFileSync(recording.path, 'utf8').split('\n').slice(1, -1);
  beforeEach(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-order-'));
    [left, right] = ['left', 'right'].map(lateActuator);
    recording = new Recording({ what: 'telemetry', actuators: [left, right] }, folder, assert.ifError);
    await recording.opened;
  });
  afterEach(async () => {
    recording.stop();
    await recording.finished;
    fs.rmSync(folder, { recursive: true });
  });

  it('keeps its rows in order when one link, or Node-RED, is late', async () => {
    // The recording began a minute ago, and this process has not run since.
    recording.start -= 60_000;
    left.report(2, 1, 2);
    right.report(1.5, 0.5, 1.5);
    right.report(3);
    await until(() => rows().length === 4);
    assert.deepEqual(rows(), ['0.5,right', '1,left', '1.5,right', '2,left']);
  });

  it('does not hold rows back for ever for a link that hangs', async () => {
    left.report(60, 1, 59);
    await until(() => rows().length > 0);
    assert.deepEqual(rows(), ['1,left']);
  });

  it('is told how far a link has got even when its drives are silent', async () => {
    const rig = await bench({ actuators: [{ canId: 1 }] });
    const batches = [];
    const capture = { what: 'telemetry', ids: ['a0'], units: 'deg', start: rig.clock.now(), key: 1 };
    void rig.calls.capture(capture, { progress: (batch) => batches.push(batch) });
    rig.clock.advance(5000);
    assert.ok(batches.at(-1).upTo >= 4.75, String(batches.at(-1).upTo));
  });
});
