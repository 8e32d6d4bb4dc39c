const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { configured, deployExamples, exampleNames, isIdle, readExample } = require('../support/examples');
const { startNodeRed } = require('../support/node-red');

const OUR_TYPES = Object.keys(require('../../package.json')['node-red'].nodes);
const CONFIG_TYPES = ['ak-can-bus', 'ak-rlink', 'ak-actuator'];
const REFERENCES = ['z', 'g', 'wires', 'links', 'scope', 'nodes', 'actuator', 'bus', 'rlink'];
const RESET = 'Reset after a trip';
const RUNS = {
  ...require('../support/example-runs/nodes'),
  ...require('../support/example-runs/lessons'),
  ...require('../support/example-runs/automation'),
};

const names = exampleNames();
/** The panels need the dashboard package and a browser, so test/browser runs them. */
const plain = names.filter((name) => !name.startsWith('dashboard/'));

function referencesOf(node) {
  const more = node.type.startsWith('ui-')
    ? ['ui', 'page', 'group', 'theme']
    : /^mqtt (in|out)$/.test(node.type)
      ? ['broker']
      : [];
  const subflow = /^subflow:(.+)/.exec(node.type)?.[1];
  const ids = [subflow, ...[...REFERENCES, ...more].flatMap((key) => [node[key]].flat(2))];
  // A Catch node's scope may be the word "group", and a subflow may take an id from its environment.
  return ids.filter((id) => typeof id === 'string' && !/^(|group|\$\{\w+\})$/.test(id));
}

/** A run mostly waits for motors, so a few share a deploy. One that stops every actuator has to be alone. */
function batches(all) {
  const alone = all.filter((name) => readExample(name).some(({ type, actuator }) => type === 'ak-stop' && !actuator));
  const rest = all.filter((name) => !alone.includes(name));
  const shared = [];
  while (rest.length > 0) shared.push(rest.splice(0, 4));
  return [...shared, ...alone.map((name) => [name])];
}

async function tryOut(name, example) {
  await example.startsAtRest();
  await RUNS[name](example).catch((error) => {
    const shown = example.messages('error').map((message) => message.error.message);
    throw new Error(`${error.message}\nThe example showed these errors: ${shown.join('\n')}`, { cause: error });
  });
  const buttons = example.flow.filter(({ type, repeat }) => type === 'inject' && !repeat);
  if (buttons.some((button) => button.name === RESET)) {
    await example.trip();
    await example.press(RESET);
    await example.sample(isIdle);
  }
  const untried = buttons.filter((button) => button.once || !example.pressed.has(button.name));
  assert.deepEqual(untried, [], 'every button waits for a click, and gets one');
  assert.doesNotMatch(example.nodeRed.log, /\[error\]/);
}

describe('the example files', () => {
  for (const name of names) {
    it(`${name} explains itself, starts on the simulator and refers only to its own nodes`, () => {
      const flow = readExample(name);
      const ids = new Set(flow.map(({ id }) => id));
      assert.equal(ids.size, flow.length, 'an id is used twice');
      assert.ok(
        flow.some(({ type, info }) => type === 'comment' && info?.length > 0),
        'it has no comment',
      );
      for (const node of flow) {
        assert.ok(node.id && node.type, JSON.stringify(node));
        assert.deepEqual(
          referencesOf(node).filter((id) => !ids.has(id)),
          [],
          `${node.id} refers to missing nodes`,
        );
        if (node.type.startsWith('ak-')) assert.ok(OUR_TYPES.includes(node.type), node.type);
        if (node.type === 'ak-can-bus') assert.equal(node.adapter, 'simulator');
        if (node.type === 'ak-rlink') assert.equal(node.port, 'simulator');
        if (node.type === 'mqtt-broker') assert.equal(node.broker, 'localhost');
      }
    });
  }

  it('can be imported together: what they share is identical, and no two actuators have one name', () => {
    const byId = new Map();
    for (const node of names.flatMap(readExample)) {
      const twin = byId.get(node.id);
      const isOnATab = node.type === 'tab' || byId.get(node.z)?.type === 'tab';
      if (twin) assert.ok(!isOnATab, `${node.id} is in two examples`);
      if (twin) assert.deepEqual(node, twin);
      byId.set(node.id, node);
    }
    const actuators = [...byId.values()].filter(({ type }) => type === 'ak-actuator').map(({ name }) => name);
    assert.deepEqual(
      actuators.filter((name, index) => actuators.indexOf(name) !== index),
      [],
    );
  });

  it('go to real hardware by one config node', () => {
    for (const name of plain) {
      const connections = readExample(name).filter(({ type }) => type === 'ak-can-bus' || type === 'ak-rlink');
      assert.ok(connections.length <= 1, name);
    }
  });

  it('name in bold only what the reader can find', () => {
    for (const name of plain) {
      const flow = readExample(name);
      const known = ['Deploy', 'mqtt-bridge', 'mqtt-controller', ...flow.map((node) => node.name)];
      const bold = flow.flatMap(({ info = '' }) => [...info.matchAll(/\*\*(.+?)\*\*/g)].map(([, text]) => text));
      assert.deepEqual(
        bold.filter((text) => !known.includes(text)),
        [],
        name,
      );
    }
  });

  it('include a flow for each node', () => {
    for (const type of OUR_TYPES.filter((candidate) => !CONFIG_TYPES.includes(candidate))) {
      assert.ok(
        readExample(`nodes/${type}`).some((node) => node.type === type),
        type,
      );
    }
  });

  it('are all in the index, and each has a run', () => {
    const index = fs.readFileSync(path.join(__dirname, '../../docs/examples.md'), 'utf8');
    assert.deepEqual(
      plain.filter((name) => !index.includes(`(../examples/${name}.json)`)),
      [],
    );
    assert.deepEqual(Object.keys(RUNS).sort(), plain);
    const browserRuns = fs.readFileSync(path.join(__dirname, '../support/dashboard.js'), 'utf8');
    const panels = names.filter((name) => !plain.includes(name)).map((name) => path.basename(name));
    assert.deepEqual(
      panels.filter((panel) => !browserRuns.includes(panel)),
      [],
    );
  });
});

describe('the examples, in a Node-RED with no other package', function () {
  this.timeout(90000);
  let nodeRed;
  // Takes the MQTT examples' connections and says nothing, so that they cannot reach a broker on this machine.
  const silentBroker = net.createServer((socket) => socket.resume().on('error', () => socket.destroy()));

  before(async () => {
    await once(silentBroker.listen(0, '127.0.0.1'), 'listening');
    nodeRed = await startNodeRed();
  });
  after(async () => {
    await nodeRed?.stop();
    silentBroker.close();
  });

  for (const batch of batches(Object.keys(RUNS))) {
    describe(batch.length > 1 ? 'side by side' : 'alone', () => {
      let runs;
      before(async () => {
        const broker = { port: silentBroker.address().port };
        const examples = await deployExamples(
          nodeRed,
          ...batch.map((name) => configured(readExample(name), { broker })),
        );
        runs = examples.map((example, index) => tryOut(batch[index], example));
        await Promise.allSettled(runs);
      });
      batch.forEach((name, index) =>
        it(`${name} rests until a click, then does what its comment says`, () => runs[index]),
      );
    });
  }
});
