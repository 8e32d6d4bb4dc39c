const { setTimeout: sleep } = require('node:timers/promises');

/** Resolves with the first truthy result of `check`. The timeout only bounds a failure; it measures nothing. */
async function until(check, what = String(check), timeout = 20000) {
  const deadline = Date.now() + timeout;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${typeof what === 'function' ? what() : what}`);
    await sleep(10);
  }
}

module.exports = { until, sleep };
