const assert = require('node:assert/strict');
const { LinkClock } = require('../../../dist/lib/link/link-clock');

for (const precise of [false, true]) {
  describe(`the link's clock${precise ? ', when precise,' : ''}`, () => {
    const make = () => Object.assign(new LinkClock(), { precise });

    it('calls back in order, never early, and not once cancelled', async () => {
      const clock = make();
      const start = clock.now();
      const calls = [];
      const set = (name, ms) => clock.at(start + ms, () => calls.push(clock.now() >= start + ms ? name : 'early'));
      set('last', 7.5);
      set('second', 2.3);
      set('third', 2.3);
      set('cancelled', 1)();
      set('first', -5);
      await new Promise((resolve) => clock.at(start + 8, resolve));
      assert.deepEqual(calls, ['first', 'second', 'third', 'last']);
    });

    it('lets the event loop turn under a timer that is always overdue', async () => {
      const clock = make();
      let cancel;
      let calls = 0;
      const renew = () => (calls++, (cancel = clock.at(0, renew)));
      renew();
      await new Promise((resolve) => setTimeout(resolve, 5));
      await new Promise(setImmediate);
      cancel();
      assert.ok(calls > 1);
    });
  });
}
