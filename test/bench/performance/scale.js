const { bus, motion, swing, telemetry } = require('./flows');
const { timesBaseline } = require('./table');

const moving = (buses, count) => async (trial) => {
  const nodes = Array.from({ length: buses }, (_, index) => bus(`bus${index}`, trial.farEnd({ count })));
  const flow = [...nodes.flat(), motion, ...telemetry()];
  await swing(await trial.start(flow), flow);
  return trial.measure();
};

function rows({ few, many }) {
  const row = (what, figure, unit) => {
    const totals = (rounds) => rounds.map((round) => round[figure].nodeRed + round[figure].link);
    return {
      measure: `30 actuators on 3 buses: ${what} of Node-RED and the links`,
      unit,
      ours: totals(many),
      baseline: ['3 on one', totals(few)],
      target: timesBaseline(10),
    };
  };
  return [row('CPU', 'cpu', '%'), row('memory', 'memory', 'MB')];
}

module.exports = { rounds: 2, share: 0.6, contenders: { few: moving(1, 3), many: moving(3, 10) }, rows };
