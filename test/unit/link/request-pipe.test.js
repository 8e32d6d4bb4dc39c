const assert = require('node:assert/strict');
const fc = require('fast-check');
const { encodeRequest, RequestReader } = require('../../../dist/lib/link/request-pipe');

const call = (name, args) => ({ type: 'call', at: 12.5, id: 1, name, args });
const messages = [
  { type: 'beat', at: 1.25 },
  call('command', { id: '肩', command: { setpoint: { mode: 'current', current: -0.1 } } }),
  call('demand', { id: 'arm', demand: { reported: Infinity, polled: undefined } }),
  call('part', { column: Float64Array.from({ length: 300 }, (_, index) => index / 7) }),
  call('stop', { id: 'arm', how: 'emergency-stop' }),
];

describe('requests to a link', () => {
  it('arrive whole and in order, in any chunking, through a buffer that is reused', () => {
    const stream = Buffer.concat(messages.map((message) => Buffer.from(encodeRequest(message))));
    const arrive = (sizes) => {
      const received = [];
      const reader = new RequestReader((message) => received.push(message));
      const buffer = Buffer.alloc(4000);
      for (let start = 0, turn = 0; start < stream.length; turn++) {
        const length = stream.copy(buffer, 0, start, start + sizes[turn % sizes.length]);
        reader.push(buffer.subarray(0, length));
        buffer.fill(0xff);
        start += length;
      }
      assert.deepEqual(received, messages);
    };
    const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 4000 })), {
      minLength: 1,
    });
    fc.assert(fc.property(sizes, arrive), { seed: 3, numRuns: 200, examples: [[[1]], [[4000]]] });
  });
});
