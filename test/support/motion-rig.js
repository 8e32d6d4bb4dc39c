const { decodeForceCommand, decodeMitCommand, decodeServoCommand } = require('../../dist/lib/codec');
const { readControl } = require('../../dist/lib/files/motion-payload');
const { linkCalls } = require('../../dist/lib/link/calls');
const { Link } = require('../../dist/lib/link/link');
const { Conductor } = require('../../dist/lib/link/motion/conductor');
const { parseCanBus } = require('../../dist/lib/link/settings');
const { parseMotionOverrides } = require('../../dist/lib/motion/options');
const { DEGREE, actuator } = require('./motion');
const { VirtualClock } = require('./virtual-clock');

/** A real link on the simulator, in this process. Calls reach it `delay` ms after they are made. */
function openLine(clock) {
  const link = new Link(parseCanBus({}), clock, { send() {}, behind: false });
  const calls = linkCalls(link);
  const line = { link, stale: false, delay: 0, frames: [] };
  line.call = async (name, args) => {
    const [at, copy] = [clock.now(), structuredClone(args)];
    if (line.delay > 0) await new Promise((resolve) => clock.at(at + line.delay, resolve));
    return calls[name](copy, { at });
  };
  const send = link.connection.send.bind(link.connection);
  link.connection.send = (frame, urgent) => line.frames.push({ at: clock.now(), frame }) && send(frame, urgent);
  return line;
}

/** The position that a frame pulls toward, in degrees, with the MIT fields if it has them. */
function setpointOf(frame, { canId, firmware, ranges }) {
  const decode = { servo: decodeServoCommand, mit: decodeMitCommand, v3: decodeForceCommand }[firmware];
  const command = decode(frame, ranges);
  if (command?.canId !== canId) return undefined;
  if (firmware === 'servo') return command.mode === 'position-direct' ? { degrees: command.degrees } : undefined;
  return command.kp > 0 ? { ...command, degrees: command.position / DEGREE } : undefined;
}

function openJoint(config, line, clock) {
  const { id } = config;
  line.link.attach(config, {});
  const supervisor = line.link.supervisor(id);
  const joint = {
    config,
    supervisor,
    connection: line,
    requestedAt: -Infinity,
    get status() {
      return supervisor.status();
    },
    // A real clock never reads the same twice.
    beforeRequest: () => void (joint.requestedAt = clock.now() + 1e-6),
    stop: (how) => (joint.beforeRequest(), line.call('stop', { id, how })),
    impose: (conditions) => line.call('simulate', { id, conditions }),
    position: () => supervisor.sample(0).position,
    setpoints: () =>
      line.frames.flatMap(({ at, frame }) =>
        [setpointOf(frame, config)].filter(Boolean).map((fields) => ({ at, ...fields })),
      ),
  };
  return joint;
}

/** `actuators` gives each one's settings by name. Those with the same `bus` share a link. */
async function motionRig(actuators, settings = {}) {
  const clock = new VirtualClock();
  const lines = {};
  const all = Object.entries(actuators).map(([name, { bus = 'a', ...own }], index) =>
    openJoint(actuator(name, { canId: index + 1, ...own }), (lines[bus] ??= openLine(clock)), clock),
  );
  const conductor = new Conductor(clock);

  /** Hands over a message. The result gains `outcome` or `error`, and `endedAt`, when it is over. */
  function send(payload, msg = {}) {
    const result = { reports: [], warnings: [] };
    const control = readControl(payload, () => ({ all: [] }));
    const request = {
      payload,
      all,
      own: all[0],
      ttl: msg.ttl,
      options: parseMotionOverrides(settings, msg),
      open() {},
    };
    const report = (progress) => result.reports.push(progress);
    const warn = (warning) => result.warnings.push(warning);
    (control ? conductor.control(control, all) : conductor.run({ ...request, report, warn })).then(
      (outcome) => Object.assign(result, { outcome, endedAt: clock.now() }),
      (error) => Object.assign(result, { error, endedAt: clock.now() }),
    );
    return result;
  }

  await clock.run(100);
  return { clock, lines, send, conductor, all, ...Object.fromEntries(all.map((joint) => [joint.config.name, joint])) };
}

module.exports = { motionRig };
