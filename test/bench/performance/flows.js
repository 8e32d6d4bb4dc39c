const { MARK } = require('./far-end');

/** The Node modules that a function node may use, under these names. */
const LIBS = Object.entries({ fs: 'fs', nodeProcess: 'process', nodeModule: 'module' }).map(([name, module]) => ({
  var: name,
  module,
}));

/** In ms. The watchdogs cost the same at any setting, and a loaded machine should give poor figures, not a trip. */
const PATIENCE = 10_000;

/** `initialize` and `finalize` are its On Start and On Stop. Node-RED clears its timers when it stops. */
function functionNode(id, { func = '', initialize = '', finalize = '', to = [] }) {
  return { id, type: 'function', func, initialize, finalize, libs: LIBS, outputs: 1, wires: [to] };
}

/** An SLCAN bus to the far end, and an AK80-9 for each of its drives, whose node is `<bus>-<id>`. */
function bus(name, farEnd, settings = {}) {
  const actuators = farEnd.ids.map((canId) => {
    const id = `${name}-${canId}`;
    return {
      id,
      name: `axis ${id}`,
      type: 'ak-actuator',
      bus: name,
      canId,
      model: 'AK80-9',
      feedbackTimeout: PATIENCE,
      ...settings,
    };
  });
  return [
    { id: name, type: 'ak-can-bus', adapter: farEnd.adapter ?? 'slcan', channel: farEnd.path, freezeTimeout: PATIENCE },
    ...actuators,
  ];
}

/** In place of a far end, for a bus on the built-in simulator. */
const simulated = (count) => ({ adapter: 'simulator', ids: Array.from({ length: count }, (_, index) => index + 1) });

const actuatorsOf = (flow) => flow.filter(({ type }) => type === 'ak-actuator').map(({ name }) => name);

/** Counts the samples that it is sent, and the marked ones among them. Tells `tally` when asked. */
const counter = functionNode('counter', {
  initialize: `context.set('tally', { samples: 0, marked: 0 });`,
  func: `
    const tally = context.get('tally');
    if (msg.topic === 'tell') return { payload: tally };
    for (const sample of [msg.payload].flat()) {
      tally.samples++;
      if (sample.temperature === ${MARK}) tally.marked++;
    }`,
  to: ['tally'],
});

const tally = async (red) => (await red.ask('counter', { topic: 'tell' }, 'tally')).payload;

/** Telemetry of every actuator at 10 Hz, into `counter`. With `output: 'batch'`, each message has every sample. */
const telemetry = (output = 'sample') => [
  { id: 'telemetry', type: 'ak-telemetry', rate: 10, output, wires: [['counter']] },
  counter,
];

const motion = { id: 'motion', type: 'ak-motion', loop: true, wires: [[], []] };

/** Has `motion` swing every actuator of the flow by 5° until the next deploy, and waits until it does. */
async function swing(red, flow) {
  const row = (time) =>
    Object.fromEntries(actuatorsOf(flow).map((name) => [name, 2.5 * (1 - Math.cos(Math.PI * time))]));
  const payload = Array.from({ length: 41 }, (_, index) => ({ time: index / 20, ...row(index / 20) }));
  await red.status('motion', 'idle');
  red.send('motion', { payload });
  await red.status('motion', 'moving');
}

/** A function node that sends `msg.payload`, in degrees, to servo drive 1, by the quickest write that Node has. */
function writer(id, farEnd, { func = 'send(msg.payload);', initialize = '' } = {}) {
  const send = `
    const fd = context.get('fd');
    const send = (degrees) => {
      const data = Buffer.alloc(4);
      data.writeInt32BE(Math.round(degrees * 10000));
      fs.writeSync(fd, 'T000004014' + data.toString('hex').toUpperCase() + '\\r');
    };`;
  const open = `context.set('fd', fs.openSync('${farEnd.path}', fs.constants.O_WRONLY | fs.constants.O_NOCTTY));`;
  return functionNode(id, {
    initialize: open + send + initialize,
    func: send + func,
    finalize: `fs.closeSync(context.get('fd'));`,
  });
}

module.exports = { functionNode, bus, simulated, counter, tally, telemetry, motion, swing, writer };
