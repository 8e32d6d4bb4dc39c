const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');

const ROOT = path.join(__dirname, '../..');
const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');

/** Each node type's built editor page, and what that page registers, by type. */
function editorDefinitions() {
  const registered = {};
  const anything = new Proxy(() => {}, { get: () => anything, apply: () => anything });
  const nodes = { registerType: (type, definition) => (registered[type] = definition) };
  const window = vm.createContext({
    $: anything,
    document: anything,
    RED: new Proxy({ nodes }, { get: (RED, key) => RED[key] ?? anything }),
  });
  window.window = window;
  vm.runInContext(read('resources/editor.js'), window);
  const pages = Object.entries(JSON.parse(read('package.json'))['node-red'].nodes).map(([type, runtime]) => {
    const html = read(runtime.replace(/js$/, 'html'));
    vm.runInContext(/text\/javascript">(.*?)<\/script>/s.exec(html)[1], window);
    return [type, { html, definition: registered[type] }];
  });
  return Object.fromEntries(pages);
}

module.exports = { editorDefinitions };
