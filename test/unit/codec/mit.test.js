const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const codec = require('node-red-contrib-cubemars-ak/codec');
const { assertNear } = require('../../support/assert-near');
const { frame, frameText } = require('../../support/can-frames');
const { samplePath } = require('../../support/samples');
const { COUNTING, FORCE_COMMANDS, MIT_COMMANDS, mit, ranges } = require('./can-vectors');

const AK80_9 = ranges(12.5, 50, 18);
const AK80_64 = ranges(12.5, 8, 144);
const NEUTRAL = mit(0, 0, 0, 0, 0);

function assertFields(actual, expected, tolerance) {
  for (const [field, value] of Object.entries(expected)) assertNear(actual[field], value, tolerance, field);
}

describe('classic MIT commands', () => {
  for (const [text, command] of MIT_COMMANDS) {
    it(`writes ${Object.values(command).join(', ')} as ${text}`, () => {
      assert.equal(frameText(codec.encodeMitCommand(1, command, AK80_9)), text);
    });
  }

  it('packs position, velocity, kp, kd and torque in that order', () => {
    assert.equal(frameText(codec.encodeMitCommand(1, COUNTING.command, COUNTING.ranges)), '001#ABCD123456789ABC');
    assertFields(codec.decodeMitCommand(frame('001#ABCD123456789ABC'), COUNTING.ranges), COUNTING.command, 1e-9);
  });

  it('lowers kd by one count when every field is at its maximum', () => {
    assert.equal(frameText(codec.encodeMitCommand(1, mit(12.5, 50, 500, 5, 18), AK80_9)), '001#FFFFFFFFFFFFEFFF');
  });

  it('reaches the top count of kp', () => {
    assert.equal(frameText(codec.encodeMitCommand(1, { ...NEUTRAL, kp: 500 }, AK80_9)), '001#7FFF7FFFFF0007FF');
  });

  for (const [special, last] of Object.entries({ enter: 'FC', exit: 'FD', zero: 'FE' })) {
    it(`ends the ${special} frame with ${last}, and never reads it as a command`, () => {
      const text = `001#FFFFFFFFFFFFFF${last}`;
      assert.equal(frameText(codec.encodeMitSpecial(1, special)), text);
      assert.equal(codec.decodeMitSpecial(frame(text)), special);
      assert.equal(codec.decodeMitCommand(frame(text), AK80_9), undefined);
    });
  }

  it('has no way to send the undocumented special frames', () => {
    assert.throws(() => codec.encodeMitSpecial(1, 'bootloader'), /^RangeError: special /);
    assert.throws(() => codec.encodeMitSpecial(1, 0xfb), RangeError);
    assert.equal(codec.decodeMitSpecial(frame('001#FFFFFFFFFFFFFFFB')), undefined);
  });

  it('does not read extended or short frames', () => {
    assert.equal(codec.decodeMitCommand(frame('00000001#7FFF7FF0000007FF'), AK80_9), undefined);
    assert.equal(codec.decodeMitCommand(frame('001#7FFF7FF00000'), AK80_9), undefined);
    assert.equal(codec.decodeMitSpecial(frame('00000001#FFFFFFFFFFFFFFFC')), undefined);
  });
});

for (const encoder of ['encodeMitCommand', 'encodeForceCommand']) {
  describe(encoder, () => {
    for (const field of Object.keys(NEUTRAL)) {
      it(`refuses a bad ${field} or a bad range for it, and names it`, () => {
        const below = field.startsWith('k') ? -0.001 : -AK80_9[field] - 0.001;
        for (const value of [AK80_9[field] + 0.001, below, NaN, undefined, null, '0']) {
          const encode = () => codec[encoder](1, { ...NEUTRAL, [field]: value }, AK80_9);
          assert.throws(encode, new RegExp(`^RangeError: ${field} `));
        }
        for (const range of [0, -1, NaN, Infinity, undefined]) {
          const encode = () => codec[encoder](1, NEUTRAL, { ...AK80_9, [field]: range });
          assert.throws(encode, new RegExp(`^RangeError: ranges.${field} `));
        }
      });
    }

    it('refuses the broadcast id', () => {
      assert.throws(() => codec[encoder](255, NEUTRAL, AK80_9), /broadcast/);
    });
  });
}

