const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { until } = require('../support/until');

function findMosquitto() {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/usr/local/sbin'];
  const found = folders.map((folder) => path.join(folder, 'mosquitto')).find((file) => fs.existsSync(file));
  if (!found) throw new Error('The MQTT tests need Mosquitto. On Debian: apt-get install mosquitto');
  return found;
}

async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A broker of the test's own on 127.0.0.1, which keeps nothing over a restart. */
class Mosquitto {
  port;
  #child;
  #exited;

  /** Starts on a free port, and after a `kill` on the same one. */
  async start() {
    this.port ??= await freePort();
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-mosquitto-'));
    const config = path.join(folder, 'mosquitto.conf');
    fs.writeFileSync(config, `listener ${this.port} 127.0.0.1\nallow_anonymous true\n`);
    try {
      let log = '';
      this.#child = spawn(findMosquitto(), ['-c', config], { stdio: ['ignore', 'ignore', 'pipe'] });
      this.#exited = once(this.#child, 'exit');
      this.#child.stderr.on('data', (text) => (log += text));
      await until(
        () => /version \S+ running/.test(log),
        () => `Mosquitto to start:\n${log}`,
      );
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }

  /** Keeps its connections open while `action` runs, and passes on what they sent only afterwards. */
  async stalled(action) {
    this.#child.kill('SIGSTOP');
    try {
      await action();
    } finally {
      this.#child.kill('SIGCONT');
    }
  }

  async kill() {
    this.#child?.kill('SIGKILL');
    await this.#exited;
  }
}

module.exports = { Mosquitto };
