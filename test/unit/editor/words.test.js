const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { FAULT_CODES } = require('../../../dist/lib/actuator/fault-filter');
const { SERVICE_ACTIONS } = require('../../../dist/lib/service/actions');
const { actuatorStatus, ERROR_TEXTS, LIMIT_TEXTS } = require('../../../dist/nodes/shared/status');

const ROOT = path.join(__dirname, '../../..');
const OWNERS = ['editor', ...Object.keys(require('../../../package.json')['node-red'].nodes)];
const read = (...parts) => fs.readFileSync(path.join(ROOT, ...parts), 'utf8');
const both = (owner, file) => ['en-US', 'zh-CN'].map((language) => read('nodes', owner, 'locales', language, file));
const matches = (text, pattern) => [...new Set(text.match(pattern))].sort();

/** Each string's path, with the names that are filled into it. */
function shapeOf(words, prefix = '') {
  if (typeof words === 'string') return [`${prefix} ${matches(words, /\{\w+\}/g)}`];
  return Object.entries(words).flatMap(([key, value]) => shapeOf(value, `${prefix}.${key}`));
}

/** The status of every problem, and every status text, that the source spells out. */
function statusesInSource() {
  const sources = (folder) =>
    fs
      .readdirSync(path.join(ROOT, folder), { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => read(folder, file))
      .join('\n');
  const captured = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
  const [lib, nodes] = ['lib', 'nodes'].map(sources);
  const codes = captured(lib + nodes, /\bcode: '([a-z-]+)'(?!,\s+status:)/g).filter(
    (code) => !FAULT_CODES.includes(code),
  );
  return [
    ...codes.map((code) => code.replaceAll('-', ' ')),
    ...captured(lib, /\bstatus: (.*)/g).flatMap((rest) => captured(rest, /(?<!== )'([a-z][^']* [^']+)'/gi)),
    ...captured(nodes, /\btext: '([a-z][^']*)'/gi),
  ];
}

describe("the editor's words", () => {
  for (const owner of OWNERS) {
    it(`of ${owner} are all there in Chinese`, () => {
      const [english, chinese] = both(owner, 'form.json').map((text) => shapeOf(JSON.parse(text)).sort());
      assert.deepEqual(chinese, english);
      const [help, translated] = both(owner, 'help.md');
      assert.deepEqual(matches(translated, /`[^`]+`/g), matches(help, /`[^`]+`/g));
      assert.equal(translated.split('\n').length, help.split('\n').length);
    });
  }

  it('have a Chinese text for every status that holds no number', () => {
    const texts = [
      ...['offline', 'idle', 'active', 'stopping', 'holding', 'connecting', 'closed'],
      ...['approaching', 'moving', 'paused', 'done'],
      ...FAULT_CODES.map((code) => actuatorStatus({ state: 'tripped', fault: { code } }).text),
      ...Object.values({ ...ERROR_TEXTS, ...LIMIT_TEXTS }),
      ...SERVICE_ACTIONS,
      ...statusesInSource(),
    ];
    assert.ok(texts.includes('port busy') && texts.includes('offline, runs MIT') && texts.includes('recording'));
    const translated = JSON.parse(read('nodes/editor/locales/zh-CN/statuses.json'));
    assert.deepEqual([...new Set(texts.filter((text) => !translated[text]))], [], 'add these to statuses.json');
  });

  it('name every fault code and every error code in the help', () => {
    const help = both('ak-fault-filter', 'help.md')[0] + both('editor', 'help.md')[0];
    const codes = [...FAULT_CODES, ...Object.keys(ERROR_TEXTS)];
    assert.deepEqual(
      codes.filter((code) => !help.includes(`\`${code}\``)),
      [],
    );
  });

  it('are the same in docs/nodes.md as in the English help', () => {
    const { status, stderr } = spawnSync(process.execPath, ['.tools/build-reference.mjs', '--check'], { cwd: ROOT });
    assert.equal(status, 0, String(stderr));
  });
});
