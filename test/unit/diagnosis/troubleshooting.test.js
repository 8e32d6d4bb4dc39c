const assert = require('node:assert/strict');
const { readdirSync, readFileSync } = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '../../..');
const source = ['lib/diagnosis', 'lib/link', 'lib/transport']
  .flatMap((folder) => readdirSync(path.join(ROOT, folder), { recursive: true }).map((name) => path.join(folder, name)))
  .filter((file) => file.endsWith('.ts'))
  .map((file) => readFileSync(path.join(ROOT, file), 'utf8'))
  .join('\n');
const page = readFileSync(path.join(ROOT, 'docs/troubleshooting.md'), 'utf8');
const captures = (text, pattern) => [...new Set([...text.matchAll(pattern)].map((match) => match[1]))].sort();

describe('docs/troubleshooting.md', () => {
  it('has a row for every problem code, and for no other', () => {
    assert.deepEqual(captures(page, /^\|[^|]*\| `([a-z-]+)` \|/gm), captures(source, /\bcode: '([a-z-]+)'/g));
  });

  it('quotes every status of a silent drive', () => {
    const statuses = captures(source, /'(offline, [^']+)'/g);
    assert.ok(statuses.length > 5);
    for (const status of statuses) assert.ok(status.length < 20 && page.includes(status), status);
  });
});
