const { bus, motion, simulated, swing, telemetry } = require('./flows');
const { missing, sum } = require('./statistics');
const { memoryRow } = require('./table');

const RATE = 500;
const PERIOD = 1000 / RATE;

async function start(trial, farEnd) {
  const flow = [...bus('bus', farEnd, { firmware: 'mit', rate: RATE }), motion, ...telemetry('batch')];
  await swing(await trial.start(flow), flow);
}

const contenders = {
  async ours(trial) {
    const farEnd = trial.farEnd({ firmware: 'mit', count: 6 });
    await start(trial, farEnd);
    const replies = await trial.measure({ marking: farEnd });
    const lost = sum(farEnd.ids.map((id) => missing(farEnd.commands(id).times, replies, PERIOD)));
    const sent = farEnd.ids.length * Math.round((replies.end - replies.start) / PERIOD);
    return { ...replies, setpoints: { lost, sent } };
  },
  async simulator(trial) {
    await start(trial, simulated(6));
    return trial.measure();
  },
};

function rows({ ours, simulator }) {
  const name = '6 MIT drives at 500 Hz';
  const load = (label, rounds) => [
    { measure: `${label}: the link's CPU`, unit: '%', ours: rounds.map(({ cpu }) => cpu.link) },
    memoryRow(label, rounds),
  ];
  return [
    { measure: `${name}: setpoints lost`, losses: ours.map(({ setpoints }) => setpoints) },
    { measure: `${name}: replies lost`, losses: ours },
    ...load(name, ours),
    ...load(`${name}, simulated`, simulator),
  ];
}

module.exports = { rounds: 3, share: 0.8, contenders, rows };
