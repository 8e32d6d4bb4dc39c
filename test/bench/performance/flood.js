const { bus, functionNode } = require('./flows');

const PER_SECOND = 50_000;

/** Sends what is due each millisecond, but no more than 10 ms' worth. Tells `sent` its count when asked. */
const source = functionNode('source', {
  func: `
    const now = () => Number(nodeProcess.hrtime.bigint()) / 1e9;
    if (msg.topic === 'tell') return [null, { payload: context.get('rate')() }];
    const start = now();
    let sent = 0;
    context.set('rate', () => sent / (now() - start));
    setInterval(() => {
      const due = Math.min((now() - start) * ${PER_SECOND}, sent + ${PER_SECOND / 100});
      for (; sent < due; sent++) node.send({ payload: (sent % 1000) / 1000 }, false);
    }, 1);`,
});

async function measure(trial, flow, ready) {
  const red = await trial.start([{ ...source, outputs: 2, wires: [['target'], ['sent']] }, ...flow]);
  await ready?.(red);
  red.send('source', {});
  const usage = await trial.measure();
  return { ...usage, rate: (await red.ask('source', { topic: 'tell' }, 'sent')).payload };
}

const contenders = {
  ours(trial) {
    const servo = { id: 'target', type: 'ak-servo', actuator: 'bus-1', mode: 'position-direct', wires: [[]] };
    return measure(trial, [...bus('bus', trial.farEnd()), servo], (red) => red.status('target', 'idle'));
  },
  flow: (trial) => measure(trial, [functionNode('target', { func: 'return null;' })]),
};

function rows({ ours, flow }) {
  const name = '50,000 messages a second into `ak-servo`';
  const beside = (figure) => ({ ours: ours.map(figure), baseline: ['empty function node', flow.map(figure)] });
  return [
    { measure: `${name}: taken`, unit: '/s', ...beside(({ rate }) => rate) },
    { measure: `${name}: Node-RED's CPU`, unit: '%', ...beside(({ cpu }) => cpu.nodeRed) },
    { measure: `${name}: the link's CPU`, unit: '%', ours: ours.map(({ cpu }) => cpu.link) },
  ];
}

module.exports = { rounds: 2, share: 0.5, contenders, rows };
