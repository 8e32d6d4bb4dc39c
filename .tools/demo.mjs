// Runs Node-RED on 127.0.0.1 with every dashboard example on the simulator. Its data is in .demo/, or the folder given.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';

const ROOT = join(import.meta.dirname, '..');
const USUAL_PORT = 1880;
const SETTINGS = `// Yours to edit: https://nodered.org/docs/user-guide/runtime/configuration
module.exports = {
  // Whoever can reach this address can move the motors. Read docs/dashboard.md before you change it.
  uiHost: '127.0.0.1',
  flowFile: 'flows.json',
  flowFilePretty: true,
  credentialSecret: '${randomUUID()}',
  telemetry: { enabled: false, updateNotification: false },
  editorTheme: { tours: false },
};
`;

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Resolves with the port if it can be listened on, or with the reason why not. Port 0 gives any free one. */
function tryPort(wanted) {
  return new Promise((done) => {
    const server = createServer().once('error', ({ code }) => done({ code }));
    server.listen(wanted, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => done({ port }));
    });
  });
}

async function choosePort(asked) {
  if (asked) {
    if (!/^\d+$/.test(asked) || Number(asked) > 65535) fail(`PORT is "${asked}"; it must be a number up to 65535.`);
    const { port, code } = await tryPort(Number(asked));
    const cause = code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${code})`;
    return port ?? fail(`Port ${asked} ${cause}. Set PORT to another, or leave it unset to take the first free one.`);
  }
  for (let next = USUAL_PORT; next < USUAL_PORT + 100; next++) {
    const { port } = await tryPort(next);
    if (port) return port;
  }
  return fail(`The 100 ports from ${USUAL_PORT} are all in use. Set PORT to a free one.`);
}

/** The pages share their bus, theme and subflows, which each file carries under the same ids. */
function exampleFlows() {
  const folder = join(ROOT, 'examples', 'dashboard');
  const files = readdirSync(folder).filter((name) => name.endsWith('.json'));
  const nodes = files.sort().flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
  return JSON.stringify([...new Map(nodes.map((node) => [node.id, node])).values()]);
}

/** Flows that the user has edited stay. Untouched ones follow the examples. */
function prepare(folder) {
  mkdirSync(folder, { recursive: true });
  const [settings, flows, original] = ['settings.js', 'flows.json', '.flows.original'].map((name) =>
    join(folder, name),
  );
  const read = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : undefined);
  if (!existsSync(settings)) writeFileSync(settings, SETTINGS);
  if (existsSync(flows) && read(flows) !== read(original)) return;
  for (const file of [flows, original]) writeFileSync(file, exampleFlows());
}

function announce(folder, port, movedOn) {
  const address = `http://127.0.0.1:${port}`;
  console.log(`
${movedOn ? `  Port ${USUAL_PORT} is in use, so this is on ${port}.\n\n` : ''}\
  Dashboard  ${address}/dashboard
  Editor     ${address}

  Your edits are kept in ${folder}. Delete that folder to start afresh.
  Ctrl-C stops the motors and ends the demo.
`);
}

const folder = resolve(ROOT, process.argv[2] ?? '.demo');
const asked = process.env.PORT?.trim();
const port = await choosePort(asked);
prepare(folder);

// Node-RED's own command runs in this process, so that Ctrl-C does on every system just what it does for Node-RED.
// It finds the dashboard beside itself in node_modules, and this package through nodesDir.
const require = createRequire(import.meta.url);
const command = require.resolve('node-red/red.js');
process.argv = [
  process.execPath,
  command,
  ...['--userDir', folder, '--settings', join(folder, 'settings.js')],
  ...['--port', String(port), '--define', `nodesDir=${ROOT}`],
];
require(command);
require('node-red').events.once('flows:started', () => announce(folder, port, !asked && port !== USUAL_PORT));
