const { bus, counter, functionNode, tally, telemetry } = require('./flows');
const { atMost, timesBaseline } = require('./table');

const NAME = '14 servo drives in at 500 Hz';
const DRIVES = { count: 14, statusRate: 500 };

/** What Node-RED's serial-in node does: serialport, split at each CR, and a message for each line. */
const serialIn = (farEnd) =>
  functionNode('serial-in', {
    initialize: `
      const { SerialPort, ReadlineParser } = nodeModule.createRequire(${JSON.stringify(__filename)})('serialport');
      const port = new SerialPort({ path: '${farEnd.path}', baudRate: 115200 });
      port.pipe(new ReadlineParser({ delimiter: '\\r' })).on('data', (payload) => node.send({ payload }, false));
      context.set('port', port);`,
    finalize: `context.get('port').close();`,
    to: ['decode'],
  });

/** Thins in the same node, so that only ten messages a second for each drive go further. */
const decode = functionNode('decode', {
  initialize: `context.set('slots', []);`,
  func: `
    if (!msg.payload.startsWith('T000029')) return;
    const id = parseInt(msg.payload.slice(7, 9), 16);
    const data = Buffer.from(msg.payload.slice(10), 'hex');
    const payload = {
      position: data.readInt16BE(0) / 10,
      erpm: data.readInt16BE(2) * 10,
      current: data.readInt16BE(4) / 100,
      temperature: data.readInt8(6),
      fault: data[7],
    };
    const slots = context.get('slots');
    const slot = Math.floor(Date.now() / 100);
    if (slots[id] === slot) return;
    slots[id] = slot;
    return { topic: id, payload };`,
  to: ['counter'],
});

async function listen(trial, output) {
  const farEnd = trial.farEnd(DRIVES);
  const red = await trial.start([...bus('bus', farEnd), ...telemetry(output)]);
  await red.status('telemetry', 'idle');
  return farEnd;
}

/** Makes sure that a low figure is not that of a flow which heard nothing. */
async function thinned(trial) {
  const usage = await trial.measure();
  const { samples } = await tally(trial.red);
  const due = (DRIVES.count * (usage.end - usage.start)) / 100;
  if (samples < due) throw new Error(`Only ${samples} samples came through, of ${Math.round(due)}`);
  return usage;
}

const contenders = {
  async ours(trial) {
    await listen(trial, 'sample');
    return thinned(trial);
  },
  async flow(trial) {
    await trial.start([serialIn(trial.farEnd(DRIVES)), decode, counter]);
    return thinned(trial);
  },
};

function rows({ ours, flow }) {
  const cpu = (rounds, of) => rounds.map((round) => round.cpu[of]);
  return [
    {
      measure: `${NAME}: Node-RED's CPU`,
      unit: '%',
      ours: cpu(ours, 'nodeRed'),
      baseline: ['function flow', cpu(flow, 'nodeRed')],
      target: timesBaseline(0.2),
    },
    { measure: `${NAME}: the link's CPU`, unit: '%', ours: cpu(ours, 'link'), target: atMost(25, '%') },
  ];
}

module.exports = { rounds: 3, share: 0.8, contenders, rows, NAME, listen };
