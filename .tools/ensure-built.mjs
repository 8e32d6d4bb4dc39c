// Lets `npm start` and `npm test` work on a fresh clone. `npm ci` builds too, through the `prepare` script.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const installed = existsSync('node_modules/typescript');
const { status } = spawnSync(installed ? 'npm run --silent build' : 'npm ci --include=dev', {
  stdio: 'inherit',
  shell: true,
});
process.exit(status ?? 1);
