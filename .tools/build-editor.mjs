// Builds what the Node-RED editor loads. Each node's page, catalogues, help and icon go beside its compiled runtime,
// where Node-RED looks for them. The code that the pages share goes into resources/, which Node-RED serves.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';

const SHARED = 'cubemarsAkEditor';
const OPTIONS = { bundle: true, target: 'es2022', charset: 'utf8', loader: { '.css': 'text' }, write: false };

const read = (path) => readFileSync(path, 'utf8');
const readJson = (path) => JSON.parse(read(path));
const manifest = readJson('package.json');

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

function merge(shared, own) {
  if (typeof shared !== 'object' || typeof own !== 'object') return own ?? shared;
  return Object.fromEntries(Object.keys({ ...shared, ...own }).map((key) => [key, merge(shared[key], own[key])]));
}

/** A page's import of '../editor' becomes the one shared script. */
const useShared = {
  name: 'shared',
  setup(builder) {
    builder.onResolve({ filter: /^\.\.\/editor$/ }, () => ({ path: SHARED, namespace: 'shared' }));
    builder.onLoad({ filter: /./, namespace: 'shared' }, () => ({ contents: `module.exports = window.${SHARED};` }));
  },
};

async function buildShared() {
  const entry = { entryPoints: ['nodes/editor/index.ts'], globalName: SHARED, minify: true };
  const [script] = (await build({ ...OPTIONS, ...entry })).outputFiles;
  // Every page loads it, since any of the nodes can be disabled. Only the first runs it.
  write('resources/editor.js', `if (!window.${SHARED}) {\n${script.text}}\n`);
}

async function buildNode(type, runtime) {
  const folder = dirname(runtime);
  const entry = { entryPoints: [`nodes/${type}/editor.ts`], plugins: [useShared] };
  const [script] = (await build({ ...OPTIONS, ...entry })).outputFiles;
  write(
    `${folder}/${type}.html`,
    `<script type="text/html" data-template-name="${type}"></script>
<script src="resources/${manifest.name}/editor.js"></script>
<script type="text/javascript">\n${script.text}</script>\n`,
  );

  mkdirSync(`${folder}/icons`, { recursive: true });
  copyFileSync(`icons/${type}.svg`, `${folder}/icons/${type}.svg`);

  for (const language of readdirSync('nodes/editor/locales')) {
    const [shared, own] = ['editor', type].map((owner) => `nodes/${owner}/locales/${language}`);
    // Node-RED looks a status text up as a key at the top of the node's catalogue.
    const statuses = language === 'en-US' ? {} : readJson(`${shared}/statuses.json`);
    const form = merge(readJson(`${shared}/form.json`), readJson(`${own}/form.json`));
    write(`${folder}/locales/${language}/${type}.json`, JSON.stringify({ ...statuses, form }));
    const help = `${read(`${own}/help.md`)}\n${read(`${shared}/help.md`)}`;
    write(
      `${folder}/locales/${language}/${type}.html`,
      `<script type="text/markdown" data-help-name="${type}">\n${help}</script>\n`,
    );
  }
}

await Promise.all([buildShared(), ...Object.entries(manifest['node-red'].nodes).map((node) => buildNode(...node))]);
