// Builds each node's editor page into dist/.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { buildSync } from 'esbuild';

const { nodes } = JSON.parse(readFileSync('package.json', 'utf8'))['node-red'];
for (const [type, runtime] of Object.entries(nodes)) {
  const [script] = buildSync({ entryPoints: [`nodes/${type}/editor.ts`], bundle: true, write: false }).outputFiles;
  const form = readFileSync(`nodes/${type}/form.html`, 'utf8');
  mkdirSync(dirname(runtime), { recursive: true });
  writeFileSync(
    runtime.replace(/\.js$/, '.html'),
    `<script type="text/html" data-template-name="${type}">\n${form}</script>\n<script type="text/javascript">\n${script.text}</script>\n`,
  );
}
