const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { until } = require('./until');

const ROOT = path.join(__dirname, '../..');
const PACKAGE = require('../../package.json').name;

/** Puts the nodes on one tab, makes a probe of each wire that leads nowhere, and sends what Catch sees to `errors`. */
function completeFlow(nodes) {
  const isConfig = ({ type, wires }) =>
    /^(ak-(can-bus|rlink|actuator)|tab|subflow)$/.test(type) || (!wires && !/^ak-/.test(type));
  const tab = nodes.find(({ type }) => type === 'tab') ?? { id: 'tab', type: 'tab', label: 'Test' };
  const catcher = { id: 'catch-all', type: 'catch', wires: [['errors']] };
  const flow = [...nodes.filter((node) => node !== tab), catcher];
  const ids = new Set(flow.map(({ id }) => id));
  const loose = new Set(flow.flatMap(({ wires = [] }) => wires.flat()).filter((id) => !ids.has(id)));
  const probes = [...loose].map((id) => ({ id, type: 'probe', wires: [] }));
  const place = (node, index) =>
    isConfig(node) ? node : { z: tab.id, x: 200, y: 40 + 50 * index, wires: [], ...node };
  return [tab, ...[...flow, ...probes].map(place)];
}

/** A real Node-RED in a process group of its own, on 127.0.0.1, with this package installed. */
class NodeRed {
  log = '';
  url;
  #messages = new Map();
  #statuses = new Map();
  #starts = 0;

  constructor(child, userDir) {
    this.child = child;
    this.userDir = userDir;
    this.exited = once(child, 'exit');
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (this.log += text));
    child.on('message', ({ probe, msg, statusOf, status, started }) => {
      if (probe) this.messages(probe).push(msg);
      if (statusOf && status?.text) this.statuses(statusOf).push(status.text);
      if (started) this.#starts++;
    });
  }

  async ready() {
    const running = () => /Server now running at (\S+?)\/?\s/.exec(this.log);
    await until(
      () => running() && this.#starts > 0,
      () => `Node-RED to start:\n${this.log}`,
      60000,
    );
    this.url = running()[1];
  }

  /** `type` is `full`, `flows`, `nodes` or `reload`. Resolves once the flows have started. */
  async deploy(nodes, type = 'full') {
    const starts = this.#starts;
    const response = await fetch(`${this.url}/flows`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', 'Node-RED-Deployment-Type': type },
      body: JSON.stringify(completeFlow(nodes)),
    });
    if (!response.ok) throw new Error(`The deploy failed: ${await response.text()}`);
    await until(
      () => this.#starts > starts,
      () => `the flows to start:\n${this.log}`,
    );
  }

  /** Hands messages to a node's input, all in one turn of Node-RED's event loop. */
  send(to, ...msgs) {
    this.child.send({ injections: msgs.map((msg) => ({ to, msg })) });
  }

  /** Everything that a probe has received so far. */
  messages(probe) {
    if (!this.#messages.has(probe)) this.#messages.set(probe, []);
    return this.#messages.get(probe);
  }

  /** Every status text that a node has shown so far. */
  statuses(id) {
    if (!this.#statuses.has(id)) this.#statuses.set(id, []);
    return this.#statuses.get(id);
  }

  /** Forgets the messages, statuses and log so far. */
  clear() {
    this.#messages.clear();
    this.#statuses.clear();
    this.log = '';
  }

  /** The first message that a probe gets from now on and that passes `test`. */
  next(probe, test = () => true) {
    const from = this.messages(probe).length;
    const seen = (id) => JSON.stringify(this.messages(id).slice(-1));
    const what = () =>
      `${probe} to get ${test}\nlast: ${seen(probe)}\nlast error: ${seen('errors')}\n${this.log.slice(-1500)}`;
    return until(() => this.messages(probe).slice(from).find(test), what);
  }

  /** The first telemetry sample from now on that passes `test`. */
  async sample(probe, test = () => true) {
    return (await this.next(probe, ({ payload }) => test(payload))).payload;
  }

  /** Sends a message, and resolves with the `error` that Catch sees for it. */
  async refusal(to, msg) {
    const caught = this.next('errors', ({ error }) => error.source.id === to);
    this.send(to, msg);
    return (await caught).error;
  }

  /** Sends a message, and resolves with the next that `probe` gets. */
  ask(to, msg, probe) {
    const answer = this.next(probe);
    this.send(to, msg);
    return answer;
  }

  /** Resolves once the node's status is `text`, or matches it. */
  status(id, text) {
    const matches = (shown = '') => (typeof text === 'string' ? shown === text : text.test(shown));
    const what = () => `${id} to show ${text}, after ${this.statuses(id)}\n${this.log.slice(-1500)}`;
    return until(() => matches(this.statuses(id).at(-1)), what);
  }

  /** The process ids of its link processes. Linux only. */
  linkPids() {
    const { pid } = this.child;
    return fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
  }

  async stop() {
    this.child.kill('SIGTERM');
    const timer = setTimeout(() => this.child.kill('SIGKILL'), 10000);
    await this.exited;
    clearTimeout(timer);
    fs.rmSync(this.userDir, { recursive: true, force: true });
  }
}

/**
 * @param {object} options
 * @param {object[]} [options.flow] Nodes to start with, completed as `deploy` does.
 * @param {string[]} [options.packages] Other installed node packages to load, such as the dashboard.
 * @param {object} [options.settings] For Node-RED's settings file.
 * @param {{nodeRed: string, user: string}} [options.installedIn] Where Node-RED and this package are installed, if not in the checkout.
 */
async function startNodeRed({ flow = [], packages = [], settings = {}, env = {}, installedIn } = {}) {
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-node-red-'));
  const modules = path.join(installedIn?.user ?? ROOT, 'node_modules');
  for (const name of [PACKAGE, ...packages]) {
    const link = path.join(userDir, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(name === PACKAGE && !installedIn ? ROOT : path.join(modules, name), link, 'junction');
  }
  const allSettings = {
    uiHost: '127.0.0.1',
    uiPort: 0,
    flowFile: 'flows.json',
    credentialSecret: false,
    nodesDir: path.join(__dirname, 'probe'),
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
    ...settings,
  };
  fs.writeFileSync(path.join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(allSettings)};`);
  fs.writeFileSync(path.join(userDir, 'flows.json'), JSON.stringify(completeFlow(flow)));
  const child = fork(path.join(installedIn?.nodeRed ?? ROOT, 'node_modules/node-red/red.js'), ['--userDir', userDir], {
    cwd: userDir,
    env: { ...process.env, ...env },
    execArgv: [],
    serialization: 'advanced',
    silent: true,
    detached: true,
  });
  const nodeRed = new NodeRed(child, userDir);
  try {
    await nodeRed.ready();
  } catch (error) {
    await nodeRed.stop();
    throw error;
  }
  return nodeRed;
}

module.exports = { startNodeRed, completeFlow };
