const assert = require('node:assert/strict');
const childProcess = require('node:child_process');
const { RemoteConnection } = require('../../../dist/lib/link/client/remote-connection');
const { parseCanBus } = require('../../../dist/lib/link/settings');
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
});
