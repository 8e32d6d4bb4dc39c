const assert = require('node:assert/strict');
const { CommandQueue } = require('../../../dist/lib/link/client/command-queue');

function flooded(count) {
  const queue = new CommandQueue();
  const sent = [];
  const answers = [];
  const push = (value) => queue.push(() => (sent.push(value), new Promise((resolve) => answers.push(resolve))));
  return { queue, sent, answers, outcomes: Array.from({ length: count }, (_, index) => push(index)) };
}

describe('the queue of commands to a link', () => {
  it('sends a few at once, and of a flood only the newest after them', async () => {
    const { sent, answers, outcomes } = flooded(1000);
    assert.deepEqual(sent, [0, 1, 2, 3, 4, 5, 6, 7]);
    assert.deepEqual(new Set(await Promise.all(outcomes.slice(8, -1))), new Set(['superseded']));
    answers[0]('done');
    await outcomes[0];
    assert.deepEqual(sent.slice(8), [999]);
    answers[8]('done');
    assert.equal(await outcomes[999], 'done');
  });

  it('never sends a command that a stop has overtaken', async () => {
    const { queue, sent, answers, outcomes } = flooded(9);
    queue.drop();
    for (const answer of answers) answer('done');
    assert.equal((await Promise.all(outcomes)).at(-1), 'superseded');
    assert.equal(sent.length, 8);
    assert.equal(queue.busy, false);
  });

  it('gives a failure to its own command, and carries on', async () => {
    const queue = new CommandQueue();
    const refuse = () => {
      throw new Error('refused');
    };
    for (let count = 0; count < 20; count++) await assert.rejects(queue.push(refuse), /refused/);
    assert.equal(await queue.push(async () => 'done'), 'done');
  });
});
