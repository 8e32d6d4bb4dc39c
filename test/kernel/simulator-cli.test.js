const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { until } = require('../support/until');
const { createVcan } = require('./vcan');

describe('the ak-simulator command on vcan', () => {
  it('answers cansend with a servo and a MIT drive, and ends cleanly', async () => {
    const vcan = await createVcan();
    const args = ['--socketcan', vcan.name, '--drive', '1:AK80-9:servo:timeout=0', '--drive', '2:AK80-9:mit'];
    const cli = require.resolve('../../dist/lib/simulator/cli');
    const child = spawn(process.execPath, [cli, ...args], { stdio: ['ignore', 'ignore', 'inherit'] });
    const closed = once(child, 'close');
    const hears = (text) => until(() => vcan.frames.some((frame) => frame.startsWith(text)), text, 60000);
    try {
      await hears('00002C01#FAFBFCFD');
      await vcan.send(['00000401#000DBBA0', '002#FFFFFFFFFFFFFFFC']);
      await hears('00002901#03840000');
      await hears('002#027FFF7FF7FF4100');
    } finally {
      child.kill();
      await closed;
      await vcan.close();
    }
    assert.equal(child.exitCode, 0);
  });
});
