const assert = require('node:assert/strict');
const { pack, unpack } = require('../../../dist/lib/link/packing');

const across = (message) => unpack(structuredClone(pack(message)));

describe('a message from the link process', () => {
  it('crosses as text when it is only samples, and arrives the same', () => {
    const sample = { actuator: 'knee "°"', timestamp: 1797745200000.125, position: 0.1 + 0.2, fault: null };
    const report = { type: 'report', samples: [{ id: 'a', sample, changed: false }], statuses: [] };
    assert.equal(typeof pack(report), 'string');
    assert.deepEqual(across(report), report);
  });

  it('keeps what JSON would lose, when it is anything else', () => {
    const statuses = [{ id: 'a', status: { state: 'idle', fault: null }, memory: { trip: undefined } }];
    const messages = [
      { type: 'report', samples: [], statuses },
      { type: 'reply', id: 1, result: { reach: [-Infinity, Infinity], bytes: Uint8Array.of(1) } },
    ];
    for (const message of messages) assert.deepEqual(across(message), message);
  });
});
