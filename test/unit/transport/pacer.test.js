const assert = require('node:assert/strict');
const { Pacer } = require('../../../dist/lib/transport/pacer');
const { VirtualClock } = require('../../support/virtual-clock');

describe('pacing a wire', () => {
  let clock, pacer;

  /** Offers SLCAN lines of 270 bits until one is refused. */
  function burst(urgent = false) {
    let taken = 0;
    for (; pacer.hasRoom(urgent); taken++) pacer.add(270);
    return taken;
  }

  beforeEach(() => {
    clock = new VirtualClock();
    pacer = new Pacer(115200, 5, () => clock.now());
  });

  it('takes what the line carries in a second, and no more', () => {
    let taken = 0;
    for (let ms = 0; ms < 1000; ms++, clock.advance(1)) taken += burst();
    assert.equal(taken, 429);
  });

  it('saves up no credit while idle', () => {
    clock.advance(60000);
    assert.equal(burst(), 3);
  });

  it('takes stop frames beyond the window, within a bound', () => {
    burst();
    assert.equal(burst(true), 104);
  });
});
