const { modelData } = require('../../../dist/lib/actuator/models');
const { linkCalls } = require('../../../dist/lib/link/calls');
const { Link } = require('../../../dist/lib/link/link');
const { parseCanBus } = require('../../../dist/lib/link/settings');
const { actuatorConfig } = require('../../support/actuator-config');
const { frame, frameText } = require('../../support/can-frames');
const { VirtualClock } = require('../../support/virtual-clock');

/**
 * A link process's insides on a virtual clock, on a bus that holds `drives` whatever the `actuators` expect.
 * `sent` is what the link has sent, and `warnings` what it has told Node-RED.
 */
async function bench({ actuators = [], drives = [], bus: busSettings = {} } = {}) {
  const clock = new VirtualClock();
  const warnings = [];
  const parent = { behind: false, send: ({ warning }) => warning && warnings.push(warning) };
  const link = new Link(parseCanBus(busSettings), clock, parent);
  const calls = linkCalls(link);
  const { connection } = link;
  const bus = connection.simulator;
  const configs = actuators.map((settings, index) =>
    actuatorConfig({ id: `a${index}`, name: `a${index}`, ...settings }),
  );
  for (const config of configs) {
    link.attach(config, {});
    bus.remove(config.canId);
  }
  const add = ({ model = 'AK80-9', firmware = 'servo', ...settings }) =>
    bus.add({ ...modelData(model, firmware), firmware, ...settings });
  const sent = [];
  const connect = bus.connect.bind(bus);
  const other = connect({ frame() {} });
  const port = { accepts: () => true };
  bus.connect = (listener) => {
    port.listener = listener;
    const transport = connect({ frame: (heard) => (port.deliver ?? listener.frame)(heard) });
    const send = (each) => port.accepts() && transport.send(each) && sent.push(frameText(each)) > 0;
    return { ...transport, send };
  };
  const simulated = drives.map(add);
  await clock.run(1);

  const every = (period, action) => {
    let cancel;
    const tick = () => {
      cancel = clock.at(clock.now() + period, tick);
      action();
    };
    tick();
    return () => cancel();
  };
  const supervisor = (index) => link.supervisor(`a${index}`);
  return {
    ...{ clock, link, calls, bus, port, sent, warnings, add, every, drives: simulated },
    /** A frame from someone else on the bus. */
    inject: (text) => other.send(frame(text)),
    sample: (index = 0) => supervisor(index).sample(0),
    problem: (index = 0) => supervisor(index).status().problem,
    command: (setpoint, index = 0) =>
      calls.command({ id: `a${index}`, command: { setpoint, complete: 'sent' }, issuedAt: clock.now() }),
    /** Resolves with the result, and with how long it took. */
    async scan(request = {}) {
      const start = clock.now();
      let result;
      void calls.scan({ probe: false, ...request }).then((value) => (result = { ...value, ms: clock.now() - start }));
      while (!result) await clock.run(1);
      return result;
    },
  };
}

const spin = (velocity) => ({ mode: 'velocity', velocity });
const mitSpin = (velocity) => ({ mode: 'mit', position: 0, velocity, kp: 0, kd: 1, torque: 0 });
const codes = (problems) => problems.map(({ code }) => code);

module.exports = { bench, spin, mitSpin, codes };
