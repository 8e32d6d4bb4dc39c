// Thinned telemetry cannot show a lost frame, so they are counted under the heavier load of passing every one on.
// It is one long run, because a heap takes that long to reach its full size.
const { listen, NAME } = require('./full-bus');
const { memoryRow } = require('./table');

const contenders = {
  ours: async (trial) => trial.measure({ marking: await listen(trial, 'batch') }),
};

function rows({ ours }) {
  const name = `${NAME}, every sample to the flow`;
  return [
    { measure: `${name}: frames lost`, losses: ours },
    { measure: `${name}: Node-RED's CPU`, unit: '%', ours: ours.map(({ cpu }) => cpu.nodeRed) },
    { measure: `${name}: the link's CPU`, unit: '%', ours: ours.map(({ cpu }) => cpu.link) },
    memoryRow(name, ours),
  ];
}

module.exports = { rounds: 1, share: 6, contenders, rows };
