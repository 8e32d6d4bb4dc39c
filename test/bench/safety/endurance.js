// What Node-RED and its link process hold, early and late in a long run.
const { deployUnderTraffic, footprint } = require('../../support/churn');
const { Scene } = require('../../support/scene');
const { sleep, until } = require('../../support/until');

/** The footprint, with what is left on Node-RED's heap after a full collection. */
async function measure(scene) {
  const answer = scene.red.next('heap');
  scene.red.child.send({ measureHeap: true });
  const { heap } = await answer;
  return { ...footprint(scene), heap };
}

const env = { NODE_OPTIONS: `--require ${JSON.stringify(require.resolve('./heap'))}` };
const inScene = (work) => Scene.during(['slcan'], { env }, work);

/** The first figures are from a fifth of the way in, when the compiler and the allocator have settled. */
function deploys(count) {
  return inScene(async (scene) => {
    const points = [];
    const early = Math.ceil(count / 5);
    await deployUnderTraffic(scene, count, async (done) => {
      if (done === early || done === count) points.push(await measure(scene));
    });
    return { title: `Deploy ${early} → ${count}`, points };
  });
}

/** Twenty commands a second to each drive, with their telemetry, and an emergency stop and a reset every 30 s. */
function soak(minutes) {
  return inScene(async (scene) => {
    const started = Date.now();
    const points = [];
    await scene.spin();
    for (const share of [0.2, 1]) {
      for (let step = 1; Date.now() - started < share * minutes * 60_000; step++) {
        scene.command(100 * Math.sin(step / 20));
        await sleep(50);
        if (step % 600 > 0) continue;
        await scene.all((axis) => scene.sample(axis).state === 'active');
        await scene.red.ask('emergency', {}, 'stopped');
        await scene.spin();
      }
      points.push(await measure(scene));
    }
    return { title: `Soak, minute ${minutes / 5} → ${minutes}`, points };
  });
}

function flood(seconds) {
  return inScene(async (scene) => {
    const points = [];
    let rate;
    for (const share of [0.2, 0.8]) {
      await scene.spin();
      const count = 50_000 * seconds * share;
      scene.red.send('flood', { payload: count, last: -30 });
      const { payload: ms } = await until(() => scene.red.messages('flooded')[0], 'the flood', seconds * 20_000);
      await until(() => scene.axes[0].drive.velocity < -3, 'the newest command to win');
      rate = Math.round(count / ms) * 1000;
      points.push(await measure(scene));
    }
    const number = (value) => value.toLocaleString('en');
    return {
      title: `Command ${number(10_000 * seconds)} → ${number(50_000 * seconds)}, at ${number(rate)} a second`,
      points,
    };
  });
}

module.exports = { deploys, soak, flood };
