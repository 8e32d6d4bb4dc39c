const assert = require('node:assert/strict');
const childProcess = require('node:child_process');
const { RemoteConnection } = require('../../../dist/lib/link/client/remote-connection');
const { parseCanBus } = require('../../../dist/lib/link/settings');
const { actuatorConfig } = require('../../support/actuator-config');
const { until } = require('../../support/until');

describe('a connection', () => {
  it('shows why its link process cannot be started, and tries until it can', async () => {
    const { fork } = childProcess;
    const connection = new RemoteConnection(parseCanBus({}), 'bench');
    let refusals = 2;
    childProcess.fork = (...args) => {
      if (refusals-- > 0) throw new Error('spawn ENOMEM');
      return fork(...args);
    };
    try {
      connection.use();
      assert.match(connection.state.problem.message, /bench .*spawn ENOMEM/);
      await until(() => connection.state.name === 'open');
    } finally {
      childProcess.fork = fork;
      await connection.close();
    }
  });

  it('keeps a MIT drive with id 0 apart from other MIT drives, whose replies it could obey', () => {
    const add = (bus, ...drives) => {
      const connection = new RemoteConnection(parseCanBus(bus), 'bench');
      for (const [name, canId, firmware] of drives) {
        connection.add({ config: actuatorConfig({ id: name, name, canId, firmware }) });
      }
      return connection.actuators.size;
    };
    const real = { adapter: 'socketcan' };
    const [hip, knee] = [
      ['hip', 0, 'mit'],
      ['knee', 2, 'mit'],
    ];
    const refusal = { code: 'AK_BAD_CONFIG', message: /^hip is a MIT drive with id 0.* replies of knee/ };
    assert.throws(() => add(real, hip, knee), refusal);
    assert.throws(() => add(real, knee, hip), refusal);
    assert.equal(add(real, hip, ['knee', 2, 'servo'], ['ankle', 3, 'v3']), 3);
    assert.equal(add(real, ['hip', 0, 'servo'], knee), 2);
    assert.equal(add({ ...real, listenOnly: true }, hip, knee), 2);
    assert.equal(add({}, hip, knee), 2);
  });
});
