const { usageOf } = require('./scene');

const DEPLOY_KINDS = ['full', 'flows', 'nodes', 'reload'];

/** What Node-RED and its link processes hold now. */
function footprint({ red }) {
  const links = red.linkPids().map(usageOf);
  const sum = (key) => links.reduce((total, link) => total + link[key], 0);
  const { memory, descriptors } = usageOf(red.child.pid);
  return { memory, descriptors, links: links.length, linkMemory: sum('memory'), linkDescriptors: sum('descriptors') };
}

/** Deploys while every shaft turns, each kind in turn. Partial deploys change a command node, an actuator or the bus. */
async function deployUnderTraffic(scene, count, afterEach) {
  const types = [/^ak-(servo|mit)$/, /^ak-actuator$/, /^ak-(can-bus|rlink)$/];
  const revisions = types.map(() => 0);
  const revise = ({ type }) => ({ info: String(revisions[types.findIndex((pattern) => pattern.test(type))]) });
  await scene.spin();
  for (let done = 0; done < count; done++) {
    const kind = DEPLOY_KINDS[done % DEPLOY_KINDS.length];
    if (kind !== 'reload') revisions[done % types.length]++;
    await scene.red.deploy(scene.flow(revise), kind);
    await scene.assertStopped();
    const { log } = scene.red;
    await scene.spin();
    await afterEach(done + 1, log);
  }
}

module.exports = { DEPLOY_KINDS, deployUnderTraffic, footprint };