describe('classic MIT replies', () => {
  it('reads 8 bytes on the id of the drive', () => {
    const reply = codec.decodeMitReply(frame('001#017FFF7FF7FF4800'), COUNTING.ranges);
    assertFields(reply, { canId: 1, position: -0.5, velocity: -0.5, torque: -0.5, temperature: 32, error: 0 }, 1e-9);
    assert.equal(frameText(codec.encodeMitReply(reply, COUNTING.ranges)), '001#017FFF7FF7FF4800');
  });

  it('reads 6 bytes on id 0, with no temperature or error at all', () => {
    const reply = codec.decodeMitReply(frame('000#017FFF7FF7FF'), AK80_9);
    assert.deepEqual(Object.keys(reply), ['canId', 'position', 'velocity', 'torque']);
    assert.equal(frameText(codec.encodeMitReply(reply, AK80_9, 0)), '000#017FFF7FF7FF');
  });

  it('routes by the first byte, whichever id the reply comes on', () => {
    const replies = ['000#027FFF7FF7FF', '000#017FFF7FF7FF4200', '003#037FFF7FF7FF4200', '000#007FFF7FF7FF'];
    assert.deepEqual(replies.map(frame).map(codec.mitReplyId), [2, 1, 3, 0]);
  });

  it('does not take commands, other ids or other lengths for replies', () => {
    for (const text of [
      '001#7FFF7FF0000007FF',
      '000#FFFFFFFFFFFFFFFC',
      '002#017FFF7FF7FF',
      '001#017FFF7FF7FF42',
      '00000001#017FFF7FF7FF',
      '000#',
    ]) {
      assert.equal(codec.decodeMitReply(frame(text), AK80_9), undefined, text);
    }
  });

  it('reads a command to a real AK80-64, and its reply', () => {
    const command = codec.decodeMitCommand(frame('017#7FFF87F0003D684A'), AK80_64);
    assertFields(command, { canId: 23, position: 0, velocity: 0.498, kp: 0, kd: 1.199, torque: 5.24 }, 0.0005);
    const reply = codec.decodeMitReply(frame('017#173A427FF7FF4200'), AK80_64);
    assertFields(reply, { canId: 23, position: -6.811, velocity: -0.002, temperature: 26, error: 0 }, 0.0005);
  });

  it('sorts the whole recording of that drive into commands and replies, although they share an id', function () {
    const csv = readFileSync(samplePath(this, 'ak80-64_mit_frames.csv'), 'utf8');
    const frames = [...csv.matchAll(/^0x17,0x8,([^,]+)/gm)].map(([, bytes]) =>
      frame(`017#${bytes.replace(/ ?0x/g, '')}`),
    );
    const replies = frames.map((each) => codec.decodeMitReply(each, AK80_64)).filter(Boolean);
    const sent = frames.filter((each) => codec.mitReplyId(each) === undefined);
    assertFields(replies[1], { position: -6.811, velocity: 0 }, 0.002);
    for (const reply of replies) assertFields(reply, { canId: 23, temperature: 26, error: 0 }, 0);
    assert.equal(codec.decodeMitSpecial(sent[0]), 'enter');
    for (const each of sent) {
      const special = codec.decodeMitSpecial(each);
      const again = special
        ? codec.encodeMitSpecial(23, special)
        : codec.encodeMitCommand(23, codec.decodeMitCommand(each, AK80_64), AK80_64);
      assert.deepEqual(again, each);
    }
    assert.ok(replies.length > 90 && sent.length > 90);
  });
});

describe('V3 frames', () => {
  for (const [text, limits, command, scaled = text] of FORCE_COMMANDS) {
    it(`agrees with the manual on ${text}`, () => {
      assert.equal(frameText(codec.encodeForceCommand(104, command, limits)), scaled);
      const decoded = codec.decodeForceCommand(frame(text), limits);
      for (const field of Object.keys(command)) assertNear(decoded[field], command[field], limits[field] / 2047, field);
    });
  }

  it('writes 6 rad/s with 9B, where manual V3.2.0 misprints 98', () => {
    const sent = codec.encodeForceCommand(104, mit(0, 6, 0, 2, 0), ranges(12.5, 28, 54));
    assert.equal(frameText(sent), '00000868#0006667FFF9B67FF');
  });

  it('packs the gains first', () => {
    const text = '00000801#456789ABCD123ABC';
    assert.equal(frameText(codec.encodeForceCommand(1, COUNTING.command, COUNTING.ranges)), text);
    assertFields(codec.decodeForceCommand(frame(text), COUNTING.ranges), { canId: 1, ...COUNTING.command }, 1e-9);
    assert.equal(frameText(codec.encodeForceCommand(1, NEUTRAL, AK80_9)), '00000801#0000007FFF7FF7FF');
  });

  it('does not read a short or a standard frame as force control', () => {
    assert.equal(codec.decodeForceCommand(frame('00000801#000000'), AK80_9), undefined);
    assert.equal(codec.decodeForceCommand(frame('001#0000007FFF7FF7FF'), AK80_9), undefined);
  });

  it('knows the disable packet, its acknowledgement and the wide position of V3.2', () => {
    assert.equal(frameText(codec.encodeDisable(104)), '00000F68#');
    assert.equal(codec.decodeServoStatus(frame('00002968#0000000000001E77')).fault, codec.DISABLE_ACKNOWLEDGED);
    assert.deepEqual(codec.decodeWidePosition(frame('00002A68#FFFF7360')), { canId: 104, degrees: -360 });
    assert.equal(codec.decodeWidePosition(frame('00002C68#FAFBFCFD')), undefined);
  });
});
