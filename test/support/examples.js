const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { until } = require('./until');

const FOLDER = path.join(__dirname, '../../examples');
const TEST_TAB = { id: 'test-tab', type: 'tab', label: 'Test' };
/** No run is about speed, so a busy test machine gets longer before it counts as frozen or a drive as silent. */
const PATIENCE = {
  'ak-can-bus': { freezeTimeout: 10000 },
  'ak-rlink': { freezeTimeout: 10000 },
  'ak-actuator': { feedbackTimeout: 2000 },
};
const TAPPED = ['debug', 'mqtt out'];

/** Every example's path under examples/, without `.json`. */
function exampleNames() {
  const files = fs.readdirSync(FOLDER, { recursive: true }).filter((file) => file.endsWith('.json'));
  return files.map((file) => file.replaceAll(path.sep, '/').slice(0, -'.json'.length)).sort();
}

function readExample(name) {
  return JSON.parse(fs.readFileSync(path.join(FOLDER, `${name}.json`), 'utf8'));
}

/** An example with what its user would fill in: settings of its MQTT broker, and its tab's environment variables. */
function configured(flow, { broker, env = {} }) {
  return flow.map((node) => {
    if (node.type === 'mqtt-broker') return { ...node, broker: '127.0.0.1', ...broker };
    if (node.type !== 'tab') return node;
    return { ...node, env: node.env.map((entry) => ({ ...entry, value: String(env[entry.name] ?? entry.value) })) };
  });
}

/** A deployed example, worked as its user does: by the names on its nodes. */
class Example {
  pressed = new Set();

  constructor(nodeRed, flow) {
    this.nodeRed = nodeRed;
    this.flow = flow;
  }

  get actuators() {
    return this.flow.filter(({ type }) => type === 'ak-actuator').map(({ name }) => name);
  }

  find(name, ...types) {
    const found = this.flow.filter((node) => node.name === name && types.includes(node.type));
    assert.equal(found.length, 1, `the number of ${types.join(' or ')} nodes named "${name}"`);
    return found[0];
  }

  async press(button) {
    this.pressed.add(button);
    const response = await fetch(`${this.nodeRed.url}/inject/${this.find(button, 'inject').id}`, { method: 'POST' });
    assert.equal(response.status, 200);
  }

  /** Trips an actuator from outside the example. */
  trip(actuator = this.actuators[0]) {
    this.nodeRed.send(`trip ${actuator}`, {});
    return this.sample(isTripped, actuator);
  }

  /** What a debug or MQTT output has been sent so far. */
  messages(output) {
    return this.nodeRed.messages(`${this.find(output, ...TAPPED).id}-probe`);
  }

  /** The first message from now on to a debug or MQTT output that passes `test`. */
  next(output, test) {
    return this.nodeRed.next(`${this.find(output, ...TAPPED).id}-probe`, test);
  }

  /** Presses a button, and resolves with the next message to `output` that passes `test`. */
  async ask(button, output, test) {
    const [message] = await Promise.all([this.next(output, test), this.press(button)]);
    return message;
  }

  /** Presses a button, and resolves with the error that the example's `error` node shows for it. */
  async refusal(button) {
    const { error } = await this.ask(button, 'error');
    await this.shows('error', error.code ?? /./);
    return error;
  }

  /** Resolves once the text under a debug or function node is `text`, or matches it. */
  shows(name, text) {
    return this.nodeRed.status(this.find(name, 'debug', 'function').id, text);
  }

  /** An actuator's samples so far. */
  samples(actuator = this.actuators[0]) {
    return this.nodeRed.messages(`samples of ${actuator}`).map(({ payload }) => payload);
  }

  /** An actuator's first sample from now on that passes `test`. */
  sample(test, actuator = this.actuators[0]) {
    const from = this.samples(actuator).length;
    const what = () => `${actuator} to pass ${test}, after ${JSON.stringify(this.samples(actuator).at(-1))}`;
    return until(() => this.samples(actuator).slice(from).find(test), what);
  }

  /** Resolves with an actuator's samples from the start of `action` to its end. */
  async during(action, actuator = this.actuators[0]) {
    const from = this.samples(actuator).length;
    await action();
    return this.samples(actuator).slice(from);
  }

  /** Fails unless each of an actuator's next `count` samples passes `test`. */
  async stays(test, actuator = this.actuators[0], count = 10) {
    let seen = 0;
    const end = this.samples(actuator).length + count;
    await until(() => (seen = this.samples(actuator).length) >= end, `${count} samples of ${actuator}`);
    const odd = this.samples(actuator)
      .slice(end - count, seen)
      .find((sample) => !test(sample));
    assert.equal(odd, undefined, `${actuator} does not keep to ${test}: ${JSON.stringify(odd)}`);
  }

  /** Waits for every actuator's feedback, and fails if one has been driven since the deploy. */
  async startsAtRest() {
    for (const actuator of this.actuators) {
      const idle = () => this.samples(actuator).filter(({ state }) => state === 'idle');
      await until(
        () => idle().length >= 10,
        () => `${actuator} to be idle\n${this.nodeRed.log}`,
      );
      const driven = this.samples(actuator).filter(({ state }) => state !== 'idle' && state !== 'offline');
      assert.deepEqual(driven, []);
    }
  }
}

/** `flow` with a probe beside each debug and MQTT output, and the test's own telemetry and emergency stop for each actuator. */
function instrumented(flow) {
  const tapped = new Set(flow.filter(({ type }) => TAPPED.includes(type)).map(({ id }) => id));
  const tap = (port) => port.flatMap((id) => (tapped.has(id) ? [id, `${id}-probe`] : [id]));
  const actuators = flow.filter(({ type }) => type === 'ak-actuator');
  const watchers = actuators.map(({ id, z, name }) => ({
    id: `${id}-watcher`,
    type: 'ak-telemetry',
    z,
    actuator: id,
    rate: 50,
    wires: [[`samples of ${name}`]],
  }));
  const trips = actuators.map(({ id, z, name }) => ({ id: `trip ${name}`, type: 'ak-stop', z, actuator: id }));
  return [
    ...flow.map((node) => (node.wires ? { ...node, wires: node.wires.map(tap) } : { ...node, ...PATIENCE[node.type] })),
    ...watchers,
    ...trips,
  ];
}

/** Replaces whatever is deployed with `flows`, and resolves with an `Example` for each. */
async function deployExamples(nodeRed, ...flows) {
  // The harness puts its Catch on the first tab, where it cannot take the errors of an example's own.
  await nodeRed.deploy([TEST_TAB]);
  nodeRed.clear();
  await nodeRed.deploy([TEST_TAB, ...flows.flatMap(instrumented)]);
  return flows.map((flow) => new Example(nodeRed, flow));
}

// Tests of a sample.
const isIdle = ({ state }) => state === 'idle';
const isTripped = ({ state }) => state === 'tripped';
const isAt =
  (degrees, within = 1) =>
  (sample) =>
    Math.abs(sample.position - degrees) <= within && Math.abs(sample.velocity) < 1;
const turnsAt =
  (rpm, within = 1) =>
  (sample) =>
    sample.state === 'active' && Math.abs(sample.velocity - rpm) <= within;

module.exports = { exampleNames, readExample, configured, deployExamples, isIdle, isTripped, isAt, turnsAt };
