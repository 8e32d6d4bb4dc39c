const assert = require('node:assert/strict');
const { mitFault, servoFault } = require('../../../dist/lib/actuator/faults');

describe('drive faults', () => {
  it('names the servo fault bytes', () => {
    assert.deepEqual(
      [1, 2, 3, 4, 5, 6, 7, 8].map((byte) => servoFault(byte).code),
      [
        'over-temperature',
        'over-current',
        'over-voltage',
        'under-voltage',
        'encoder',
        'driver-over-temperature',
        'stall',
        'drive-fault',
      ],
    );
  });

  it('reads the MIT error byte as bits', () => {
    assert.deepEqual(
      [1, 2, 3, 4, 6, 8, 9].map((byte) => mitFault(byte).code),
      [
        'over-current',
        'over-temperature',
        'over-current',
        'over-temperature',
        'over-temperature',
        'drive-fault',
        'drive-fault',
      ],
    );
  });

  it('lets no byte pass but 0 and the acknowledgement of the disable packet', () => {
    const bytes = Array.from({ length: 256 }, (_, byte) => byte);
    assert.deepEqual(
      bytes.filter((byte) => servoFault(byte)?.raw !== byte),
      [0, 0x77],
    );
    assert.deepEqual(
      bytes.filter((byte) => mitFault(byte)?.raw !== byte),
      [0],
    );
    assert.equal(servoFault(0), undefined);
    assert.equal(servoFault(0x77), undefined);
    assert.equal(mitFault(0), undefined);
  });

  it('puts the number of an unknown fault in its message', () => {
    assert.match(servoFault(18).message, /fault 18\b/);
  });
});
