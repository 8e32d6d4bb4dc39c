const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const codec = require('node-red-contrib-cubemars-ak/codec');
const { frame, frameText } = require('../../support/can-frames');
const { samplePath } = require('../../support/samples');
const { SERVO_COMMANDS, SERVO_COMMANDS_OUT_OF_RANGE, STATUS_FRAMES, status } = require('./can-vectors');

const encode = (command, canId = 1, options) => frameText(codec.encodeServoCommand(canId, command, options));
const naming = (field) => ({ name: 'RangeError', message: new RegExp(`^${field} `) });

describe('servo commands', () => {
  for (const [text, canId, command] of SERVO_COMMANDS) {
    it(`writes and reads ${text} as ${Object.values(command).join(' ')}`, () => {
      assert.equal(encode(command, canId), text);
      assert.deepEqual(codec.decodeServoCommand(frame(text)), { canId, ...command });
    });
  }

  for (const [text, command, field] of SERVO_COMMANDS_OUT_OF_RANGE) {
    it(`reads ${text}, but refuses to write its negative ${field}`, () => {
      assert.deepEqual(codec.decodeServoCommand(frame(text)), { canId: 104, ...command });
      assert.throws(() => encode(command), naming(field));
    });
  }

  it('sends 90° as 900,000, not a hundred times that', () => {
    assert.equal(encode({ mode: 'position-direct', degrees: 90 }), '00000401#000DBBA0');
  });

  it('sends duty for drive 1 extended, although the id fits in 11 bits', () => {
    const { id, extended } = codec.encodeServoCommand(1, { mode: 'duty', duty: 0 });
    assert.deepEqual({ id, extended }, { id: 1, extended: true });
  });

  it('sends each kind of origin as one byte', () => {
    for (const [byte, origin] of ['temporary', 'permanent', 'restore'].entries()) {
      assert.equal(encode({ mode: 'origin', origin }, 104), `00000568#0${byte}`);
      assert.deepEqual(codec.decodeServoCommand(frame(`00000568#0${byte}`)), { canId: 104, mode: 'origin', origin });
    }
  });

  it('rounds to the nearest count, alike in both directions', () => {
    assert.equal(encode({ mode: 'current', current: 1.001 }), '00000101#000003E9');
    assert.equal(encode({ mode: 'velocity', erpm: 2.5 }), '00000301#00000003');
    assert.equal(encode({ mode: 'velocity', erpm: -2.5 }), '00000301#FFFFFFFD');
  });

  it('never sends a move with no speed or no acceleration', () => {
    assert.equal(encode({ mode: 'position', degrees: 0, erpm: 4, acceleration: 0 }), '00000601#0000000000010001');
    assert.equal(encode({ mode: 'position', degrees: 0, erpm: -4, acceleration: 4 }), '00000601#00000000FFFF0001');
  });

  it('keeps the sign of the largest move', () => {
    const largest = { mode: 'position', degrees: 36000, erpm: 327670, acceleration: 327670 };
    assert.equal(encode(largest), '00000601#15752A007FFF7FFF');
  });

  const move = { mode: 'position', degrees: 0, erpm: 100, acceleration: 100 };
  for (const [command, field, beyond] of [
    [{ mode: 'duty' }, 'duty', 1.001],
    [{ mode: 'current' }, 'current', 60.001],
    [{ mode: 'brake' }, 'current', 60.001],
    [{ mode: 'velocity' }, 'erpm', 100001],
    [{ mode: 'position-direct' }, 'degrees', 36000.1],
    [move, 'degrees', 36000.1],
    [move, 'erpm', 327671],
    [move, 'acceleration', 327671],
    [{ mode: 'origin' }, 'origin', 3],
  ]) {
    it(`refuses a bad ${field} in ${command.mode} mode, and names it`, () => {
      for (const value of [beyond, -beyond, NaN, Infinity, undefined, null, '1', true, 'constructor']) {
        assert.throws(() => encode({ ...command, [field]: value }), naming(field));
      }
    });
  }

  it('refuses an unknown mode', () => {
    assert.throws(() => encode({ mode: 'torque', torque: 1 }), naming('mode'));
  });

  it('takes id 0, refuses ids that would spill into the packet number, and broadcasts only when told to', () => {
    const release = { mode: 'current', current: 0 };
    assert.equal(encode(release, 0), '00000100#00000000');
    for (const canId of [-1, 256, 1.5, NaN, '1', 0x80002900]) {
      assert.throws(() => encode(release, canId, { broadcast: true }), naming('canId'));
    }
    assert.throws(() => encode(release, 255), /broadcast/);
    assert.equal(encode(release, 255, { broadcast: true }), '000001FF#00000000');
  });

  it('does not read standard, short or other frames as commands', () => {
    for (const text of [
      '101#00000000',
      '00000101#000000',
      '00000601#00000000',
      '00000501#',
      '00000501#03',
      '00000701#00000000',
      '00010101#00000000',
    ]) {
      assert.equal(codec.decodeServoCommand(frame(text)), undefined, text);
    }
  });
});

