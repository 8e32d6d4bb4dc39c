const assert = require('node:assert/strict');
const { PortKeeper } = require('../../../dist/lib/link/port-keeper');
const { PortError } = require('../../../dist/lib/transport/transport');
const { VirtualClock } = require('../../support/virtual-clock');

const MISSING = { code: 'port-missing', message: 'No such port.' };

function keep(open) {
  const clock = new VirtualClock();
  const events = [];
  const keeper = new PortKeeper(clock, open, {
    opened: () => events.push('opened'),
    down: ({ code }) => events.push(code),
  });
  return { clock, events, keeper };
}

describe('a port that is kept open', () => {
  it('is tried again less and less often, and at least once a second', async () => {
    const attempts = [];
    const { clock, keeper } = keep(async () => {
      attempts.push(clock.now());
      throw new PortError(MISSING);
    });
    await clock.run(3600);
    const gaps = attempts.slice(1).map((time, index) => Math.round((time - attempts[index]) / 100) * 100);
    assert.deepEqual(gaps, [100, 200, 400, 800, 1000, 1000]);
    assert.deepEqual(keeper.problem, MISSING);
  });

  it('is opened again after it is lost', async () => {
    let lose;
    const { clock, events, keeper } = keep(async (lost) => ((lose = lost), { close: async () => {} }));
    await clock.run(5);
    lose({ code: 'port-lost', message: 'Unplugged.' });
    assert.equal(keeper.port, undefined);
    await clock.run(105);
    assert.deepEqual(events, ['opened', 'port-lost', 'opened']);
    assert.equal(keeper.problem, undefined);
  });

  it('is closed even when it opens after it was asked to close', async () => {
    let finishOpening;
    let closes = 0;
    const { clock, events, keeper } = keep(() => new Promise((resolve) => (finishOpening = resolve)));
    await clock.run(5);
    const closed = keeper.close();
    finishOpening({ close: async () => closes++ });
    await closed;
    assert.deepEqual([closes, events], [1, []]);
  });
});
