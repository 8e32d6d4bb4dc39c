const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { name: PACKAGE } = require('../../package.json');
const { startDemo } = require('../support/demo');

const PAGES = ['Servo', 'MIT tuning', 'Waveforms', 'Fleet', 'Teach and repeat', 'Drive service'];

describe('npm start', function () {
  this.timeout(120000);
  let folder;
  let demo;
  let squatter;

  const get = async (route) => (await fetch(demo.editor + route, { headers: { Accept: 'application/json' } })).json();
  const tabs = async () => (await get('/flows')).filter(({ type }) => type === 'tab').map(({ label }) => label);

  /** Resolves once the port is taken, by this test or by something else. */
  async function occupy(port) {
    squatter = net.createServer().listen(port, '127.0.0.1');
    await once(squatter, 'listening').catch((error) => assert.equal(error.code, 'EADDRINUSE'));
    return squatter.address()?.port;
  }

  beforeEach(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ak demo '));
  });
  afterEach(async () => {
    await demo?.ctrlC();
    squatter?.close();
    fs.rmSync(folder, { recursive: true, force: true });
  });

  it('serves every page and the examples menu on 127.0.0.1, and ends on Ctrl-C', async () => {
    demo = await startDemo(folder);
    assert.match(demo.editor, /^http:\/\/127\.0\.0\.1:\d+$/);
    assert.ok(demo.log.includes(`Server now running at ${demo.editor}/`));
    assert.match(await (await fetch(`${demo.dashboard}/servo`)).text(), /<div id="app">/);
    assert.deepEqual(await tabs(), PAGES);
    assert.equal((await get(`/library/examples/flows/${PACKAGE}/dashboard`)).length, PAGES.length);
    assert.ok(demo.log.includes(`kept in ${folder}. Delete that folder to start afresh`));

    assert.equal(await demo.ctrlC(), 0);
    assert.match(demo.log, /Stopped flows/);
    assert.doesNotMatch(demo.log, /\[error\]|\[warn\] \[/);
  });

  it('keeps what the user deployed', async () => {
    demo = await startDemo(folder);
    const response = await fetch(`${demo.editor}/flows`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify([{ id: 'mine', type: 'tab', label: 'Mine' }]),
    });
    assert.ok(response.ok);
    await demo.ctrlC();

    demo = await startDemo(folder);
    assert.deepEqual(await tabs(), ['Mine']);
  });

  it('takes the next free port when 1880 is in use, and brings untouched flows up to date', async () => {
    const older = JSON.stringify([{ id: 'old', type: 'tab', label: 'An older example' }]);
    for (const name of ['flows.json', '.flows.original']) fs.writeFileSync(path.join(folder, name), older);
    await occupy(1880);
    demo = await startDemo(folder, '');
    assert.ok(demo.log.includes(`Port 1880 is in use, so this is on ${new URL(demo.editor).port}.`), demo.log);
    assert.deepEqual(await tabs(), PAGES);
  });

  it('lets only those with the password use the dashboard, with the settings from the manual', async () => {
    const manual = fs.readFileSync(path.join(__dirname, '../../docs/dashboard.md'), 'utf8');
    const [, snippet] = /```js\r?\n([^`]*ioMiddleware[^`]*)```/.exec(manual);
    const settings = `${snippet}\nObject.assign(module.exports, { uiHost: '127.0.0.1', flowFile: 'flows.json' });`;
    fs.writeFileSync(path.join(folder, 'settings.js'), settings);
    demo = await startDemo(folder, '0', { DASHBOARD_PASSWORD: 'sesame' });

    const visit = async (password) => {
      const headers = password ? { Authorization: `Basic ${btoa(`operator:${password}`)}` } : {};
      const socket = `${demo.dashboard}/socket.io/?EIO=4&transport=polling`;
      const { sid } = JSON.parse((await (await fetch(socket, { headers })).text()).slice(1));
      // In socket.io's protocol, 40 asks to connect and grants it, and 44 refuses.
      await fetch(`${socket}&sid=${sid}`, { method: 'POST', body: '40' });
      const answer = await (await fetch(`${socket}&sid=${sid}`)).text();
      return [(await fetch(`${demo.dashboard}/servo`, { headers })).status, answer.slice(0, 2)];
    };
    assert.deepEqual(await visit(), [401, '44']);
    assert.deepEqual(await visit('guess'), [401, '44']);
    assert.deepEqual(await visit('sesame'), [200, '40']);
  });

  it('says what is wrong with a PORT that is in use, or is no port', async () => {
    const port = await occupy(0);
    for (const [asked, cause] of [
      [String(port), `Port ${port} is in use`],
      ['http', 'PORT is "http"'],
      ['70000', 'PORT is "70000"'],
    ]) {
      demo = await startDemo(folder, asked);
      assert.equal(await demo.closed, 1);
      assert.ok(demo.log.startsWith(cause), demo.log);
    }
  });
});
