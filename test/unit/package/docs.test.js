const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '../../..');
const docs = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const prose = (file) => fs.readFileSync(file, 'utf8').replace(/^```.*?^```/gms, '');

function anchorsOf(file) {
  const headings = prose(file).match(/(?<=^#+ ).*/gm);
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );
}

describe('the manual', () => {
  for (const page of ['README.md', ...docs.map((name) => `docs/${name}`)]) {
    it(`has no broken link in ${page}`, () => {
      const file = path.join(ROOT, page);
      const links = prose(file).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? [];
      const broken = links.filter((link) => {
        const [name, anchor] = link.split('#');
        const target = name ? path.join(path.dirname(file), name) : file;
        return !fs.existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      });
      assert.deepEqual(broken, []);
    });
  }

  it('lists every page in the README', () => {
    const readme = prose(path.join(ROOT, 'README.md'));
    assert.deepEqual(
      docs.filter((name) => !readme.includes(`(docs/${name})`)),
      [],
    );
  });
});
