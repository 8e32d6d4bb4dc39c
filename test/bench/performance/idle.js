const { bus, telemetry } = require('./flows');
const { memoryRow } = require('./table');

async function rest(trial, connection) {
  const red = await trial.start([...connection, ...telemetry()]);
  await red.status('telemetry', 'idle');
  return trial.measure();
}

const onCan = (firmware) => (trial) => rest(trial, bus('bus', trial.farEnd({ firmware }), { firmware }));

const contenders = {
  servo: onCan('servo'),
  MIT: onCan('mit'),
};

function rows(results) {
  const target = { text: '< 2 %', met: (cpu) => cpu < 2 };
  const cpuRows = Object.entries(results).map(([name, rounds]) => ({
    measure: `Idle, ${name}: the link's CPU`,
    unit: '%',
    ours: rounds.map(({ cpu }) => cpu.link),
    target,
  }));
  return [...cpuRows, memoryRow('Idle', Object.values(results).flat())];
}

module.exports = { rounds: 1, contenders, rows };
