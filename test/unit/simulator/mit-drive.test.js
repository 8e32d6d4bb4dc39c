const assert = require('node:assert/strict');
const { assertNear } = require('../../support/assert-near');
const { rig } = require('./rig');

const ENTER = '001#FFFFFFFFFFFFFFFC';
const EXIT = '001#FFFFFFFFFFFFFFFD';
const ZERO = '001#FFFFFFFFFFFFFFFE';
const NEUTRAL = '001#7FFF7FF0000007FF';
/** With kp 10 and kd 0.5. */
const HOLD_1_RAD = '001#8A3C7FF0511997FF';
/** 5 rad/s with kd 1. */
const SPIN = '001#7FFF8CC0003337FF';
const AT_REST = '001#017FFF7FF7FF4100';

function holding(settings) {
  const made = rig('mit', settings);
  made.send(ENTER);
  made.repeat(HOLD_1_RAD, 500);
  assertNear(made.drive.position, 1, 0.025);
  return made;
}

describe('a simulated MIT drive', () => {
  it('says nothing unprompted, and answers each frame once', () => {
    const { clock, send, heard } = rig('mit');
    clock.advance(1000);
    for (const text of [NEUTRAL, ENTER, EXIT]) send(text);
    assert.deepEqual(heard, []);
    clock.advance(1000);
    assert.deepEqual(heard, [AT_REST, AT_REST, AT_REST]);
  });

  it('replies with 6 bytes on id 0 as old firmware does', () => {
    assert.equal(rig('mit', { replyId: 0, replyLength: 6 }).ask(NEUTRAL), '000#017FFF7FF7FF');
  });

  it('gives the very reply that a real AK80-64 gave', () => {
    const { ask, drive } = rig('mit', { model: 'AK80-64', canId: 0x17, position: -6.8105 });
    drive.impose({ temperature: 26 });
    assert.equal(ask('017#FFFFFFFFFFFFFFFC'), '017#173A427FF7FF4200');
  });

  it('ignores servo packets and other ids', () => {
    const { ask } = rig('mit');
    for (const text of ['00000001#FFFFFFFFFFFFFFFC', '00000101#000007D0', '002#FFFFFFFFFFFFFFFC']) {
      assert.equal(ask(text), undefined, text);
    }
  });

  it('discards commands while disabled', () => {
    const { repeat, send, clock, drive } = rig('mit');
    repeat(HOLD_1_RAD, 100);
    send(ENTER);
    clock.advance(100);
    assert.deepEqual([drive.enabled, drive.position], [true, 0]);
  });

  it('takes all-zero bytes as full negative torque', () => {
    const { send, clock, drive } = rig('mit');
    send(ENTER);
    send('001#0000000000000000');
    clock.advance(1);
    assert.equal(drive.torque, -18);
  });

  it('kicks on enter with the command from before exit, even after a neutral one in between', () => {
    const { send, clock, drive } = holding();
    send(EXIT);
    drive.impose({ position: 0 });
    send(NEUTRAL);
    send(ENTER);
    clock.advance(1);
    assert.ok(drive.torque > 9);
  });

  it('stays still on enter when the last command before exit was neutral', () => {
    const { send, clock, drive } = holding();
    send(NEUTRAL);
    send(EXIT);
    drive.impose({ position: 0 });
    send(ENTER);
    clock.advance(100);
    assert.equal(drive.position, 0);
  });

  it('lurches when zeroed while it holds a position', () => {
    const { send, clock, drive } = holding();
    send(ZERO);
    clock.advance(500);
    assertNear(drive.shaftPosition, 2, 0.05);
    assert.equal(drive.flashWrites, 0);
  });

  it('can be silent for a while after zeroing', () => {
    const { ask, clock } = rig('mit', { zeroSilence: 1000, position: 1 });
    assert.equal(ask(ZERO), undefined);
    clock.advance(999);
    assert.equal(ask(NEUTRAL), undefined);
    clock.advance(1);
    assert.equal(ask(NEUTRAL), AT_REST);
  });

  it('runs its last command for ever, unless it has a timeout, which leaves it enabled', () => {
    for (const [timeout, velocity] of [
      [undefined, 4.75],
      [100, 0],
    ]) {
      const { send, clock, drive } = rig('mit', { timeout });
      send(ENTER);
      send(SPIN);
      clock.advance(3_600_000);
      assertNear(drive.velocity, velocity, 0.1);
      assert.equal(drive.enabled, true);
    }
  });

  it('wraps its position past either end of the range', () => {
    const { ask, drive } = rig('mit');
    // 13 rad is count 66845, and −13 rad is count −1311.
    for (const [position, bytes] of [
      [12.5, 'FFFF'],
      [-12.5, '0000'],
      [13, '051D'],
      [-13, 'FAE1'],
    ]) {
      drive.impose({ position });
      assert.equal(ask(NEUTRAL), `001#01${bytes}7FF7FF4100`);
    }
  });

  it('wraps its torque too', () => {
    const { send, ask, clock, drive } = rig('mit');
    drive.impose({ obstacle: 0 });
    send(ENTER);
    send('001#FFFF7FF0511997FF');
    clock.advance(10);
    // The peak of 22.9 N·m is count 4656.
    assert.equal(ask('001#FFFF7FF0511997FF'), '001#017FFF7FF2304100');
  });

  it('keeps running when hot, and stops at 120 °C', () => {
    const { ask, drive } = holding();
    for (const [temperature, ending, enabled] of [
      [90, '8202', true],
      [125, 'A506', false],
      [80, '7800', false],
    ]) {
      drive.impose({ temperature });
      assert.deepEqual([ask(HOLD_1_RAD).slice(-4), drive.enabled], [ending, enabled]);
    }
  });

  it('stops on an over-current, and cannot be entered until that is cleared', () => {
    const { ask, drive } = holding();
    drive.impose({ fault: 'over-current' });
    assert.deepEqual([ask(ENTER).slice(-2), drive.enabled], ['01', false]);
    ask('001#FFFFFFFFFFFFFFF0');
    assert.deepEqual([ask(ENTER).slice(-2), drive.enabled], ['00', true]);
  });

  it('refuses a fault that its replies cannot carry', () => {
    assert.throws(() => rig('mit').drive.impose({ fault: 'encoder' }), { code: 'AK_UNSUPPORTED' });
    assert.throws(() => rig('mit', { replyLength: 6 }).drive.impose({ fault: 1 }), { code: 'AK_UNSUPPORTED' });
  });

  it('is lost to the bootloader until switched off and on, which also forgets the last command', () => {
    const { ask, drive } = holding();
    assert.equal(ask('001#FFFFFFFFFFFFFFFB'), undefined);
    assert.equal(ask(ENTER), undefined);
    drive.impose({ power: false, position: 0 });
    drive.impose({ power: true });
    assert.equal(ask(ENTER), AT_REST);
    assert.equal(drive.output, undefined);
  });

  it('cannot be made without ranges', () => {
    assert.throws(() => rig('mit', { model: 'custom' }), { code: 'AK_BAD_CONFIG' });
  });
});
