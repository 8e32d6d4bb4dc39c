const assert = require('node:assert/strict');
const { LinkServer } = require('../../../dist/lib/link/server');
const { parseCanBus } = require('../../../dist/lib/link/settings');
const { actuatorConfig } = require('../../support/actuator-config');
const { VirtualClock } = require('../../support/virtual-clock');

/** A link to one simulated servo drive, with the test in the place of Node-RED's process. */
async function serve(rate) {
  const clock = new VirtualClock();
  const messages = [];
  const parent = { behind: false, frozen: false, send: (message) => messages.push(structuredClone(message)) };
  const server = new LinkServer(parseCanBus({ freezeTimeout: 200 }), clock, parent);
  let nextId = 0;
  const call = (name, args) => server.receive({ type: 'call', at: clock.now(), id: nextId++, name, args });
  const beat = () => {
    if (!parent.frozen) server.receive({ type: 'beat', at: clock.now() });
    clock.at(clock.now() + 25, beat);
  };
  beat();
  call('attach', { config: actuatorConfig(), memory: {}, demand: { reported: rate, polled: rate } });
  await clock.run(100);
  messages.length = 0;
  const reports = () => messages.filter(({ type }) => type === 'report');
  const samples = () => reports().flatMap((report) => report.samples.map(({ sample }) => sample));
  const spin = () => {
    const command = { setpoint: { mode: 'velocity', velocity: 3 }, complete: 'sent' };
    call('command', { id: 'arm', command, issuedAt: clock.now() });
  };
  return { clock, parent, server, messages, call, reports, samples, spin };
}

// The link follows the wall clock, which a virtual clock leaves behind.
function tieWallClockTo(clock) {
  const { now } = Date;
  Date.now = () => 1e12 + clock.now();
  return () => (Date.now = now);
}

describe('a link process', () => {
  let untie = () => {};
  afterEach(() => untie());

  it('thins telemetry before it crosses', async () => {
    const { clock, samples } = await serve(10);
    untie = tieWallClockTo(clock);
    await clock.run(500);
    const before = samples().length;
    await clock.run(2000);
    assert.equal(samples().length - before, 20);
  });

  it('sends every sample when asked to', async () => {
    const { clock, samples } = await serve(Infinity);
    await clock.run(1000);
    assert.ok(Math.abs(samples().length - 50) <= 1);
  });

  it('never thins a change of state away, and reports it before the reply', async () => {
    const { clock, call, samples, messages, spin } = await serve(0);
    spin();
    await clock.run(100);
    assert.deepEqual(
      messages.slice(0, 2).map(({ type }) => type),
      ['report', 'reply'],
    );
    call('stop', { id: 'arm', how: 'stop' });
    await clock.run(500);
    assert.deepEqual(
      samples().map(({ state }) => state),
      ['active', 'stopping', 'idle'],
    );
  });

  it('keeps only the changes for a parent that is not reading', async () => {
    const { clock, parent, call, samples, messages } = await serve(Infinity);
    await clock.run(10);
    parent.behind = true;
    messages.length = 0;
    await clock.run(1000);
    assert.deepEqual(messages, []);
    call('simulate', { id: 'arm', conditions: { fault: 'stall' } });
    await clock.run(1000);
    parent.behind = false;
    await clock.run(260);
    assert.ok(samples().length < 20);
    assert.ok(samples().some(({ fault }) => fault?.code === 'stall'));
  });

  it('trips an active actuator one beat after freezeTimeout, and not before', async () => {
    const { clock, parent, server, spin } = await serve(0);
    spin();
    await clock.run(500);
    parent.frozen = true;
    await clock.run(199);
    assert.equal(server.link.supervisor('arm').state, 'active');
    await clock.run(27);
    assert.equal(server.link.supervisor('arm').status().fault.code, 'freeze');
  });

  it('leaves an idle actuator alone through a freeze', async () => {
    const { clock, parent, server } = await serve(0);
    parent.frozen = true;
    await clock.run(1000);
    assert.equal(server.link.supervisor('arm').state, 'idle');
  });

  it('hands a trip on in its last report', async () => {
    const { clock, server, call, reports, spin } = await serve(0);
    spin();
    call('stop', { id: 'arm', how: 'emergency-stop' });
    const closed = server.link.close();
    await clock.run(500);
    await closed;
    const { memory } = reports().at(-1).statuses[0];
    assert.deepEqual([memory.trip.code, memory.mayBeRunning], ['emergency-stop', false]);
  });
});
