const { parseActuator } = require('../../dist/lib/actuator/settings');
const { readScript } = require('../../dist/lib/files/motion-payload');
const { parseMotionSettings } = require('../../dist/lib/motion/options');
const { planScript, withApproach } = require('../../dist/lib/motion/plan');
const { atRest } = require('../../dist/lib/motion/curve');

const DEGREE = Math.PI / 180;
const RPM = Math.PI / 30;

function actuator(name, settings = {}) {
  return parseActuator({ id: name, name, model: 'AK80-9', canId: 1, ...settings });
}

/** Runs sliced work to its end at once. */
function finish(work) {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** Reads a payload for these actuators, the first of which is the node's own. */
function read(payload, actuators = [actuator('joint')], roster = {}) {
  return finish(readScript(payload, { all: actuators, own: actuators[0], ...roster }));
}

/** The courses that a payload gives, from rest at `from` rad. */
function plan(payload, { actuators, from = 0, reach = { min: -600, max: 600 }, ...settings } = {}) {
  const script = read(payload, actuators);
  const state = typeof from === 'number' ? atRest(from) : from;
  const stances = script.actuators.map(() => ({ position: state.position, reach }));
  return withApproach(
    finish(planScript(script, stances, parseMotionSettings(settings))),
    stances.map(() => state),
  );
}

/** CSV with `rows` rows, `step` seconds apart, whose other cells `cells(time)` gives. */
function csv(header, rows, step, cells) {
  const lines = Array.from({ length: rows }, (_, row) => [(row * step).toFixed(6), cells(row * step, row)].flat());
  return [header, ...lines].join('\n');
}

module.exports = { DEGREE, RPM, actuator, csv, finish, plan, read };
