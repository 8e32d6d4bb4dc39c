// Writes docs/nodes.md from the English help, so that the two cannot differ. With --check, only says if it is stale.
import { readFileSync, writeFileSync } from 'node:fs';

const PAGE = 'docs/nodes.md';
const read = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
const helpOf = (owner) => read(`nodes/${owner}/locales/en-US/help.md`);
const types = Object.keys(JSON.parse(read('package.json'))['node-red'].nodes);

/** Node-RED's own syntax for message properties, where italics mean optional, becomes a list. */
function plainMarkdown(help) {
  return help.replace(/^: ([*_]?)([A-Za-z.]+)\1 \((.+?)\) : /gm, (_, optional, name, kinds) => {
    return `- \`msg.${name}\` (${optional ? 'optional ' : ''}${kinds.replaceAll(' | ', ' or ')}): `;
  });
}

const page = `<!-- Made from nodes/*/locales/en-US/help.md. Edit those, then run: node .tools/build-reference.mjs -->

# Nodes

Every node's settings and messages. The editor shows the same text as each node's help, in English or Simplified Chinese. A setting is given by its label in the form and its key in the flow file.

There is more on [motion](motion.md), [R-link service](rlink.md), [recording](recording.md) and [troubleshooting](troubleshooting.md).

| Node | What it does |
| --- | --- |
${types.map((type) => `| [\`${type}\`](#${type}) | ${helpOf(type).split('\n')[0]} |`).join('\n')}

${helpOf('editor').replace(/^### /gm, '## ')}
${types.map((type) => `## ${type}\n\n${plainMarkdown(helpOf(type))}`).join('\n')}`;

if (!process.argv.includes('--check')) {
  writeFileSync(PAGE, page);
} else if (read(PAGE) !== page) {
  console.error(`${PAGE} is out of date. Run: node .tools/build-reference.mjs`);
  process.exitCode = 1;
}
