const assert = require('node:assert/strict');
const vm = require('node:vm');
const { readExample } = require('../../support/examples');

const flow = readExample('automation/mqtt-bridge');
const source = flow.find(({ type, name }) => type === 'function' && name === 'gate');
const settings = flow.find(({ type }) => type === 'tab').env;
const TICK = 1000 * flow.find(({ type, repeat }) => type === 'inject' && repeat).repeat;

/** The bridge's function node as shipped, on a clock that moves only when a test says so. */
class Gate {
  now = 1e12;
  /** What it has sent, but for tickets: an output's label, or the code of a refusal. */
  sent = [];
  ticket;
  context = new Map();
  #count = 0;
  #handle;

  constructor() {
    const env = new Map(
      settings.map(({ name, value, type }) => [name, /num|json/.test(type) ? JSON.parse(value) : value]),
    );
    const send = (outputs) => {
      const index = outputs.findIndex(Boolean);
      const label = source.outputLabels[index];
      if (label === 'ticket') this.ticket = outputs[index].payload.ticket;
      else this.sent.push(outputs[index].error?.code ?? label);
    };
    const sandbox = vm.createContext({
      env,
      context: this.context,
      node: { send, warn() {} },
      Date: { now: () => this.now },
      RED: { util: { generateId: () => `ticket ${++this.#count}` } },
    });
    vm.runInContext(source.initialize, sandbox);
    this.#handle = vm.runInContext(`(msg) => { ${source.func}\n }`, sandbox);
    this.wait(TICK);
  }

  /** Each of these returns what the gate sent meanwhile. `eachTick` runs after each tick. */
  wait(ms, eachTick = () => []) {
    const sent = [];
    for (let left = ms; left > 0; left -= TICK) {
      this.now += TICK;
      this.#handle({ tick: true });
      sent.push(...this.sent.splice(0), ...eachTick());
    }
    return sent;
  }

  ask(action, { ticket = this.ticket, retained = false, payload = 90, ...request } = {}) {
    const defaults = { controller: 'a', id: ++this.#count, actuator: 'conveyor' };
    this.#handle({ action, ticket, retained, request: { ...defaults, ...request }, payload });
    return this.sent.splice(0);
  }
}

const STOPPED = ['stop', 'LEASE_ENDED'];
const HOUR = 3_600_000;

describe("the MQTT bridge's gate", () => {
  let gate;
  beforeEach(() => (gate = new Gate()));

  it('takes a ticket for 500 ms and no longer', () => {
    const { ticket } = gate;
    gate.wait(500);
    assert.deepEqual(gate.ask('servo', { ticket }), ['servo']);
    gate.now += 1;
    assert.deepEqual(gate.ask('servo', { ticket }), ['LATE']);
  });

  it('refuses a retained command, however new its ticket', () => {
    assert.deepEqual(gate.ask('servo', { retained: true }), ['RETAINED']);
  });

  it('stops an actuator once, 1000 ms after the newest ticket that its controller quoted', () => {
    gate.ask('servo');
    assert.deepEqual(
      gate.wait(5000, () => gate.ask('heartbeat')),
      [],
    );
    assert.deepEqual(gate.wait(900), []);
    assert.deepEqual(gate.wait(100), STOPPED);
    assert.deepEqual(
      gate.wait(5000, () => gate.ask('heartbeat')),
      [],
    );
  });

  for (const [what, fields] of [
    ['are repeats of an old one', ({ ticket }) => ({ ticket })],
    ['are retained', () => ({ retained: true })],
    ['come from another controller', () => ({ controller: 'b' })],
  ]) {
    it(`is not kept going by heartbeats that ${what}`, () => {
      const heartbeat = fields(gate);
      gate.ask('servo');
      assert.deepEqual(
        gate.wait(1000, () => gate.ask('heartbeat', heartbeat)),
        STOPPED,
      );
    });
  }

  it('does not shorten a lease for a heartbeat that arrives out of order', () => {
    const { ticket } = gate;
    gate.wait(400);
    gate.ask('servo');
    gate.ask('heartbeat', { ticket });
    assert.deepEqual(gate.wait(900), []);
  });

  it('stops only the actuators of the controller that has gone, and then lets another have them', () => {
    gate.ask('servo');
    gate.ask('mit', { controller: 'b', actuator: 'diverter' });
    assert.deepEqual(gate.ask('servo', { controller: 'b' }), ['BUSY']);
    assert.deepEqual(
      gate.wait(3000, () => gate.ask('heartbeat', { controller: 'b' })),
      STOPPED,
    );
    assert.deepEqual(gate.ask('servo', { controller: 'b' }), ['servo']);
  });

  it('lets tickets and leases run out when its clock is set back', () => {
    const { ticket } = gate;
    gate.ask('servo');
    gate.now -= HOUR;
    assert.deepEqual(gate.wait(1000), STOPPED);
    assert.deepEqual(gate.ask('servo', { ticket }), ['LATE']);
    assert.deepEqual(gate.ask('servo'), ['servo']);
  });

  it('refuses and stops when time has passed with no tick, as in a freeze or when its clock is set forward', () => {
    gate.ask('servo');
    gate.now += HOUR;
    assert.deepEqual(gate.ask('servo'), ['LATE']);
    assert.deepEqual(gate.wait(TICK), STOPPED);
    assert.deepEqual(gate.ask('servo'), ['servo']);
  });

  it('ignores a second delivery, and tells apart two controllers that use one id', () => {
    assert.deepEqual(gate.ask('servo', { id: 1 }), ['servo']);
    assert.deepEqual(gate.ask('servo', { id: 1 }), []);
    assert.deepEqual(gate.ask('mit', { id: 1, controller: 'b', actuator: 'diverter' }), ['MIT']);
  });

  it('voids every ticket at a stop, and issues a new one at once', () => {
    for (const [action, output] of [
      ['stop', 'stop'],
      ['emergency-stop', 'emergency stop'],
    ]) {
      const { ticket } = gate;
      assert.deepEqual(gate.ask(action, { ticket: null, retained: true }), [output]);
      assert.deepEqual(gate.ask('servo', { ticket }), ['LATE']);
      assert.deepEqual(gate.ask('servo'), ['servo']);
    }
  });

  it('takes "stop" for one actuator from anyone, and leaves the other as it was', () => {
    const { ticket } = gate;
    gate.ask('servo');
    assert.deepEqual(gate.ask('servo', { payload: ' Stop', controller: 'b', ticket: null, retained: true }), ['stop']);
    assert.deepEqual(gate.ask('servo', { ticket }), ['LATE']);
    assert.deepEqual(gate.ask('mit', { ticket, actuator: 'diverter' }), ['MIT']);
    assert.deepEqual(gate.ask('servo', { controller: 'b' }), ['servo']);
  });

  it('takes 100 commands on a ticket, and remembers little of a flood', () => {
    const flood = () => Array.from({ length: 150 }, () => gate.ask('servo')).flat();
    assert.deepEqual(flood(), [...Array(100).fill('servo'), ...Array(50).fill('BUSY')]);
    gate.wait(3000, flood);
    const { tickets, leases } = gate.context.get('state');
    assert.deepEqual([tickets.length, tickets[0].used.length, leases.length], [6, 100, 1]);
    for (let count = 0; count < 150; count++) gate.ask('stop');
    assert.equal(gate.context.get('state').tickets.length, 100);
  });
});
