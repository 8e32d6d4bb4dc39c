// Stands in for Node-RED, which is slow to start in a guest: runs a link on the given interface, and obeys its parent.
const { parseMitOptions, parseMitPayload } = require('../../dist/lib/actuator/mit-command');
const { RemoteActuator } = require('../../dist/lib/link/client/remote-actuator');
const { RemoteConnection } = require('../../dist/lib/link/client/remote-connection');
const { parseCanBus } = require('../../dist/lib/link/settings');
const { actuatorConfig } = require('../support/actuator-config');

const settings = parseCanBus({ adapter: 'socketcan', channel: process.argv[2], freezeTimeout: 60_000 });
const connection = new RemoteConnection(settings, 'bus');
const actuators = ['servo', 'mit', 'v3'].map((firmware, index) => {
  const config = actuatorConfig({ id: firmware, firmware, canId: index + 1, rate: 10, feedbackTimeout: 10_000 });
  const actuator = new RemoteActuator(config, connection, { memory: {} });
  connection.add(actuator);
  actuator.subscribe(2, (sample) => process.send({ index, sample }));
  return actuator;
});
connection.use();

function spin(actuator) {
  const { config } = actuator;
  const mit = config.ranges && parseMitPayload({ velocity: 60 }, parseMitOptions({}, config), config);
  return actuator.command({ setpoint: mit ?? { mode: 'velocity', velocity: 6 }, complete: 'sent' });
}

process.on('message', async (request) => {
  const results = await Promise.allSettled(actuators.map(request === 'spin' ? spin : (each) => each.reset()));
  process.send({ outcomes: results.map(({ value, reason }) => value ?? reason.code) });
});
process.on('disconnect', () => process.exit());