describe('servo status', () => {
  for (const [text, expected] of STATUS_FRAMES) {
    it(`reads and writes ${text}`, () => {
      assert.deepEqual(codec.decodeServoStatus(frame(text)), { ...expected, saturated: false });
      assert.equal(frameText(codec.encodeServoStatus(expected)), text);
    });
  }

  it('reads 900 as 90°, and current and temperature below zero', () => {
    const expected = { ...status(0, 90, 0, -1, -10, 7), saturated: false };
    assert.deepEqual(codec.decodeServoStatus(frame('00002900#03840000FF9CF607')), expected);
  });

  it('flags a position pinned at either end', () => {
    const pinned = (degrees) => ({ ...status(104, degrees, 0, 0, 30), saturated: true });
    assert.deepEqual(codec.decodeServoStatus(frame('00002968#7D00000000001E00')), pinned(3200));
    assert.deepEqual(codec.decodeServoStatus(frame('00002968#8300000000001E00')), pinned(-3200));
    assert.equal(codec.decodeServoStatus(frame('00002968#7CFF000000001E00')).saturated, false);
  });

  it('does not read other frames as status', () => {
    for (const text of [
      '00002968#00000000000000',
      '00012968#0000000000000000',
      '20000088#0000000000000000',
      '029#0000000000000000',
    ]) {
      assert.equal(codec.decodeServoStatus(frame(text)), undefined, text);
    }
  });

  it('refuses to write what the frame cannot hold', () => {
    for (const [field, value] of Object.entries({
      degrees: 3200.1,
      erpm: 327671,
      current: 328,
      temperature: 128,
      fault: 256,
    })) {
      assert.throws(() => codec.encodeServoStatus({ ...status(1, 0, 0, 0, 0), [field]: value }), naming(field));
    }
  });

  it('knows the start-up frame by its id and its bytes', () => {
    assert.equal(codec.decodeServoStartup(frame('00002C68#FAFBFCFD')), 104);
    assert.equal(codec.decodeServoStartup(frame('00002C68#FAFBFC00')), undefined);
    assert.equal(codec.decodeServoStartup(frame('00002968#FAFBFCFD')), undefined);
    assert.equal(frameText(codec.encodeServoStartup(104)), '00002C68#FAFBFCFD');
  });

  it('reads the log of a real AK45-36 at rest', function () {
    const log = readFileSync(samplePath(this, 'ak45-36_servo_idle.candump.txt'), 'utf8');
    const statuses = [...log.matchAll(/ (\w{8}) \[8\] (.*)/g)].map(([, id, bytes]) =>
      codec.decodeServoStatus(frame(`${id}#${bytes.replaceAll(' ', '')}`)),
    );
    assert.equal(statuses.length, 430);
    for (const { canId, degrees, temperature, fault, erpm } of statuses) {
      assert.deepEqual([canId, degrees, temperature, fault], [111, 2.3, 53, 0]);
      assert.ok(Math.abs(erpm) <= 20);
    }
  });
});
