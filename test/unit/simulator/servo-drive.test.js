const assert = require('node:assert/strict');
const { assertNear } = require('../../support/assert-near');
const { DEGREE, rig } = require('./rig');

const ZERO_AMPS = '00000101#00000000';
const TWO_AMPS = '00000101#000007D0';
const ONE_RAD_PER_SECOND = '00000301#0000070D';
const DIRECT_TO_90 = '00000401#000DBBA0';
/** At 5670 ERPM and 22680 ERPM/s, which is 30 rpm and 120 rpm/s on an AK80-9. */
const MOVE_TO_90 = '00000601#000DBBA0023708DC';

describe('a simulated servo drive', () => {
  it('announces itself, then sends its status 50 times a second', () => {
    const { clock, heard } = rig('servo', { canId: 111, position: 2.3 * DEGREE });
    clock.advance(1000);
    assert.deepEqual(heard, ['00002C6F#FAFBFCFD', ...Array(50).fill('0000296F#0017000000001900')]);
  });

  it('says nothing more with status upload off, but obeys', () => {
    const { repeat, heard, drive } = rig('servo', { statusRate: 0 });
    repeat(DIRECT_TO_90, 500);
    assert.deepEqual(heard, ['00002C01#FAFBFCFD']);
    assertNear(drive.position, 90 * DEGREE, 1e-4);
  });

  it('goes to 900,000 and reports 900', () => {
    const { repeat, heard } = rig('servo');
    repeat(DIRECT_TO_90, 500);
    assert.match(heard.at(-1), /^00002901#03840000....1900$/);
  });

  it('turns at 1 rad/s for 1805 ERPM, under load too', () => {
    const { repeat, heard, drive } = rig('servo');
    drive.impose({ load: 4 });
    repeat(ONE_RAD_PER_SECOND, 500);
    assertNear(drive.velocity, 1, 0.001);
    assertNear(drive.torque, 4.222, 0.001, 'the load plus friction');
    assert.match(heard.at(-1), /^00002901#....00B[45]0204/);
  });

  it('draws the current it is told to, up to the peak', () => {
    const { repeat, heard, drive } = rig('servo');
    drive.impose({ obstacle: 0 });
    repeat(TWO_AMPS, 100);
    assert.equal(heard.at(-1), '00002901#0000000000C81900');
    repeat('00000101#0000EA60', 100);
    assertNear(drive.current, 28, 1e-9);
  });

  it('turns at the share of the no-load speed that the duty gives, up to 95 %', () => {
    const { repeat, drive } = rig('servo');
    repeat('00000001#FFFFB1E0', 500);
    assertNear(drive.velocity, -0.2 * 59.7, 0.5);
    repeat('00000001#000186A0', 500);
    assertNear(drive.velocity, 0.95 * 59.7, 1);
  });

  it('stops sooner under the brake than by coasting', () => {
    const [coasting, braked] = [ZERO_AMPS, '00000201#00000FA0'].map((stop) => {
      const { repeat, drive } = rig('servo');
      repeat('00000301#00009C40', 500);
      repeat(stop, 200);
      return drive.velocity;
    });
    assert.ok(coasting > 10);
    assert.equal(braked, 0);
  });

  it('follows a trapezoid, whether the command is repeated or not', () => {
    const repeated = rig('servo');
    const once = rig('servo');
    once.send(MOVE_TO_90);
    const at = {};
    repeated.repeat(MOVE_TO_90, 900, (time) => {
      once.clock.advance(10);
      assertNear(repeated.drive.position, once.drive.position, 1e-9);
      at[time] = repeated.drive.position / DEGREE;
    });
    for (const [time, degrees] of Object.entries({ 100: 3.6, 250: 22.5, 500: 67.5, 750: 90, 900: 90 })) {
      assertNear(at[time], degrees, 0.1, `the position at ${time} ms`);
    }
  });

  it('turns back at its acceleration when given a new target in mid-move', () => {
    const { repeat, drive } = rig('servo');
    repeat(MOVE_TO_90, 250);
    repeat('00000601#00000000023708DC', 250);
    assertNear(drive.position / DEGREE, 45, 0.2);
    repeat('00000601#00000000023708DC', 600);
    assertNear(drive.position / DEGREE, 0, 0.01);
  });

  it('lets go a second after the last command, unless the timeout is off', () => {
    for (const [timeout, running] of [
      [undefined, false],
      [0, true],
    ]) {
      const { send, clock, drive } = rig('servo', { timeout });
      send(ONE_RAD_PER_SECOND);
      clock.advance(999);
      assert.equal(drive.enabled, true);
      clock.advance(500);
      assert.deepEqual([drive.enabled, drive.velocity > 0], [running, running]);
    }
  });

  it('reports ±3200° from there on', () => {
    const { clock, heard, drive } = rig('servo');
    for (const [degrees, bytes] of [
      [4000, '7D00'],
      [-4000, '8300'],
    ]) {
      drive.impose({ position: degrees * DEGREE });
      clock.advance(20);
      assert.equal(heard.at(-1), `00002901#${bytes}000000001900`);
    }
  });

  it('folds its position when set to a single turn', () => {
    const { clock, heard } = rig('servo', { singleTurn: true, position: -270 * DEGREE });
    clock.advance(20);
    assert.equal(heard.at(-1), '00002901#0384000000001900');
  });

  it('ignores MIT frames, force control and other ids, but obeys the broadcast id', () => {
    const { send, drive } = rig('servo');
    for (const text of ['001#FFFFFFFFFFFFFFFC', '101#000007D0', '00000801#0000007FFF7FFFFF', '00000102#000007D0']) {
      send(text);
      assert.equal(drive.output, undefined, text);
    }
    send('000001FF#000007D0');
    assert.equal(drive.output.current, 2);
  });

  it('runs a short frame with the bytes that the last one left', () => {
    const { send, drive } = rig('servo');
    send(TWO_AMPS);
    send('00000101#0000');
    assert.equal(drive.output.current, 2);
  });

  it('keeps a permanent origin through a power cut, and loses a temporary one', () => {
    const { send, drive } = rig('servo', { position: 0.1 });
    const afterReboot = () => {
      drive.impose({ power: false });
      drive.impose({ power: true });
      return [drive.position, drive.flashWrites];
    };
    send('00000501#00');
    assert.deepEqual([drive.position, drive.shaftPosition], [0, 0.1]);
    assert.deepEqual(afterReboot(), [0.1, 0]);
    send('00000501#01');
    assert.deepEqual(afterReboot(), [0, 1]);
    send('00000501#02');
    assert.deepEqual(afterReboot(), [0.1, 2]);
  });

  it('is dead without power, and comes back knowing its angle only within a rotor turn', () => {
    const { repeat, clock, heard, drive } = rig('servo');
    repeat(DIRECT_TO_90, 500);
    drive.impose({ power: false });
    heard.length = 0;
    repeat(TWO_AMPS, 100);
    drive.impose({ power: true });
    clock.advance(20);
    assert.deepEqual(heard, ['00002C01#FAFBFCFD', '00002901#0064000000001900']);
  });

  it('keeps running with the cable out, until it times out', () => {
    const { repeat, heard, drive } = rig('servo');
    repeat(ONE_RAD_PER_SECOND, 100);
    drive.impose({ silent: true });
    heard.length = 0;
    repeat(ZERO_AMPS, 900);
    assertNear(drive.velocity, 1, 0.001);
    repeat(ONE_RAD_PER_SECOND, 300);
    assert.deepEqual([heard, drive.velocity], [[], 0]);
  });

  it('reports a fault and goes limp until it is cleared', () => {
    const { repeat, heard, drive } = rig('servo');
    for (const [fault, byte] of [
      ['stall', '07'],
      ['under-voltage', '04'],
      [18, '12'],
    ]) {
      drive.impose({ fault });
      repeat(TWO_AMPS, 20);
      assert.equal(heard.at(-1), `00002901#00000000000019${byte}`);
    }
    drive.impose({ fault: null });
    repeat(TWO_AMPS, 20);
    assert.ok(drive.velocity > 0);
  });

  it('overheats at the peak current, and recovers once cool', () => {
    const { repeat, clock, heard, drive } = rig('servo');
    drive.impose({ obstacle: 0 });
    repeat('00000101#00006D60', 50_000);
    assert.match(heard.at(-1), /0000..06$/);
    clock.advance(30_000);
    assert.match(heard.at(-1), /00$/);
  });

  it('refuses conditions that make no sense, and applies none of them', () => {
    const { drive } = rig('servo');
    assert.throws(() => drive.impose({ position: 1, fault: 'gremlins' }), { code: 'AK_UNSUPPORTED', message: /stall/ });
    for (const bad of [{ load: NaN }, { inertia: -1 }, { temperature: 1000 }, { obstacle: Infinity }, { fault: 256 }]) {
      assert.throws(() => drive.impose({ position: 1, ...bad }), { code: 'AK_BAD_INPUT' });
    }
    assert.equal(drive.position, 0);
  });
});

describe('a simulated V3 drive', () => {
  /** To 1 rad of ±12.56, with kp 10 and kd 0.5. */
  const FORCE_TO_1_RAD = '00000801#0511998A307FF7FF';

  it('takes force control and servo packets in turn, and ignores classic MIT frames', () => {
    const { ask, repeat, drive } = rig('v3');
    assert.equal(ask('001#FFFFFFFFFFFFFFFC'), undefined);
    repeat(FORCE_TO_1_RAD, 500);
    assertNear(drive.position, 1, 0.025);
    repeat(DIRECT_TO_90, 500);
    assertNear(drive.position, 90 * DEGREE, 1e-4);
  });

  it('times out after three seconds once it has had force control', () => {
    const { send, clock, drive } = rig('v3');
    send(FORCE_TO_1_RAD);
    clock.advance(2999);
    assert.equal(drive.enabled, true);
    clock.advance(1);
    assert.equal(drive.enabled, false);
  });

  it('speaks only after a valid command in query mode', () => {
    const { ask, clock, heard } = rig('v3', { query: true });
    clock.advance(1000);
    assert.deepEqual(heard, ['00002C01#FAFBFCFD']);
    assert.equal(ask('00000701#00000000'), undefined);
    assert.equal(ask(ZERO_AMPS), '00002901#0000000000001900');
  });

  it('obeys the disable packet only with firmware that has it', () => {
    for (const [disablePacket, answer] of [
      [false, undefined],
      [true, '00002901#0000000000001977'],
    ]) {
      const { send, ask, drive } = rig('v3', { disablePacket });
      send(TWO_AMPS);
      assert.deepEqual([ask('00000F01#'), drive.enabled], [answer, !disablePacket]);
    }
  });
});
