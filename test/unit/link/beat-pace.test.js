const assert = require('node:assert/strict');
const { BeatPace } = require('../../../dist/lib/link/client/beat-pace');

const reported = (states) => Object.entries(states).map(([id, state]) => ({ id, status: { state } }));

/** How many of one second's 40 beats pass. */
function passed(pace, second, calling = false) {
  const beats = Array.from({ length: 40 }, (_, beat) => 1000 * second + 25 * beat);
  return beats.filter((now) => pace.passes(now, calling)).length;
}

describe('the heartbeat', () => {
  it('slows down while nothing is driven, and stays well inside a short freezeTimeout', () => {
    assert.equal(passed(new BeatPace(1000), 0), 2);
    assert.equal(passed(new BeatPace(600_000), 0), 2);
    assert.equal(passed(new BeatPace(200), 0), 10);
    assert.equal(passed(new BeatPace(50), 0), 40);
  });

  it('is whole while a call is unanswered', () => {
    assert.equal(passed(new BeatPace(1000), 0, true), 40);
  });

  for (const state of ['active', 'stopping', 'tripped']) {
    it(`is whole for as long as any actuator is ${state}`, () => {
      const pace = new BeatPace(1000);
      pace.note(reported({ hip: state, knee: state }));
      pace.note(reported({ hip: 'idle' }));
      assert.equal(passed(pace, 0), 40);
      pace.note(reported({ knee: 'offline' }));
      assert.equal(passed(pace, 1), 2);
    });
  }
});
