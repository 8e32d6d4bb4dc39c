const assert = require('node:assert/strict');
const fs = require('node:fs');
const { farEnd } = require('./far-ends');
const { startNodeRed } = require('./node-red');
const { sleep, until } = require('./until');
const { kindsOf } = require('./wire');

/** The drives are simulated in the test's own process, which a busy machine can hold up. */
const PATIENT = { connection: { freezeTimeout: 10_000 }, actuator: { feedbackTimeout: 2000 } };

/** Sends `msg.payload` commands at 50,000 a second, or as fast as Node-RED can, and then one for `msg.last` rpm. */
const FLOOD = `
const started = Date.now();
let sent = 0;
const timer = setInterval(() => {
  const due = Math.min(msg.payload, 50 * (Date.now() - started), sent + 500);
  for (; sent < due; sent++) node.send([{ payload: { velocity: 50 + (sent % 20) } }, null]);
  if (sent < msg.payload) return;
  clearInterval(timer);
  if (msg.last) node.send([{ payload: { velocity: msg.last } }, null]);
  node.send([null, { payload: Date.now() - started }]);
}, 1);`;

/** Resident memory in MB, and open descriptors. */
function usageOf(pid) {
  const kilobytes = /VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1];
  return { memory: kilobytes / 1024, descriptors: fs.readdirSync(`/proc/${pid}/fd`).length };
}

function isAlive(pid) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A real Node-RED that commands drives at the far ends of real ports. Linux only. */
class Scene {
  #links = new Set();

  /** `kinds` are as for `farEnd`. `connection` and `actuator` are settings for each of those nodes. */
  static async start(kinds, { connection, actuator, ...options } = {}) {
    const scene = new Scene();
    scene.settings = { connection: connection ?? PATIENT.connection, actuator: actuator ?? PATIENT.actuator };
    scene.ends = await Promise.all(kinds.map(farEnd));
    scene.axes = scene.ends.flatMap(({ axes }) => axes);
    try {
      scene.red = await startNodeRed({ ...options, flow: scene.flow() });
    } catch (error) {
      await scene.close();
      throw error;
    }
    return scene;
  }

  /** Starts one, and closes it once `work` is done with it. */
  static async during(kinds, options, work) {
    const scene = await Scene.start(kinds, options);
    try {
      return await work(scene);
    } finally {
      await scene.close();
    }
  }

  /** `change` gets each node, and returns the settings to change in it, or null to delete it. */
  flow(change = () => ({})) {
    const { connection, actuator } = this.settings;
    const code = (id, func, wires = [[]]) => ({ id, type: 'function', func, outputs: wires.length, wires });
    const commanders = this.axes.map(({ name }) => `command ${name}`);
    const nodes = [
      { id: 'tab', type: 'tab' },
      { id: 'other', type: 'tab' },
      { id: 'unrelated', type: 'debug', z: 'other', wires: [] },
      ...this.ends.map(({ node }) => ({ ...node, ...connection })),
      ...this.axes.flatMap(({ name, settings }) => [
        { id: `actuator ${name}`, type: 'ak-actuator', name, ...settings, ...actuator },
        {
          id: `command ${name}`,
          type: settings.firmware === 'servo' ? 'ak-servo' : 'ak-mit',
          actuator: `actuator ${name}`,
        },
        {
          id: `watch ${name}`,
          type: 'ak-telemetry',
          actuator: `actuator ${name}`,
          z: 'other',
          wires: [[`sample ${name}`]],
        },
      ]),
      { id: 'emergency', type: 'ak-stop', wires: [['stopped']] },
      { id: 'reset', type: 'ak-stop', action: 'reset', wires: [['was reset']] },
      code('freeze', 'const end = Date.now() + msg.payload; while (Date.now() < end); return msg;', [['thawed']]),
      code('throw', 'Promise.reject(new Error("nobody catches this"));'),
      code('flood', FLOOD, [commanders.slice(0, 1), ['flooded']]),
    ];
    return nodes.flatMap((node) => (change(node) === null ? [] : [{ ...node, ...change(node) }]));
  }

  /** The last sample of an axis that Node-RED emitted. */
  sample({ name }) {
    return this.red.messages(`sample ${name}`).at(-1)?.payload;
  }

  /** Waits until `test` holds for every axis. */
  all(test, axes = this.axes) {
    const describe = (axis) => `${axis.name}: ${kindsOf(axis.frames).slice(-8)} ${JSON.stringify(this.sample(axis))}`;
    const failing = () => axes.filter((axis) => !test(axis));
    const what = () => `${test}\n${failing().map(describe).join('\n')}\n${this.red.log.slice(-2000)}`;
    return until(() => failing().length === 0, what);
  }

  command(velocity) {
    for (const { name } of this.axes) this.red.send(`command ${name}`, { payload: { velocity } });
  }

  /** Resets whatever is tripped and gets every shaft turning. Frames, samples and the log then start afresh. */
  async spin() {
    const heard = (axis) => this.sample(axis)?.position !== undefined;
    this.red.clear();
    await this.all(heard);
    if (this.axes.some((axis) => this.sample(axis).state === 'tripped')) await this.red.ask('reset', {}, 'was reset');
    this.command(60);
    await this.all((axis) => axis.drive.velocity > 4 && this.sample(axis).state === 'active');
    for (const { frames } of this.axes) frames.length = 0;
    for (const pid of this.red.linkPids()) this.#links.add(pid);
    this.red.log = '';
  }

  /** Waits until each drive has been told to let go, and has. */
  released(axes = this.axes) {
    return this.all(({ drive, frames }) => !drive.enabled && frames.at(-1)?.kind === 'release', axes);
  }

  /** Each drive was braked, released and left at rest, and nothing drove it after the first stop frame. */
  async assertStopped() {
    await this.released();
    await this.all(({ drive }) => Math.abs(drive.velocity) < 0.01);
    for (const { name, frames } of this.axes)
      assert.match(`${name}: ${kindsOf(frames)}`, /: (drive,)?(brake,release,?)+$/);
  }

  /** Runs `during`, and a little longer. No frame in that time may drive a motor. */
  async assertNothingDrives(during = () => {}) {
    const from = this.axes.map(({ frames }) => frames.length);
    await during();
    await sleep(150);
    this.axes.forEach(({ name, frames }, index) => {
      assert.doesNotMatch(`${name}: ${kindsOf(frames.slice(from[index]))}`, /drive|enter/);
    });
  }

  /** Each axis has telemetry and is tripped, with one of the codes that `code` gives it, and refuses a command. */
  async assertTripped(code) {
    await this.assertNothingDrives(async () => {
      await this.all((axis) => this.sample(axis)?.state === 'tripped' && this.sample(axis).position !== undefined);
      for (const axis of this.axes) {
        assert.match(this.sample(axis).fault.code, typeof code === 'function' ? code(axis) : code, axis.name);
        const refusal = await this.red.refusal(`command ${axis.name}`, { payload: { velocity: 60 } });
        assert.equal(refusal.code, 'AK_TRIPPED');
      }
    });
  }

  /** Waits until every link process that `spin` has seen is gone. */
  linksEnded() {
    return until(() => ![...this.#links].some(isAlive), 'the link processes to end');
  }

  async close() {
    await this.red?.stop();
    if (this.red) await this.linksEnded();
    await Promise.all(this.ends.map((end) => end.close()));
  }
}

module.exports = { Scene, PATIENT, usageOf, isAlive };
