// Simulated drives at the far end of real ports. Their own timeouts are off where they can be, so only we stop them.
const { modelData } = require('../../dist/lib/actuator/models');
const { systemClock } = require('../../dist/lib/clock');
const { SerialParser } = require('../../dist/lib/codec/serial');
const { SimulatedBus } = require('../../dist/lib/simulator/bus');
const { SimulatedSerialDrive } = require('../../dist/lib/simulator/serial/drive');
const { frame, frameText } = require('./can-frames');
const { createSlcanPeer, createSocketcandPeer, createUsbCanAPeer } = require('./can-peers');
const { createPty } = require('./pty');
const { readCommand } = require('./wire');

const MODEL = 'AK80-9';
const MOST_FRAMES = 200_000;
const PEERS = { slcan: createSlcanPeer, 'usb-can-a': createUsbCanAPeer, socketcand: createSocketcandPeer };

/** One drive: `frames` is what it has been sent, each with its `kind` and `at`, and `settings` is its `ak-actuator`. */
function axis(name, drive, settings) {
  const frames = [];
  const record = (command) => {
    if (frames.push({ ...command, at: systemClock.now() }) > MOST_FRAMES) frames.splice(0, MOST_FRAMES / 2);
  };
  return { name, drive, frames, record, settings: { model: MODEL, ...settings } };
}

/** A servo, a MIT and a V3 drive, with ids 1 to 3. `hear` takes a frame from the host, and `answer` gets theirs. */
function canDrives(id, answer, options) {
  const bus = new SimulatedBus(systemClock);
  const port = bus.connect({ frame: answer });
  const axes = ['servo', 'mit', 'v3'].map((firmware, index) => {
    const settings = { firmware, canId: index + 1 };
    const drive = bus.add({ ...modelData(MODEL, firmware), ...settings, timeout: 0, ...options });
    return axis(`${id} ${firmware}`, drive, { bus: id, ...settings });
  });
  function hear(text) {
    const command = readCommand(text);
    axes[command.canId - 1]?.record(command);
    port.send(frame(text), true);
  }
  return { axes, hear, close: () => bus.close() };
}

async function canFarEnd(adapter) {
  const peer = await PEERS[adapter]();
  const listening = () => adapter !== 'socketcand' || peer.commands.includes('rawmode');
  const id = `${adapter}-bus`;
  const drives = canDrives(id, (reply) => listening() && peer.send([frameText(reply)]));
  // The peer collects what it hears in a list. Here each frame goes to the drives instead.
  peer.frames.push = drives.hear;
  const channel = peer.pty?.path ?? `127.0.0.1:${peer.port}/can0`;
  return {
    axes: drives.axes,
    pty: peer.pty,
    node: { id, type: 'ak-can-bus', adapter, channel },
    close() {
      drives.close();
      return peer.close();
    },
  };
}

/** The serial packets that tell a motor what to do, by their ids on V2 and V3. */
const SERIAL_MODES = {
  servo: { 5: 'duty', 6: 'current', 7: 'brake', 8: 'velocity', 9: 'position', 91: 'position' },
  v3: { 70: 'duty', 71: 'current', 72: 'brake', 73: 'velocity', 74: 'position', 60: 'position', 96: 'mit' },
};

function serialKind(mode, data) {
  const [first, velocity, torque, kp, kd] = [0, 4, 8, 12, 16].map((at) => at < data.length && data.readInt32BE(at));
  if (mode === 'mit' && !velocity && !torque && !kp) return kd ? 'brake' : 'release';
  return mode === 'brake' ? mode : mode === 'current' && first === 0 ? 'release' : 'drive';
}

function rlinkFarEnd(firmware) {
  const id = `rlink-${firmware}`;
  const pty = createPty();
  const drive = new SimulatedSerialDrive(systemClock, { firmware, ...modelData(MODEL, firmware) }, pty.write);
  const only = axis(`serial ${firmware}`, drive, { via: 'rlink', rlink: id, firmware });
  const parser = new SerialParser([firmware === 'v3' ? 'v3' : 'v2']);
  pty.onData((bytes) => {
    for (const { payload } of parser.push(bytes)) {
      const mode = SERIAL_MODES[firmware][payload[0]];
      if (mode) only.record({ mode, kind: serialKind(mode, Buffer.from(payload.subarray(1))) });
    }
    drive.receive(bytes);
  });
  return {
    axes: [only],
    pty,
    node: { id, type: 'ak-rlink', port: pty.path },
    close() {
      drive.close();
      pty.close();
    },
  };
}

/** `kind` is a CAN adapter, `rlink-servo` or `rlink-v3`. */
function farEnd(kind) {
  return kind.startsWith('rlink-') ? rlinkFarEnd(kind.slice('rlink-'.length)) : canFarEnd(kind);
}

module.exports = { farEnd, canDrives };
