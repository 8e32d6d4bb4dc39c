const assert = require('node:assert/strict');
const { describeErrorFrame } = require('../../../dist/lib/transport/error-frame');
const { explainOpenFailure } = require('../../../dist/lib/transport/serial-binding');
const { explainLoadFailure } = require('../../../dist/lib/transport/socketcan-channel');

describe('explaining why a serial port did not open', () => {
  for (const [failure, code] of [
    ['Error: No such file or directory, cannot open /dev/x', 'port-missing'],
    ['Error: Permission denied, cannot open /dev/x', 'port-denied'],
    ['Error: Operation not permitted, cannot open /dev/x', 'port-denied'],
    ['Error: Device or resource busy, cannot open /dev/x', 'port-busy'],
    ['Error: Resource busy, cannot open /dev/x', 'port-busy'],
    ['Error Resource temporarily unavailable Cannot lock port', 'port-busy'],
    ['Opening COM6: File not found', 'port-missing'],
    ['Opening COM6: Access denied', 'port-busy'],
    ['Open (SetCommState): Unknown error code 31', 'port-failed'],
  ]) {
    it(`takes "${failure}" for ${code}`, () => {
      const problem = explainOpenFailure('/dev/x', 115200, failure);
      assert.equal(problem.code, code);
      assert.match(problem.message, /\/dev\/x/);
    });
  }
});

describe('explaining why the socketcan package did not load', () => {
  it('gives each cause its own remedy', () => {
    const missing = "Cannot find module 'socketcan'\nRequire stack:";
    for (const [failure, platform, expected] of [
      [missing, 'win32', /only on Linux.*SLCAN/],
      [missing, 'linux', /not installed.*npm install socketcan/],
      ["Module did not self-register: 'can.node'.", 'linux', /another version of Node.js.*npm rebuild/],
      ["Cannot find module '../build/Release/can.node'\nRequire stack:", 'linux', /can\.node'\).*npm rebuild/],
    ]) {
      const problem = explainLoadFailure(failure, platform);
      assert.equal(problem.code, 'adapter-unavailable');
      assert.match(problem.message, expected);
    }
  });
});

describe('describing an error frame', () => {
  const words = (classes, hex = '') => describeErrorFrame(classes, Buffer.from(hex, 'hex'));

  it('names each cause once', () => {
    assert.equal(words(0x040), 'the controller left the bus (bus-off)');
    assert.equal(words(0x088, '0000040000000000'), 'a bit stuffing error');
    assert.equal(words(0x0a8, '0000801900000000'), 'no device acknowledged a frame');
    assert.equal(
      words(0x204, '0021000000008000'),
      'the receive buffer overflowed; transmit errors made the controller passive',
    );
  });

  it('makes do with the class alone', () => {
    assert.equal(words(0x004), 'a controller problem');
    assert.equal(words(0x088), 'a corrupt frame');
    assert.equal(words(0x080), 'an error on the bus');
  });

  it('does not count lost arbitration as an error', () => {
    assert.equal(words(0x002), undefined);
  });
});
