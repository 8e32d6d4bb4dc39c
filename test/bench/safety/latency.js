// How long the first stop frame takes to reach the far end of the line, where the slowest of three drives counts.
const { systemClock } = require('../../../dist/lib/clock');
const { Scene } = require('../../support/scene');
const { sleep, until } = require('../../support/until');

/** With the default `freezeTimeout`. */
const inScene = (work) => Scene.during(['slcan'], { connection: {} }, work);
const FREEZE_TIMEOUT = 1000;

/** Milliseconds from `act` until each drive has had a brake frame. */
async function timeToStop(scene, act) {
  // So that trials fall anywhere between two setpoints and two heartbeats.
  await sleep(200 + Math.random() * 50);
  const from = systemClock.now();
  act();
  await scene.released();
  const firsts = scene.axes.map(({ frames }) => frames.find(({ kind }) => kind !== 'drive'));
  if (firsts.some(({ kind, at }) => kind !== 'brake' || at < from)) throw new Error(`Stopped early:\n${scene.red.log}`);
  return Math.max(...firsts.map(({ at }) => at)) - from;
}

async function repeat(trials, trial) {
  const times = [];
  while (times.length < trials) times.push(await trial());
  return times;
}

/** A new Node-RED for each trial: either it dies, or its link process, which is restarted later each time. */
const fatal = (end) => (trials) =>
  repeat(trials, () =>
    inScene(async (scene) => {
      await scene.spin();
      return timeToStop(scene, () => end(scene.red));
    }),
  );

const survivable = (trial) => (trials) =>
  inScene((scene) =>
    repeat(trials, async () => {
      await scene.spin();
      return trial(scene);
    }),
  );

const emergencyStop = (scene) => timeToStop(scene, () => scene.red.send('emergency', {}));

/** `times` gives one figure in ms for each trial. `target` is for the statistic named by `judged`. */
const LATENCIES = {
  kill: {
    title: 'SIGKILL to Node-RED',
    trials: 10,
    target: 20,
    judged: 'worst',
    times: fatal((red) => red.child.kill('SIGKILL')),
  },
  interrupt: {
    title: 'Ctrl-C',
    trials: 10,
    target: 20,
    judged: 'worst',
    times: fatal((red) => process.kill(-red.child.pid, 'SIGINT')),
  },
  stop: { title: 'A message to `ak-stop`', trials: 50, target: 5, judged: 'median', times: survivable(emergencyStop) },
  flood: {
    title: 'The same, during a flood of commands',
    trials: 30,
    target: 5,
    judged: 'median',
    times: survivable(async (scene) => {
      scene.red.send('flood', { payload: 25_000 });
      const time = await emergencyStop(scene);
      await until(() => scene.red.messages('flooded').length > 0);
      return time;
    }),
  },
  freeze: {
    title: 'A freeze, counted from `freezeTimeout`',
    trials: 10,
    target: 50,
    judged: 'worst',
    times: survivable(async (scene) => {
      const time = await timeToStop(scene, () => scene.red.send('freeze', { payload: FREEZE_TIMEOUT + 500 }));
      await until(() => scene.red.messages('thawed').length > 0);
      await sleep(300);
      return time - FREEZE_TIMEOUT;
    }),
  },
  link: {
    title: 'SIGKILL to the link process',
    trials: 5,
    times: fatal((red) => process.kill(red.linkPids()[0], 'SIGKILL')),
  },
};

module.exports = { LATENCIES };
