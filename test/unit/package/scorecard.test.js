const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { editorDefinitions } = require('../../support/editor-definitions');
const { exampleNames, readExample } = require('../../support/examples');

const manifest = require('../../../package.json');

describe("the package, by the flow library's scorecard,", () => {
  it('has a licence, a place to report bugs and the keyword', () => {
    assert.equal(manifest.license, 'MIT');
    assert.match(fs.readFileSync(path.join(__dirname, '../../../LICENSE'), 'utf8'), /^MIT License/);
    assert.match(manifest.repository?.url ?? manifest.bugs.url, /https:\/\//);
    assert.ok(manifest.keywords.includes('node-red'));
  });

  it('says which Node and Node-RED it needs', () => {
    assert.deepEqual([manifest.engines.node, manifest['node-red'].version], ['>=20.19', '>=4.0.0']);
  });

  it('has six dependencies at most', () => {
    assert.ok(Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).length <= 6);
  });

  it('registers each type with a literal name and an inline definition, where the library looks for them', () => {
    for (const [type, { html }] of Object.entries(editorDefinitions())) {
      assert.match(html, new RegExp(`RED\\.nodes\\.registerType\\(["']${type}["'], \\{`));
    }
  });

  it('shows every node that is not a config node in an example', () => {
    const shown = new Set(
      exampleNames()
        .flatMap(readExample)
        .map(({ type }) => type),
    );
    const types = Object.entries(editorDefinitions()).filter(([, { definition }]) => definition.category !== 'config');
    assert.equal(types.length, 11);
    assert.deepEqual(
      types.map(([type]) => type).filter((type) => !shown.has(type)),
      [],
    );
  });
});
