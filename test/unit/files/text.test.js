const assert = require('node:assert/strict');
const { createDecoder, decodeText, detectEncoding } = require('../../../dist/lib/files/text');

const TEXT = 'time,position (°)\r\n0,“5” – €\r\n';
const little = (text) => Buffer.from(text, 'utf16le');
const SAVED = [
  ['UTF-8', 'utf-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', 'utf-8', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16 LE', 'utf-16le', little(TEXT)],
  ['UTF-16 LE with a mark', 'utf-16le', little(`\uFEFF${TEXT}`)],
  ['UTF-16 BE', 'utf-16be', little(TEXT).swap16()],
  ['UTF-16 BE with a mark', 'utf-16be', little(`\uFEFF${TEXT}`).swap16()],
  ['Windows-1252', 'windows-1252', Buffer.from('time,position (\xb0)\r\n0,\x935\x94 \x96 \x80\r\n', 'latin1')],
];

describe("a user's text file", () => {
  for (const [name, encoding, bytes] of SAVED) {
    it(`reads the same in ${name}, whole or a byte at a time`, () => {
      assert.equal(decodeText(bytes), TEXT);
      assert.equal(detectEncoding(bytes), encoding);
      const decode = createDecoder(encoding);
      assert.equal([...bytes].map((byte) => decode(Uint8Array.of(byte))).join(''), TEXT);
    });
  }

  it('loses its mark when it arrives as a string', () => {
    assert.equal(decodeText(`\uFEFF${TEXT}`), TEXT);
  });

  it('is still UTF-8 when its head ends inside a character', () => {
    assert.equal(detectEncoding(Buffer.from('a€').subarray(0, 3)), 'utf-8');
  });

  it('is Windows-1252 when it ends in a lone accented letter', () => {
    assert.equal(decodeText(Buffer.from('caf\xe9', 'latin1')), 'café');
  });

  it('may be empty', () => {
    assert.equal(decodeText(new Uint8Array(0)), '');
  });
});
