const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { until } = require('./until');

/** Runs what `npm start` runs, with its data in `folder`. Resolves once it has printed its addresses, or has ended. */
async function startDemo(folder, port = '0', env = {}) {
  const child = spawn(process.execPath, [path.join(__dirname, '../../.tools/demo.mjs'), folder], {
    env: { ...process.env, ...env, PORT: port },
    detached: true,
  });
  let ended = false;
  const demo = {
    pid: child.pid,
    log: '',
    /** Resolves with the exit code, once no process is left that shares its output. */
    closed: once(child, 'close').then(([code]) => ((ended = true), code)),
    /** As a terminal does it: to the whole process group. */
    ctrlC() {
      if (!ended) process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGINT');
      return demo.closed;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (demo.log += text));
  try {
    await until(
      () => ended || demo.log.includes('Ctrl-C'),
      () => `the demo to start:\n${demo.log}`,
      60000,
    );
  } catch (error) {
    child.kill('SIGKILL');
    throw error;
  }
  demo.editor = /Editor +(\S+)/.exec(demo.log)?.[1];
  demo.dashboard = /Dashboard +(http\S+)/.exec(demo.log)?.[1];
  return demo;
}

module.exports = { startDemo };
