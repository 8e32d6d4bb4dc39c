const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { until } = require('../../support/until');
const { bus, functionNode, motion, swing, writer } = require('./flows');
const { lateness } = require('./statistics');
const { timesBaseline } = require('./table');

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

const busy = functionNode('busy', {
  initialize: `
    setInterval(() => {
      const end = nodeProcess.hrtime.bigint() + 20000000n;
      while (nodeProcess.hrtime.bigint() < end);
    }, 50);`,
});

async function measure(trial, farEnd) {
  const { times } = farEnd.commands(1);
  await until(() => times.length > 0, 'the first setpoint');
  const usage = await trial.measure();
  const { start, end } = usage;
  const count = times.filter((time) => time >= start && time < end).length;
  return { ...usage, rate: (1000 * count) / (end - start), late: lateness(times, usage, 1) };
}

const contenders = {
  async ours(trial) {
    const farEnd = trial.farEnd();
    const flow = [busy, ...bus('bus', farEnd, { rate: 1000 }), motion];
    await swing(await trial.start(flow), flow);
    return measure(trial, farEnd);
  },

  async python(trial) {
    const farEnd = trial.farEnd();
    await trial.start([busy]);
    const python = spawn(PYTHON, [path.join(__dirname, 'python_can_loop.py'), farEnd.path], { stdio: 'inherit' });
    const exited = once(python, 'exit');
    trial.defer(() => (python.kill(), exited));
    const failed = exited.then(() => Promise.reject(new Error(`${PYTHON} needs python3-can and python3-serial`)));
    return Promise.race([measure(trial, farEnd), failed]);
  },

  async flow(trial) {
    const farEnd = trial.farEnd({ statusRate: 0 });
    const initialize = 'setInterval(() => send(2.5 * (1 - Math.cos((Math.PI * Date.now()) / 1000))), 1);';
    await trial.start([busy, writer('loop', farEnd, { initialize })]);
    return measure(trial, farEnd);
  },
};

function rows({ ours, python, flow }) {
  const against = (name, rounds, figure) => ({ ours: ours.map(figure), baseline: [name, rounds.map(figure)] });
  const rate = { measure: '1 kHz beside a busy flow: rate', unit: 'Hz' };
  const late = { measure: '1 kHz beside a busy flow: p99 lateness', unit: 'ms' };
  const within1Percent = { text: '1000 Hz ± 1 %', met: (hertz) => Math.abs(hertz - 1000) <= 10 };
  return [
    { ...rate, ...against('function flow', flow, ({ rate }) => rate), target: within1Percent },
    { ...rate, ...against('python-can', python, ({ rate }) => rate) },
    { ...late, ...against('function flow', flow, ({ late }) => late), target: timesBaseline(0.2) },
    { ...late, ...against('python-can', python, ({ late }) => late), target: timesBaseline(1.5) },
    { measure: "1 kHz beside a busy flow: the link's CPU", unit: '%', ours: ours.map(({ cpu }) => cpu.link) },
  ];
}

module.exports = { rounds: 5, contenders, rows };
