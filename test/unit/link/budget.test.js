const assert = require('node:assert/strict');
const { checkBudget } = require('../../../dist/lib/link/budget');
const { parseCanBus, parseRlink } = require('../../../dist/lib/link/settings');
const { actuatorConfig } = require('../../support/actuator-config');

const drives = (count, settings) => Array.from({ length: count }, (_, canId) => actuatorConfig({ canId, ...settings }));

describe('the rates on a connection', () => {
  it('may fill a bus with 6 MIT drives at 500 Hz, or 14 servo drives', () => {
    assert.doesNotThrow(() => checkBudget(parseCanBus({}), drives(6, { firmware: 'mit', rate: 500 })));
    assert.doesNotThrow(() => checkBudget(parseCanBus({}), drives(14)));
  });

  it('are refused with the arithmetic when the bus cannot carry them', () => {
    assert.throws(() => checkBudget(parseCanBus({}), drives(5, { firmware: 'mit', rate: 1000 })), {
      code: 'AK_BAD_CONFIG',
      message: /10000 frames\/s × 123 bits = 1230000 bit\/s, and the bus at 1000000 bit\/s carries 1000000 bit\/s/,
    });
    assert.throws(
      () => checkBudget(parseCanBus({ bitrate: 125000 }), drives(1, { rate: 1000 })),
      /1050 frames\/s × 146 bits/,
    );
  });

  it('are held to the serial line of an SLCAN adapter, when its baud rate is given', () => {
    const slcan = { adapter: 'slcan', channel: '/dev/ttyACM99' };
    assert.doesNotThrow(() => checkBudget(parseCanBus(slcan), drives(1, { rate: 1000 })));
    assert.doesNotThrow(() => checkBudget(parseCanBus({ ...slcan, baudRate: 115200 }), drives(1, { rate: 400 })));
    assert.throws(
      () => checkBudget(parseCanBus({ ...slcan, baudRate: 115200 }), drives(1, { rate: 500 })),
      /500 frames\/s × 27 bytes = 13500 byte\/s, and the serial line at 115200 baud carries 11520 byte\/s/,
    );
  });

  it('are held to the default baud rate of an SLCAN adapter whose port is a real serial line', () => {
    const slcan = { adapter: 'slcan', channel: '/dev/ttyUSB99' };
    assert.throws(() => checkBudget(parseCanBus(slcan), drives(1, { rate: 500 })), /serial line at 115200 baud/);
    assert.doesNotThrow(() => checkBudget(parseCanBus({ ...slcan, baudRate: 921600 }), drives(1, { rate: 500 })));
  });

  it("are held to an R-link's replies", () => {
    assert.doesNotThrow(() => checkBudget(parseRlink({}), drives(1, { via: 'rlink', rate: 1000 })));
    assert.throws(
      () => checkBudget(parseRlink({ baudRate: 115200 }), drives(1, { via: 'rlink', rate: 200 })),
      /18000 byte\/s/,
    );
  });

  it('do not matter on a bus that only listens', () => {
    assert.doesNotThrow(() => checkBudget(parseCanBus({ listenOnly: true }), drives(100, { rate: 1000 })));
  });
});
