const assert = require('node:assert/strict');
const childProcess = require('node:child_process');
const { once } = require('node:events');
const { RemoteActuator } = require('../../dist/lib/link/client/remote-actuator');
const { RemoteConnection } = require('../../dist/lib/link/client/remote-connection');
const { parseCanBus } = require('../../dist/lib/link/settings');
const { NEUTRAL } = require('../../dist/lib/actuator/setpoint');
const { actuatorConfig } = require('../support/actuator-config');
const { slcanDrives } = require('../support/slcan-drives');
const { until } = require('../support/until');

describe('a connection whose link process has died', () => {
  const { fork } = childProcess;
  let wire;
  let connection;
  afterEach(async () => {
    childProcess.fork = fork;
    await connection.close();
    wire.close();
  });

  for (const [name, leave] of [
    ['closes', () => connection.close()],
    ['loses its actuator', (actuator) => connection.remove(actuator)],
  ]) {
    it(`still stops the drive when it ${name} before the restart`, async () => {
      let link;
      childProcess.fork = (...args) => (link = fork(...args));
      wire = slcanDrives([{ canId: 1, firmware: 'mit' }]);
      connection = new RemoteConnection(parseCanBus({ ...wire.busNode, freezeTimeout: 10000 }), 'bench');
      const config = actuatorConfig({ firmware: 'mit', feedbackTimeout: 5000 });
      const actuator = new RemoteActuator(config, connection, { memory: {} });
      connection.add(actuator);
      connection.use();
      await until(() => actuator.status.state === 'idle');
      await actuator.command({ setpoint: { ...NEUTRAL, velocity: 2, kd: 1 }, complete: 'reached' });

      link.kill('SIGKILL');
      await once(connection, 'state');
      assert.equal(wire.bus.drive(1).enabled, true);
      await leave(actuator);
      await until(() => !wire.bus.drive(1).enabled, 'the drive to be released', 5000);
    });
  }
});
