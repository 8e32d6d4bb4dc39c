const { modelData } = require('../../../dist/lib/actuator/models');
const { SimulatedBus } = require('../../../dist/lib/simulator/bus');
const { frame, frameText } = require('../../support/can-frames');
const { VirtualClock } = require('../../support/virtual-clock');

/** Drive 1, an AK80-9 unless told otherwise, alone on a bus. Frames go in and out as text, apart from the codec. */
function rig(firmware, { model = 'AK80-9', ...settings } = {}) {
  const clock = new VirtualClock();
  const bus = new SimulatedBus(clock);
  const heard = [];
  const transport = bus.connect({ frame: (each) => heard.push(frameText(each)) });
  const drive = bus.add({ canId: 1, firmware, ...modelData(model, firmware), ...settings });
  const send = (text) => transport.send(frame(text));
  return {
    clock,
    bus,
    drive,
    heard,
    transport,
    send,
    /** The frame that answers this one, if any. */
    ask(text) {
      clock.advance(0);
      heard.length = 0;
      send(text);
      clock.advance(0);
      return heard[0];
    },
    /** Repeats a frame at 100 Hz, and calls `watch` after each period. */
    repeat(text, ms, watch) {
      for (let time = 0; time < ms; time += 10) {
        send(text);
        clock.advance(10);
        watch?.(time + 10);
      }
    },
  };
}

module.exports = { rig, DEGREE: Math.PI / 180 };
