// The far ends of the adapters, for the contract suite. They share no framing code with the package.
const net = require('node:net');
const { once } = require('node:events');
const { openCan } = require('../../dist/lib/transport/open');
const { createPty } = require('./pty');

const opener = (adapter, channel) => (listener, settings) =>
  openCan({ adapter, channel, bitrate: 1000000, listenOnly: false, ...settings }, listener);

function serialPeer(adapter, encode) {
  const pty = createPty();
  return {
    pty,
    frames: [],
    open: opener(adapter, pty.path),
    send: (texts) => texts.forEach((text) => pty.write(encode(...text.split('#')))),
    unplug: pty.unplug,
    replug: pty.replug,
    stall: pty.pause,
    resume: pty.resume,
    close: pty.close,
  };
}

/**
 * Behaves as CANable firmware does, traps included: the line buffer wraps and is never cleared, and neither length nor
 * digits are checked. So a bare CR repeats the last frame, and half a line is completed from the line before.
 */
class CanableFirmware {
  frames = [];
  commands = [];
  #line;
  #length = 0;

  constructor(bufferSize = 30) {
    this.#line = Buffer.alloc(bufferSize);
  }

  push(bytes) {
    for (const byte of bytes) {
      if (byte === 0x0d) this.#run();
      if (byte === 0x0d || this.#length === this.#line.length) this.#length = 0;
      if (byte !== 0x0d) this.#line[this.#length++] = byte;
    }
  }

  #run() {
    const line = this.#line.toString('latin1');
    const idEnd = { t: 4, T: 9 }[line[0]];
    if (idEnd) this.frames.push(`${line.slice(1, idEnd)}#${line.slice(idEnd + 1, idEnd + 1 + 2 * line[idEnd])}`);
    else if ('COS'.includes(line[0])) this.commands.push(line.slice(0, this.#length));
  }
}

function createSlcanPeer() {
  const peer = serialPeer('slcan', (id, data) => `${id.length === 8 ? 'T' : 't'}${id}${data.length / 2}${data}\r`);
  const firmware = new CanableFirmware();
  peer.pty.onData((bytes) => firmware.push(bytes));
  return { ...peer, frames: firmware.frames, commands: firmware.commands };
}

function createUsbCanAPeer() {
  const swapped = (hex) => hex.match(/../g).reverse().join('');
  const peer = serialPeer('usb-can-a', (id, data) => {
    const type = `${id.length === 8 ? 'E' : 'C'}${data.length / 2}`;
    return Buffer.from(`AA${type}${swapped(id.padStart(4, '0'))}${data}55`, 'hex');
  });
  const settings = [];
  let hex = '';
  peer.pty.onData((bytes) => {
    hex += bytes.toString('hex').toUpperCase();
    for (;;) {
      const dataStart = hex[2] === 'E' ? 12 : 8;
      const length = !hex.startsWith('AA') ? 2 : hex.startsWith('AA55') ? 40 : dataStart + 2 * hex[3] + 2;
      if (!(hex.length >= length)) return;
      const packet = hex.slice(0, length);
      hex = hex.slice(length);
      if (packet.startsWith('AA55')) settings.push(packet);
      else if (length > 2 && packet.endsWith('55')) {
        const id = swapped(packet.slice(4, dataStart)).slice(dataStart === 12 ? 0 : 1);
        peer.frames.push(`${id}#${packet.slice(dataStart, -2)}`);
      }
    }
  });
  return { ...peer, settings };
}

/** A socketcand server with one bus, can0, on a free port of 127.0.0.1. `answers` replaces its replies. */
async function createSocketcandPeer(answers = {}) {
  const replies = {
    connect: '< hi >',
    'open can0': '< ok >',
    rawmode: '< ok >',
    echo: '< echo >',
    ...answers,
  };
  const clients = new Set();
  const frames = [];
  const commands = [];

  const server = net.createServer({ noDelay: true }, (socket) => {
    let text = '';
    clients.add(socket);
    socket.on('close', () => clients.delete(socket)).on('error', () => {});
    socket.write(replies.connect);
    socket.on('data', (chunk) => {
      const messages = (text + chunk).split(' >');
      text = messages.pop();
      for (const message of messages.map((whole) => whole.replace(/^< /, ''))) {
        const [command, id, length, ...bytes] = message.split(' ');
        if (command === 'send' && bytes.length === Number(length)) frames.push(`${id}#${bytes.join('')}`);
        else if (message in replies) socket.write(replies[message]);
        else socket.end('< error could not open bus >');
        if (command !== 'send') commands.push(message);
      }
    });
  });
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  const write = (text) => clients.forEach((socket) => socket.write(text));
  function unplug() {
    clients.forEach((socket) => socket.destroy());
    return new Promise((resolve) => server.close(resolve));
  }

  await listen(0);
  const { port } = server.address();
  return {
    port,
    frames,
    commands,
    write,
    open: opener('socketcand', `127.0.0.1:${port}/can0`),
    send: (texts) => texts.forEach((text) => write(`< frame ${text.replace('#', ' 1700000000.123456 ')} >`)),
    unplug,
    replug: () => listen(port),
    stall: () => clients.forEach((socket) => socket.pause()),
    resume: () => clients.forEach((socket) => socket.resume()),
    close: unplug,
  };
}

module.exports = { opener, CanableFirmware, createSlcanPeer, createUsbCanAPeer, createSocketcandPeer };
