const { existsSync } = require('node:fs');
const path = require('node:path');

const folder = process.env.AK_SAMPLES ?? path.join(__dirname, '../../../shared/samples');

/**
 * The path of a file recorded on real hardware. Those files belong to other projects and are not shipped, so the
 * calling test is skipped without them.
 */
function samplePath(test, name) {
  const file = path.join(folder, name);
  if (!existsSync(file)) test.skip();
  return file;
}

module.exports = { samplePath };
