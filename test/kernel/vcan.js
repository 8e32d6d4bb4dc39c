const { execFile, execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { createInterface } = require('node:readline');
const { promisify } = require('node:util');
const { opener } = require('../support/can-peers');
const { until } = require('../support/until');

const ip = (...args) => void execFileSync('ip', args);
let made = 0;

/**
 * A new vcan interface, `name`, with can-utils at the other end. `frames` is what candump has heard from others, and
 * `send(texts)` calls cansend; both write a frame as `00000368#00002710`. It is a peer for the contract suite.
 */
async function createVcan() {
  const name = `akvcan${process.pid % 1000}n${made++}`;
  const frames = [];
  /** candump hears cansend too. */
  const own = [];
  let candump;

  async function up() {
    ip('link', 'set', name, 'up');
    candump = spawn('candump', ['-L', name], { stdio: ['ignore', 'pipe', 'ignore'] });
    createInterface(candump.stdout).on('line', (line) => {
      const text = line.split(' ')[2];
      if (own.includes(text)) own.splice(own.indexOf(text), 1);
      else frames.push(text);
    });
    await until(() => fs.readFileSync('/proc/net/can/rcvlist_all', 'utf8').includes(` ${name} `), 'candump to listen');
  }

  async function down() {
    if (candump.kill()) await once(candump, 'close');
    ip('link', 'set', name, 'down');
  }

  async function plug() {
    ip('link', 'add', name, 'type', 'vcan');
    await up();
  }

  async function unplug() {
    if (candump.kill()) await once(candump, 'close');
    if (fs.existsSync(`/sys/class/net/${name}`)) ip('link', 'delete', name);
  }

  await plug();
  return {
    name,
    frames,
    open: opener('socketcan', name),
    async send(texts) {
      own.push(...texts);
      await promisify(execFile)('sh', ['-ec', 'for frame; do cansend "$0" "$frame"; done', name, ...texts]);
    },
    up,
    down,
    unplug,
    replug: plug,
    /** Frames wait in the kernel's queue, as they do on a bus where nothing acknowledges them. */
    stall: () => void execFileSync('tc', `qdisc add dev ${name} root tbf rate 8bit burst 72 limit 100000`.split(' ')),
    /** How many frames are waiting there. */
    queued: () => JSON.parse(execFileSync('tc', ['-s', '-j', 'qdisc', 'show', 'dev', name]))[0].qlen,
    close: unplug,
  };
}

module.exports = { createVcan, ip };
