const assert = require('node:assert/strict');
const { parseMitOptions, parseMitPayload } = require('../../../dist/lib/actuator/mit-command');
const { parseServoOptions, parseServoPayload } = require('../../../dist/lib/actuator/servo-command');
const { parseActuator } = require('../../../dist/lib/actuator/settings');
const { decodeServoStartup } = require('../../../dist/lib/codec');
const { canDriver } = require('../../../dist/lib/control/can-drivers');
const { Supervisor } = require('../../../dist/lib/control/supervisor');
const { SimulatedBus } = require('../../../dist/lib/simulator/bus');
const { frameText } = require('../../support/can-frames');
const { VirtualClock } = require('../../support/virtual-clock');
const { readCommand } = require('../../support/wire');

const DEGREE = Math.PI / 180;
const RPM = Math.PI / 30;

/** Each firmware with each kind of command that it takes. */
const SETUPS = [
  { title: 'a servo drive', firmware: 'servo', dialect: 'servo' },
  { title: 'a MIT drive', firmware: 'mit', dialect: 'mit' },
  { title: 'a V3 drive with servo commands', firmware: 'v3', dialect: 'servo' },
  { title: 'a V3 drive with force control', firmware: 'v3', dialect: 'mit' },
];

/** A supervisor with the real CAN driver, and a simulated drive with id 1, on a virtual clock. */
class Bench {
  clock = new VirtualClock();
  /** Every frame that the port took, as `readCommand` reads it, with `at` and `urgent`. */
  frames = [];
  /** A sample for each change of state or fault. */
  changes = [];
  /** While false, the port refuses frames. */
  accepting = true;
  /** Milliseconds that a reading takes to arrive. */
  latency = 0;

  /** `settings` are an `ak-actuator`'s, `drive` the simulated drive's. The drive's own timeout is off unless given. */
  constructor({ firmware, dialect }, settings = {}, { drive = {}, conditions = {}, memory, warmUp = 200 } = {}) {
    this.dialect = dialect;
    this.config = parseActuator({ id: 'a', name: 'Arm', model: 'AK80-9', canId: 1, firmware, ...settings });
    const bus = new SimulatedBus(this.clock);
    this.drive = bus.add({ ...this.config, timeout: 0, ...drive });
    this.drive.impose(conditions);
    const frame = (heard) =>
      this.latency ? this.clock.at(this.now + this.latency, () => this.hear(heard)) : this.hear(heard);
    this.port = bus.connect({ frame });
    this.restart(memory);
    this.run(warmUp);
  }

  get now() {
    return this.clock.now();
  }

  get state() {
    return this.supervisor.state;
  }

  get fault() {
    return this.supervisor.status().fault?.code;
  }

  get sample() {
    return this.supervisor.sample(this.now);
  }

  /** Where the simulated shaft is, in degrees. */
  get degrees() {
    return this.drive.position / DEGREE;
  }

  /** Puts a new supervisor in the place of the old one, which can no longer reach the port. */
  restart(memory) {
    const driver = canDriver(this.config, (frame, urgent) => this.driver === driver && this.#send(frame, urgent));
    const events = {
      sample: (changed) => changed && this.driver === driver && this.changes.push(this.sample),
      diagnose: () => ({ code: 'silent', message: 'Nothing is heard.' }),
    };
    this.driver = driver;
    this.supervisor = new Supervisor(this.config, driver, this.clock, events, memory);
    this.supervisor.portOpened();
  }

  hear(frame) {
    if (this.unplugged) return;
    const reading = this.driver.read(frame);
    if (reading) this.supervisor.heard(reading);
    else if (decodeServoStartup(frame) !== undefined) this.supervisor.restarted();
  }

  unplug() {
    this.unplugged = true;
    this.supervisor.portLost({ code: 'port-missing', message: 'It is unplugged.' });
  }

  replug() {
    this.unplugged = false;
    this.supervisor.portOpened();
  }

  /** Lets time pass, and returns the frames sent in it. `each` is called after every `step` ms. */
  run(ms, each, step = 2) {
    const from = this.frames.length;
    if (!each) this.clock.advance(ms);
    else for (let done = 0; done < ms; done += step) each(this.clock.advance(step));
    return this.frames.slice(from);
  }

  /** Makes a request. In what it returns, `outcome` becomes `done`, `superseded` or an error's code. */
  request(make) {
    const from = this.frames.length;
    const answer = { calls: 0, frames: () => this.frames.slice(from) };
    make((result) => {
      answer.calls++;
      Object.assign(answer, { outcome: result.code ?? result, message: result.message, at: this.now });
    });
    return answer;
  }

  /** `payload` is what `ak-servo` or `ak-mit` would get. */
  command(payload, { dialect = this.dialect, issuedAt = this.now, ...options } = {}) {
    const { config } = this;
    const setpoint =
      dialect === 'mit'
        ? parseMitPayload(payload, parseMitOptions({}, config), config)
        : parseServoPayload(payload, parseServoOptions({}, config), config);
    return this.request((settle) =>
      this.supervisor.command({ setpoint, complete: 'sent', ...options }, issuedAt, settle),
    );
  }

  /** Sets the shaft turning, and lets it get up to speed. */
  spin(rpm = 60) {
    this.command({ velocity: rpm });
    this.run(300);
    return this;
  }

  stop(kind = this.config.onStop) {
    return this.request((settle) => this.supervisor.stop(kind, settle));
  }

  emergencyStop() {
    return this.request((settle) => this.supervisor.emergencyStop(settle));
  }

  reset() {
    return this.request((settle) => this.supervisor.reset(settle));
  }

  setOrigin(origin = 'temporary') {
    return this.request((settle) => this.supervisor.setOrigin(origin, this.now, settle));
  }

  #send(frame, urgent) {
    if (!this.accepting || this.unplugged) return false;
    const command = { ...readCommand(frameText(frame), this.config.ranges), at: this.now, urgent };
    this.frames.push(command);
    this.onFrame?.(command);
    return this.port.send(frame, urgent);
  }
}

/** A servo drive is at 0 A, and a MIT drive is out of motor mode. */
function assertLimp({ drive }) {
  assert.equal(drive.enabled, false, `the drive is still carrying out ${JSON.stringify(drive.output)}`);
}

function assertNothingDrives(frames) {
  assert.deepEqual(frames.filter(({ kind }) => kind === 'drive' || kind === 'enter').slice(0, 3), []);
}

/** Declares the same tests for each setup. They get a function that builds a bench, and the setup. */
function forEachSetup(title, declare, setups = SETUPS) {
  for (const setup of setups) {
    describe(`${title}, on ${setup.title}`, () => declare((...rest) => new Bench(setup, ...rest), setup));
  }
}

module.exports = { Bench, forEachSetup, assertLimp, assertNothingDrives, SETUPS, DEGREE, RPM };
