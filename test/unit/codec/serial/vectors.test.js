const assert = require('node:assert/strict');
const { serial } = require('../../../../dist/lib/codec');
// Frames printed in the manuals, or produced by the vendor's firmware in an emulator. docs/protocol-serial.md has more.
const { commands, replies } = require('./vectors.json');

const bytes = (hex) => Buffer.from(hex, 'hex');
const hex = (frame) => Buffer.from(frame).toString('hex').toUpperCase();
const pick = (values, wanted) => Object.fromEntries(Object.keys(wanted).map((name) => [name, values[name]]));

function onlyFrame(frame) {
  const parser = new serial.SerialParser();
  const frames = parser.push(bytes(frame));
  assert.equal(frames.length, 1);
  assert.equal(parser.dropped, 0);
  return frames[0];
}

function meaningOf(reply, expected) {
  const { type } = reply;
  if (type === 'values') return { type, values: pick(reply.values, expected.values) };
  if (type === 'streamed-position') return { type, degrees: serial.decodeStreamedPosition(reply.data, 'integer') };
  if (type === 'masked-values') return { type, mask: 1, values: serial.decodeMaskedValues(reply.data, 1, 'integer') };
  if (!reply.block) return reply;
  return { type, values: pick(serial.decodeParameters(type.split('-')[2], reply.block), expected.values) };
}

describe('the serial vectors', () => {
  it('use CRC-16/XMODEM', () => {
    assert.equal(serial.crc16(Buffer.from('123456789')), 0x31c3);
  });

  for (const { generation, command, frame } of commands) {
    it(`${generation} sends ${Object.values(command).join(' ')} as ${frame}`, () => {
      assert.equal(hex(serial.encodeSerialCommand(generation, command)), frame);
      assert.equal(onlyFrame(frame).generation, generation);
    });
  }

  for (const { generation, reply, frame } of replies) {
    it(`${generation} reads ${reply.type} from ${frame.slice(0, 24)}, ${frame.length / 2} bytes`, () => {
      const found = onlyFrame(frame);
      assert.equal(found.generation, generation);
      assert.deepEqual(meaningOf(serial.decodeSerialReply(found), reply), reply);
      assert.equal(hex(serial.encodeSerialFrame(generation, found.payload)), frame);
    });
  }

  for (const { misprinted } of [...commands, ...replies].filter((vector) => vector.misprinted)) {
    it(`reject the manual's misprinted ${misprinted.slice(0, 24)}`, () => {
      assert.deepEqual(new serial.SerialParser().push(bytes(misprinted)), []);
    });
  }

  it('leave out a motor temperature of about −81 °C, which means no thermistor', () => {
    const { values } = serial.decodeSerialReply(onlyFrame(replies[0].frame));
    assert.equal(values.boardTemperature, 35.8);
    assert.equal('motorTemperature' in values, false);
  });

  it("split the manual's example of two frames printed as one", () => {
    const frames = new serial.SerialParser().push(bytes(replies[0].frame + replies[1].frame));
    assert.deepEqual(
      frames.map((frame) => serial.decodeSerialReply(frame).type),
      ['values', 'streamed-position'],
    );
  });
});
