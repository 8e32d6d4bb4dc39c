const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const path = require('node:path');
const { modelData } = require('../../dist/lib/actuator/models');
const {
  decodeParameters,
  decodeSerialReply,
  encodeSerialCommand,
  SerialParser,
} = require('../../dist/lib/codec/serial');
const { DriveService } = require('../../dist/lib/service/service');
const { parseTask } = require('../../dist/lib/service/task');
const { SimulatedSerialDrive } = require('../../dist/lib/simulator/serial/drive');
const { VirtualClock } = require('./virtual-clock');

/** Runs a virtual clock until the promise settles. */
async function settle(clock, promise) {
  let settled = false;
  const done = () => (settled = true);
  promise.then(done, done);
  while (!settled) {
    await new Promise(setImmediate);
    // Time stands still while a backup is being saved, however slow the disk is.
    const saving = process.getActiveResourcesInfo().some((name) => /^(FSReq|CloseReq|FileHandle)/.test(name));
    if (!settled && !saving) clock.advance(5);
  }
  return promise;
}

/** The service procedures and a simulated serial drive, on a virtual clock. */
class SerialBench {
  clock = new VirtualClock();
  folder = mkdtempSync(path.join(tmpdir(), 'ak-backups-'));
  /** Every command that went out. */
  sent = [];
  progress = [];
  excluded = 0;
  /** Called with each command. Returning false loses it on the wire. */
  onSend = () => {};
  /** May replace each reply, or lose it by returning undefined. */
  onReply = (reply) => reply;

  constructor(settings = {}) {
    const listeners = new Set();
    const parser = new SerialParser();
    const { motor } = modelData('AK80-9', 'servo');
    this.drive = new SimulatedSerialDrive(this.clock, { firmware: 'servo', motor, ...settings }, (bytes) => {
      for (const frame of parser.push(bytes)) {
        const reply = this.onReply(decodeSerialReply(frame));
        for (const listener of reply ? [...listeners] : []) listener(reply, frame.generation);
      }
    });
    const line = {
      send: (generation, command) => {
        this.sent.push(command);
        if (this.onSend(command) !== false) this.drive.receive(encodeSerialCommand(generation, command));
        return true;
      },
      listen: (listener) => {
        listeners.add(listener);
        return () => listeners.delete(listener);
      },
    };
    const exclude = () => {
      this.excluded += 1;
      return () => (this.excluded -= 1);
    };
    this.service = new DriveService({ line, exclude, generation: () => 'v2', silence: () => 'Silence.' }, this.clock);
  }

  /** Confirmed and ticked, unless `options` says otherwise. */
  async start(action, payload, { includeCalibration = false, ...options } = {}) {
    const task = parseTask(action, payload, { includeCalibration });
    const request = { task, confirmed: true, untried: true, backupFolder: this.folder, ...options };
    return this.service.run(structuredClone(request), ({ progress }) => progress && this.progress.push(progress));
  }

  run(action, payload, options) {
    return settle(this.clock, this.start(action, payload, options));
  }

  count(type) {
    return this.sent.filter((command) => command.type === type).length;
  }

  stored(kind) {
    return decodeParameters(kind, this.drive.block(kind));
  }
}

const benches = [];

function serialBench(settings) {
  benches.push(new SerialBench(settings));
  return benches.at(-1);
}

function removeBackups() {
  for (const { folder } of benches.splice(0)) rmSync(folder, { recursive: true, force: true });
}

module.exports = { removeBackups, serialBench, settle };
