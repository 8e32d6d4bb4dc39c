const { SimulatedBus } = require('../../dist/lib/simulator/bus');
const { frame: toFrame, frameText: toText } = require('../support/can-frames');
const { createSlcanPeer, createSocketcandPeer, createUsbCanAPeer } = require('../support/can-peers');
const { transportContract, createRecorder } = require('../support/transport-contract');

/** A second connection to an empty simulated bus. */
function createSimulatorPeer() {
  const bus = new SimulatedBus({
    now: () => performance.now(),
    at(time, callback) {
      const timer = setTimeout(callback, Math.max(0, time - performance.now()));
      return () => clearTimeout(timer);
    },
  });
  const frames = [];
  const other = bus.connect({ ...createRecorder().listener, frame: (frame) => frames.push(toText(frame)) });
  return {
    frames,
    open: (listener) => bus.connect(listener),
    send: (texts) => texts.forEach((text) => other.send(toFrame(text))),
    close: () => bus.close(),
  };
}

describe('the transport contract', () => {
  describe('SLCAN', () => transportContract(createSlcanPeer));
  describe('USB-CAN-A', () => transportContract(createUsbCanAPeer));
  describe('socketcand', () => transportContract(createSocketcandPeer));
  describe('the simulator', () => transportContract(createSimulatorPeer, { wire: false }));
});
