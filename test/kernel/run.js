// Runs test/kernel/*.test.js, or the files given, against a real kernel's CAN stack: this machine's if it has one and
// we are root, otherwise a guest's. Other arguments go to mocha. Set AK_GUEST=1 to use the guest regardless.
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { runInGuest } = require('./guest');

const root = path.join(__dirname, '../..');
const given = process.argv.slice(2);
const files = given.some((argument) => argument.endsWith('.js')) ? [] : ['test/kernel/*.test.js'];
const mocha = [process.execPath, require.resolve('mocha/bin/mocha.js'), '--timeout', '120000', ...files, ...given];

function canMakeInterfaces() {
  const name = `akprobe${process.pid}`;
  if (spawnSync('ip', ['link', 'add', name, 'type', 'vcan']).status !== 0) return false;
  spawnSync('ip', ['link', 'delete', name]);
  return true;
}

if (!process.env.AK_GUEST && canMakeInterfaces()) {
  process.exitCode = spawnSync(mocha[0], mocha.slice(1), { cwd: root, stdio: 'inherit' }).status ?? 1;
} else {
  process.exitCode = runInGuest(mocha, root);
}
