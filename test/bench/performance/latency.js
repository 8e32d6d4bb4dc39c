const { bus, functionNode, writer } = require('./flows');
const { median, percentile } = require('./statistics');

/** Degrees between one command and the next, by which the far end tells them apart. */
const STEP = 0.01;

/** Sends a new position every 7 to 13 ms, out of step with any tick, and notes when. Tells `sent` when asked. */
const source = functionNode('source', {
  func: `
    if (msg.topic === 'tell') return [null, { payload: context.get('times') }];
    const times = [];
    context.set('times', times);
    const next = () => {
      const payload = (times.length + 1) * ${STEP};
      times.push(Number(nodeProcess.hrtime.bigint()) / 1e6);
      node.send({ payload }, false);
      setTimeout(next, 7 + 6 * Math.random());
    };
    next();`,
});

async function measure(trial, farEnd, flow, ready) {
  const red = await trial.start([{ ...source, outputs: 2, wires: [['target'], ['sent']] }, ...flow]);
  await ready?.(red);
  red.send('source', {});
  const usage = await trial.measure();
  const sentAt = (await red.ask('source', { topic: 'tell' }, 'sent')).payload;
  const { times, values } = farEnd.commands(1);
  const delays = sentAt.flatMap((at, index) => {
    if (at < usage.start || at >= usage.end) return [];
    // One that a newer command replaced before it was sent counts until that one arrives.
    const arrival = values.findIndex((value) => value >= Math.round((index + 1) * STEP * 10000));
    return [(times[arrival] ?? Infinity) - at];
  });
  return { ...usage, median: median(delays), p99: percentile(delays, 99) };
}

const ours = (rate) => (trial) => {
  const farEnd = trial.farEnd();
  const servo = { id: 'target', type: 'ak-servo', actuator: 'bus-1', mode: 'position-direct', wires: [[]] };
  return measure(trial, farEnd, [...bus('bus', farEnd, { rate }), servo], (red) => red.status('target', 'idle'));
};

const contenders = {
  slow: ours(100),
  fast: ours(1000),
  flow(trial) {
    const farEnd = trial.farEnd({ statusRate: 0 });
    return measure(trial, farEnd, [writer('target', farEnd)]);
  },
};

function rows({ slow, fast, flow }) {
  const row = (rounds, figure, rate) => ({
    measure: `Message to frame, \`rate\` ${rate}: ${figure}`,
    unit: 'ms',
    ours: rounds.map((round) => round[figure]),
    baseline: ['function node', flow.map((round) => round[figure])],
  });
  const target = { text: '≤ baseline + 0.3 ms', met: (mine, baseline) => mine <= baseline + 0.3 };
  return [{ ...row(slow, 'median', 100), target }, { ...row(fast, 'median', 1000), target }, row(slow, 'p99', 100)];
}

module.exports = { rounds: 3, share: 0.6, contenders, rows };
