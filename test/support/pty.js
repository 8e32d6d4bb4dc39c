const { ChildProcess, execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const tty = require('node:tty');

const native = require(`@lydell/node-pty-${process.platform}-${process.arch}/pty.node`);

const MAX_BACKLOG = 4 * 1024 * 1024;
/** After this many milliseconds in which the near end reads nothing, bytes are dropped, as on a real line. */
const UNREAD_TIMEOUT = 1000;

const masters = new Set();

// A pseudo-terminal hangs up only when every copy of its master is closed. openpty() leaves the master inheritable
// and Node cannot set FD_CLOEXEC, so each child is given /dev/null in its place.
const spawn = ChildProcess.prototype.spawn;
ChildProcess.prototype.spawn = function (options) {
  if (masters.size === 0) return spawn.call(this, options);
  const given = options.stdio ?? 'pipe';
  const stdio = typeof given === 'string' ? [given, given, given] : [...given];
  const nothing = fs.openSync(os.devNull, 'r');
  for (const master of masters) stdio[master] ??= nothing;
  try {
    return spawn.call(this, { ...options, stdio: Array.from(stdio, (use, fd) => use ?? (fd < 3 ? 'pipe' : 'ignore')) });
  } finally {
    fs.closeSync(nothing);
  }
};

/** One life of the device, from plugging in to unplugging. */
class Device {
  #master;
  #slave;
  #backlog = Buffer.alloc(0);
  #stuckSince;
  #retry;

  constructor(onData) {
    const { master, slave, pty } = native.open(80, 24);
    this.path = pty;
    this.#master = master;
    masters.add(master);
    // Holding the slave open keeps the master readable, and the line raw, while the near end comes and goes.
    this.#slave = fs.openSync(pty, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
    fs.closeSync(slave);
    execFileSync('stty', ['raw', '-echo'], { stdio: [this.#slave, 'ignore', 'inherit'] });
    const callback = (length, buffer) => void onData(Buffer.from(buffer.subarray(0, length)));
    this.reader = new tty.ReadStream(master, { onread: { buffer: Buffer.alloc(65536), callback } });
  }

  write(bytes) {
    if (this.#backlog.length + bytes.length > MAX_BACKLOG) return;
    this.#backlog = Buffer.concat([this.#backlog, bytes]);
    this.#pump();
  }

  #pump() {
    clearTimeout(this.#retry);
    try {
      this.#backlog = this.#backlog.subarray(fs.writeSync(this.#master, this.#backlog));
      this.#stuckSince = undefined;
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
      this.#stuckSince ??= performance.now();
      if (performance.now() - this.#stuckSince > UNREAD_TIMEOUT) this.#backlog = Buffer.alloc(0);
    }
    if (this.#backlog.length > 0) this.#retry = setTimeout(() => this.#pump(), 1);
  }

  destroy() {
    clearTimeout(this.#retry);
    masters.delete(this.#master);
    this.reader.destroy();
    fs.closeSync(this.#slave);
  }
}

/**
 * The far end of a serial line. The code under test opens `path`, a link that outlives `unplug` and `replug` as a
 * name in /dev/serial/by-id does. `onData` callbacks get a Buffer of their own; `onData` returns its own undoing.
 */
function createPty() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-pty-'));
  const link = path.join(folder, 'tty');
  const listeners = new Set();
  let device;

  const pty = {
    path: link,
    write: (bytes) => device?.write(Buffer.from(bytes)),
    onData(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    /** Stops reading, so that the near end's writes back up. */
    pause: () => void device?.reader.pause(),
    resume: () => void device?.reader.resume(),
    unplug() {
      fs.rmSync(link, { force: true });
      device?.destroy();
      device = undefined;
    },
    replug() {
      if (device) return;
      device = new Device((bytes) => listeners.forEach((listener) => listener(bytes)));
      device.reader.resume();
      fs.symlinkSync(device.path, link);
    },
    close() {
      pty.unplug();
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
  pty.replug();
  return pty;
}

/** A null-modem cable: what is written to `a.path` is read from `b.path`, and the reverse. */
function createPtyPair() {
  const a = createPty();
  const b = createPty();
  a.onData(b.write);
  b.onData(a.write);
  return {
    a,
    b,
    close() {
      a.close();
      b.close();
    },
  };
}

module.exports = { createPty, createPtyPair };
