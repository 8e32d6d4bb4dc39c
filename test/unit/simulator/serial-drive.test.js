const assert = require('node:assert/strict');
const { modelData } = require('../../../dist/lib/actuator/models');
const { encodeSerialFrame } = require('../../../dist/lib/codec/serial');
const { SimulatedSerialDrive } = require('../../../dist/lib/simulator/serial/drive');
const { VirtualClock } = require('../../support/virtual-clock');

const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const framed = (payload) => Buffer.from(encodeSerialFrame('v2', payload)).toString('hex');

/** `send` takes a frame in hex, lets `ms` pass, and returns what the drive said. */
function bench(settings) {
  const clock = new VirtualClock();
  const said = [];
  const { motor } = modelData('AK80-9', 'servo');
  const drive = new SimulatedSerialDrive(clock, { firmware: 'servo', motor, ...settings }, (chunk) => said.push(chunk));
  const send = (hex, ms = 1) => {
    drive.receive(bytes(hex));
    clock.advance(ms);
    return Buffer.concat(said.splice(0));
  };
  return { drive, send };
}

describe('a simulated serial drive', () => {
  it("gives its version in the real firmware's bytes", () => {
    const name = '43 4D 45 53 43 5F 41 4B 34 30 5F 31 30 5F 53 57 5F 56 32 2E 30 00';
    assert.deepEqual(
      bench({ model: 'AK40-10' }).send('02 01 00 00 00 03'),
      bytes(`02 28 00 05 01 01 ${name} A0 A1 A2 A3 A4 A5 A6 A7 A8 A9 AA AB 00 00 5B 3A 03`),
    );
  });

  it("follows the manual's frame for 90°, reports it, and lets go after a second of silence", () => {
    const { drive, send } = bench();
    send('02 05 09 05 5D 4A 80 7B 29 03', 900);
    const reply = send('02 01 04 40 84 03', 200);
    assert.equal(reply.length, 78);
    assert.ok(Math.abs(reply.readInt32BE(2 + 54) - 90_000_000) < 100_000);
    assert.equal(drive.enabled, false);
  });

  for (const valuesLength of [73, 81, 85]) {
    it(`answers in ${valuesLength} bytes as V3, and ignores V2 frames`, () => {
      const { send } = bench({ firmware: 'v3', valuesLength, position: Math.PI });
      assert.equal(send('02 01 04 40 84 03').length, 0);
      const reply = send('AA 01 45 18 61 BB');
      assert.equal(reply[1], valuesLength);
      assert.equal(reply.toString('hex', 56, 60), valuesLength === 73 ? '0aba9500' : '43340000');
    });
  }

  it('moves its shaft on id 101, which in the bootloader only starts MIT firmware', () => {
    const servo = bench({ position: 1 });
    servo.send('02 01 65 3C 03 03', 900);
    assert.ok(Math.abs(servo.drive.position) < 0.01);
    const boot = bench({ position: 1, bootloader: true });
    boot.send('02 01 65 3C 03 03', 900);
    assert.deepEqual([boot.drive.program, boot.drive.shaftPosition], ['mit', 1]);
  });

  it('writes flash for an origin, whatever the argument', () => {
    const { drive, send } = bench({ position: 1 });
    send(framed(Uint8Array.of(95, 0)));
    assert.deepEqual([drive.position, drive.flashWrites], [0, 1]);
  });

  it('acknowledges a write that it rejects', () => {
    const { drive, send } = bench();
    const answer = send(framed(Buffer.concat([Buffer.of(16), Buffer.alloc(389, 1)])), 300);
    assert.match(answer.toString('latin1'), /wrong signature/);
    assert.deepEqual(answer.subarray(-6), bytes('02 01 10 12 31 03'));
    assert.equal(drive.flashWrites, 0);
  });

  it('as MIT firmware, takes no setpoint, and loses frames that come in one burst', () => {
    const { drive, send } = bench({ firmware: 'mit' });
    const ping = '02 05 14 70 69 6E 67 FE B7 03';
    send('02 05 06 00 00 13 88 8B 25 03');
    assert.equal(drive.enabled, false);
    assert.equal(send(ping + ping).length, 0);
    assert.match(send(ping).toString('latin1'), /pong\n\r/);
  });

  it('reports an imposed fault by its serial number, and goes limp', () => {
    const { drive, send } = bench();
    send('02 05 06 00 00 13 88 8B 25 03');
    drive.impose({ fault: 'over-current' });
    assert.deepEqual([send('02 01 04 40 84 03')[2 + 53], drive.enabled], [4, false]);
    assert.throws(() => drive.impose({ fault: 'stall' }), { code: 'AK_UNSUPPORTED' });
  });
});
