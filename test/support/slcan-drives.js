const { modelData } = require('../../dist/lib/actuator/models');
const { systemClock } = require('../../dist/lib/clock');
const { SimulatedBus } = require('../../dist/lib/simulator/bus');
const { SlcanAdapter } = require('../../dist/lib/simulator/slcan-adapter');
const { frameText } = require('./can-frames');
const { createPty } = require('./pty');

/**
 * Simulated drives behind an SLCAN adapter on a real pseudo-terminal. Each of `drives` is the simulator's settings
 * with a `model` (AK80-9). `sent` lists the frames that the host has sent, in `cansend` notation.
 */
function slcanDrives(drives) {
  const pty = createPty();
  const bus = new SimulatedBus(systemClock);
  const sent = [];
  const spied = {
    connect(listener) {
      const transport = bus.connect(listener);
      return { ...transport, send: (frame) => (sent.push(frameText(frame)), transport.send(frame)) };
    },
  };
  const adapter = new SlcanAdapter(spied, pty.write);
  pty.onData((bytes) => adapter.push(bytes));
  for (const { model = 'AK80-9', firmware = 'servo', ...settings } of drives) {
    bus.add({ ...modelData(model, firmware), firmware, ...settings });
  }
  return {
    pty,
    bus,
    sent,
    /** For the flow. */
    busNode: { id: 'bus', type: 'ak-can-bus', adapter: 'slcan', channel: pty.path },
    close() {
      bus.close();
      pty.close();
    },
  };
}

module.exports = { slcanDrives };
