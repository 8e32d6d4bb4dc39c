const assert = require('node:assert/strict');
const { startNodeRed } = require('../support/node-red');
const { slcanDrives } = require('../support/slcan-drives');
const { until } = require('../support/until');

const PASSWORD = 'test';
/** The bcrypt hash of PASSWORD, at the least cost. */
const HASH = '$2b$04$YkaOVgymAFH/js2UjLMefO7hQVdef22zxMUVVhDORyIo3h9Ty2ehC';
const USERS = { admin: '*', viewer: 'read' };
const READS = ['serial-ports', 'can-interfaces', 'actuators/elbow'];

describe('the admin routes, with adminAuth on', function () {
  this.timeout(90000);
  const tokens = {};
  let nodeRed, wire;

  async function ask(user, route, body, type = 'application/json') {
    const headers = { 'Content-Type': type, ...(user && { Authorization: `Bearer ${tokens[user]}` }) };
    const post = body && { method: 'POST', body: typeof body === 'string' ? body : JSON.stringify(body) };
    const response = await fetch(`${nodeRed.url}/${route}`, { headers, ...post });
    const text = await response.text();
    return { status: response.status, answer: response.status === 401 ? text : JSON.parse(text) };
  }
  const call = (user, route, ...rest) => ask(user, `cubemars-ak/${route}`, ...rest);
  const onWire = (more) => ({ kind: 'can', settings: { adapter: 'slcan', channel: wire.pty.path }, ...more });

  before(async () => {
    wire = slcanDrives([{ canId: 111 }, { canId: 9, firmware: 'mit' }]);
    const users = Object.entries(USERS).map(([username, permissions]) => ({ username, permissions, password: HASH }));
    nodeRed = await startNodeRed({
      settings: { adminAuth: { type: 'credentials', users } },
      env: { AK_TEST_PORT: wire.pty.path },
      flow: [
        { id: 'bus', type: 'ak-can-bus' },
        { id: 'elbow', type: 'ak-actuator', name: 'Elbow', bus: 'bus', canId: 3, model: 'AK80-9' },
        { id: 'servo', type: 'ak-servo', actuator: 'elbow' },
        { id: 'unused-bus', type: 'ak-can-bus' },
        { id: 'unused', type: 'ak-actuator', bus: 'unused-bus', canId: 4, model: 'AK80-9' },
      ],
    });
    for (const { username, permissions } of users) {
      const login = { client_id: 'node-red-editor', grant_type: 'password', scope: permissions };
      tokens[username] = (
        await ask(undefined, 'auth/token', { ...login, username, password: PASSWORD })
      ).answer.access_token;
    }
  });
  after(async () => {
    await nodeRed?.stop();
    wire?.close();
  });

  it('answer nobody who has not logged in', async () => {
    for (const route of READS) assert.equal((await call(undefined, route)).status, 401, route);
    assert.equal((await call(undefined, 'find', onWire({ probe: true }))).status, 401);
  });

  it('let a viewer read, but not open a port', async () => {
    for (const route of READS) assert.equal((await call('viewer', route)).status, 200, route);
    assert.equal((await call('viewer', 'find', onWire({ probe: true }))).status, 401);
    assert.deepEqual(wire.sent, []);
  });

  it('read out a deployed actuator, without opening the connection of one that nothing uses', async () => {
    const readOut = async (id) => (await call('viewer', `actuators/${id}`)).answer;
    const { canId, sample } = await until(async () => {
      const answer = await readOut('elbow');
      return answer.sample?.state === 'idle' && answer;
    });
    assert.deepEqual([canId, sample.actuator, sample.position], [3, 'Elbow', 0]);
    assert.deepEqual(await readOut('unused'), { canId: 4 });
    assert.equal(await readOut('__proto__'), null);
  });

  it('find drives on a bus that is not deployed, with its variables filled in, and send nothing', async () => {
    const settings = { adapter: 'slcan', channel: '${AK_TEST_PORT}' };
    const { answer } = await call('admin', 'find', { kind: 'can', settings });
    assert.deepEqual(
      answer.found.map(({ canId }) => canId),
      [111],
    );
    assert.deepEqual(wire.sent, []);
  });

  it('probe with nothing but the frame that gives no torque', async () => {
    const { answer } = await call('admin', 'find', onWire({ probe: true, canId: 9 }));
    assert.ok(answer.found.some(({ canId, firmware }) => canId === 9 && firmware === 'mit'));
    assert.deepEqual([...new Set(wire.sent)], ['009#7FFF7FF0000007FF']);
  });

  it('refuse a bad request with its cause', async () => {
    for (const [body, cause, type] of [
      [{}, /send JSON with a kind/],
      [{ kind: 'can', settings: [] }, /send JSON with a kind/],
      ['kind=can&settings[adapter]=simulator', /send JSON/, 'application/x-www-form-urlencoded'],
      [onWire({ probe: 'yes' }), /probe is "yes"/],
      [onWire({ listen: 1e9 }), /from 0 to 2000/],
      [{ kind: 'can', settings: { adapter: 'usb' } }, /adapter is "usb"/],
      [{ kind: 'rlink', settings: { port: '${AK_TEST_UNSET}' } }, /variable is not set/],
    ]) {
      const { status, answer } = await call('admin', 'find', body, type);
      assert.equal(status, 400);
      assert.match(answer.message, cause);
    }
  });
});
