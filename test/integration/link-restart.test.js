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

  /** A MIT drive that is turning, and the link process that turns it. */
  async function turning() {
    let link;
    childProcess.fork = (...args) => (link = fork(...args));
    wire = slcanDrives([{ canId: 1, firmware: 'mit' }]);
    connection = new RemoteConnection(parseCanBus({ ...wire.busNode, freezeTimeout: 10000 }), 'bench');
    const config = actuatorConfig({ firmware: 'mit', feedbackTimeout: 5000 });
    const actuator = new RemoteActuator(config, connection, { memory: {} });
    connection.add(actuator);
    const release = connection.use();
    await until(() => actuator.status.state === 'idle');
    await actuator.command({ setpoint: { ...NEUTRAL, velocity: 2, kd: 1 }, complete: 'reached' });
    return { actuator, link, release };
  }

  it('still stops the drive when its last user leaves before the death is known', async () => {
    const { link, release } = await turning();
    link.kill('SIGKILL');
    release();
    await until(() => !wire.bus.drive(1).enabled, 'the drive to be released', 5000);
    await until(() => connection.state.name === 'closed');
  });

  it('frees the port after a restart that only had a drive to stop', async () => {
    const { actuator, link, release } = await turning();
    link.kill('SIGKILL');
    release();
    await connection.remove(actuator);
    await until(() => connection.state.name === 'closed', 'the connection to close', 5000);
  });

  for (const [name, leave] of [
    ['closes', () => connection.close()],
    ['loses its actuator', (actuator) => connection.remove(actuator)],
    ['loses its actuator and closes', (actuator) => Promise.all([connection.remove(actuator), connection.close()])],
    ['closes and loses its actuator', (actuator) => Promise.all([connection.close(), connection.remove(actuator)])],
  ]) {
    it(`still stops the drive, and trips it, when it ${name} before the death is known`, async () => {
      const { actuator, link } = await turning();
      link.kill('SIGKILL');
      await leave(actuator);
      await until(() => !wire.bus.drive(1).enabled, 'the drive to be released', 5000);
      assert.equal(actuator.status.fault.code, 'link-lost');
    });

    it(`still stops the drive when it ${name} before the restart`, async () => {
      const { actuator, link } = await turning();
      link.kill('SIGKILL');
      await once(connection, 'state');
      assert.equal(wire.bus.drive(1).enabled, true);
      await leave(actuator);
      await until(() => !wire.bus.drive(1).enabled, 'the drive to be released', 5000);
    });
  }
});
