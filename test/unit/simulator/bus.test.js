const assert = require('node:assert/strict');
const fc = require('fast-check');
const { modelData } = require('../../../dist/lib/actuator/models');
const { SimulatedBus } = require('../../../dist/lib/simulator/bus');
const { SlcanAdapter } = require('../../../dist/lib/simulator/slcan-adapter');
const { frame, frameText } = require('../../support/can-frames');
const { rig } = require('./rig');

const NEUTRAL = '001#7FFF7FF0000007FF';
const REPLY = '001#017FFF7FF7FF4100';

describe('a simulated bus', () => {
  it('lets a connection hear the others and the drives, but not itself', () => {
    const { bus, send, clock, heard } = rig('mit');
    const overheard = [];
    bus.connect({ frame: (each) => overheard.push(frameText(each)) });
    send(NEUTRAL);
    clock.advance(0);
    assert.deepEqual([heard, overheard], [[REPLY], [NEUTRAL, REPLY]]);
  });

  it('carries two drives with one id, and removes both', () => {
    const { bus, ask, heard } = rig('mit');
    bus.add({ canId: 1, firmware: 'mit', ...modelData('AK80-9', 'mit') });
    ask(NEUTRAL);
    assert.deepEqual(heard, [REPLY, REPLY]);
    bus.remove(1);
    assert.deepEqual([ask(NEUTRAL), bus.drive(1)], [undefined, undefined]);
  });

  it('is silent and takes nothing once a connection is closed', async () => {
    const { transport, send, clock, heard } = rig('mit');
    send(NEUTRAL);
    await transport.close();
    clock.advance(10);
    assert.deepEqual([send(NEUTRAL), heard], [false, []]);
  });

  it('refuses a flood, but still takes a stop frame', () => {
    const { transport, send, drive } = rig('mit');
    send('001#FFFFFFFFFFFFFFFC');
    assert.equal(Array.from({ length: 5000 }, () => send(NEUTRAL)).filter(Boolean).length, 1023);
    assert.equal(transport.send(frame('001#FFFFFFFFFFFFFFFD'), true), true);
    assert.equal(drive.enabled, false);
  });

  it('stays finite and within its current limit, whatever frames and conditions come', () => {
    const id = fc.constantFrom('001', ...[0, 1, 2, 3, 4, 5, 6, 8, 15].map((n) => `00000${n.toString(16)}01`));
    const bytes = fc.oneof(fc.uint8Array({ maxLength: 8 }), fc.uint8Array({ minLength: 8, maxLength: 8 }));
    const anyFrame = fc.tuple(id, bytes).map(([each, data]) => `${each}#${Buffer.from(data).toString('hex')}`);
    const whole = (min, max) => fc.integer({ min, max });
    const fields = {
      load: whole(-1e4, 1e4),
      inertia: whole(0, 1e4),
      obstacle: whole(-5, 5),
      position: whole(-1e6, 1e6),
      temperature: whole(-40, 200),
      power: fc.boolean(),
    };
    const event = fc.oneof(anyFrame, fc.constant('001#FFFFFFFFFFFFFFFC'), fc.record(fields, { requiredKeys: [] }));
    const script = fc.array(fc.tuple(event, whole(0, 50)), { minLength: 20, maxLength: 40 });
    const property = fc.property(fc.constantFrom('servo', 'mit', 'v3'), script, (firmware, steps) => {
      const { clock, send, drive } = rig(firmware, { model: 'AK40-10' });
      for (const [each, ms] of steps) {
        if (typeof each === 'string') send(each);
        else drive.impose(each);
        clock.advance(ms);
        assert.ok(Number.isFinite(drive.position + drive.velocity + drive.temperature));
        assert.ok(Math.abs(drive.current) <= 7.3 + 1e-9);
      }
    });
    fc.assert(property, { seed: 7, numRuns: 200 });
  });

  it('sets no timer for an idle MIT drive, and leaves none when closed', () => {
    const timers = new Set();
    const at = (_, callback) => {
      timers.add(callback);
      return () => timers.delete(callback);
    };
    const bus = new SimulatedBus({ now: () => 0, at });
    bus.add({ canId: 1, firmware: 'mit', ...modelData('AK80-9', 'mit') });
    assert.equal(timers.size, 0);
    bus.add({ canId: 2, firmware: 'servo', motor: {} });
    bus.connect({}).send(frame(NEUTRAL));
    assert.equal(timers.size, 2);
    bus.close();
    assert.equal(timers.size, 0);
  });
});

describe('a simulated SLCAN adapter', () => {
  const POLL = 't00187FFF7FF0000007FF\r';
  const ANSWER = 't0018017FFF7FF7FF4100\r';

  /** Returns a function that types at the adapter, a byte at a time, and gives what came back. */
  function adapterOn({ bus, clock }, options) {
    let output;
    const adapter = new SlcanAdapter(bus, (bytes) => (output += Buffer.from(bytes).toString('latin1')), options);
    return (text, ms = 0) => {
      output = '';
      for (const byte of Buffer.from(text, 'latin1')) adapter.push(Uint8Array.of(byte));
      clock.advance(ms);
      return output;
    };
  }

  it('passes frames only while it is open', () => {
    const type = adapterOn(rig('mit'));
    assert.equal(type(POLL), '\x07');
    assert.equal(type('C\rS8\rO\r'), '\r\r\r');
    assert.equal(type(POLL), `z\r${ANSWER}`);
    assert.equal(type(`C\r${POLL}`), '\r\x07');
  });

  it('hears without sending when opened to listen', () => {
    const type = adapterOn(rig('servo'));
    assert.equal(type('', 20), '');
    assert.equal(type('L\rT00000101400000000\r', 20), '\r\x07T0000290180000000000001900\r');
  });

  it('is cut off from the drives at the wrong bit rate', () => {
    const made = rig('servo');
    assert.equal(adapterOn(made)('S6\rO\rT000001014000007D0\r', 100), '\r\rZ\r');
    assert.equal(made.drive.output, undefined);
  });

  it('refuses what it cannot read, however long, and carries on', () => {
    const type = adapterOn(rig('mit'));
    assert.equal(type('O\r\nV\r'), '\rV0100\r');
    for (const line of ['S8', 'O', 't0018FF', 'tXYZ0', '\xff\x00', '?'.repeat(5000), `T000001018${'0'.repeat(40)}`]) {
      assert.equal(type(`${line}\r`), '\x07', line);
    }
    assert.equal(type(POLL), `z\r${ANSWER}`);
  });

  it('can leave commands unanswered, as a CANable does', () => {
    assert.equal(adapterOn(rig('mit'), { acknowledge: false })(`S8\rO\r${POLL}`), ANSWER);
  });
});
