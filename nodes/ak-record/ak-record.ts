import type { NodeAPI, NodeStatus } from 'node-red';
import { badInput } from '../../lib/actuator/payload';
import { badConfig, textSetting } from '../../lib/actuator/setting';
import { AkError } from '../../lib/errors';
import type { RemoteActuator } from '../../lib/link/client/remote-actuator';
import type { RemoteConnection } from '../../lib/link/client/remote-connection';
import { parseFilename, parseRecordAction, parseRecordOptions, type RecordKind } from '../../lib/link/record/options';
import { Recording, type Subject } from '../../lib/link/record/recording';
import { defineNode, type Message, type NodeContext, type Send } from '../shared/define';
import { findActuator, workingActuators, workingConnections } from '../shared/registry';
import { connectionOf, Targets } from '../shared/targets';
import { userPath } from '../shared/user-paths';

const DEFAULT_FOLDER = 'ak-recordings/';
const RECORDING: NodeStatus = { fill: 'blue', shape: 'dot', text: 'recording' };
const DROPPING: NodeStatus = { fill: 'red', shape: 'dot', text: 'dropping rows' };
const FAILED: NodeStatus = { fill: 'red', shape: 'ring', text: 'write failed' };

function onlyBus(): RemoteConnection {
  const buses = workingConnections().filter(({ settings }) => settings.kind === 'can');
  if (buses.length !== 1) throw badConfig(`bus is empty, and there are ${buses.length} CAN buses; choose one`);
  return buses[0];
}

/** Checks the node's settings, and returns the function that says what a start message is to record. */
function subjects(context: NodeContext, what: RecordKind): (message: Message) => Subject {
  if (what === 'frames') {
    const bus = textSetting(context.settings, 'bus') === undefined ? undefined : connectionOf(context, 'bus');
    return () => ({ what, bus: bus ?? onlyBus() });
  }
  const { fixed } = new Targets(context);
  return ({ actuator = '' }) => {
    const chosen = (name: unknown): RemoteActuator => findActuator(name, 'msg.actuator');
    const actuators = fixed ? [fixed] : actuator === '' ? workingActuators() : [actuator].flat().map(chosen);
    if (actuators.length === 0) throw badConfig('there is no actuator to record; add an ak-actuator');
    return { what, actuators: [...new Set(actuators)] };
  };
}

interface Running {
  recording: Recording;
  /** The message that is answered when it ends: the last to ask for a start or a stop. */
  message: Message;
  send: Send;
  /** Resolves once its end has been reported. */
  reported?: Promise<void>;
}

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-record', (context) => {
    const { node, status } = context;
    const { what, path = DEFAULT_FOLDER } = parseRecordOptions(context.settings);
    const subjectOf = subjects(context, what);
    let latest: Running | undefined;
    const unreported = new Set<Promise<void>>();

    const stopForDeploy = (): void => latest?.recording.stop(true);
    RED.events.on('flows:stopping', stopForDeploy);
    context.onClose(() => {
      RED.events.removeListener('flows:stopping', stopForDeploy);
      stopForDeploy();
      return Promise.all(unreported);
    });

    const report = async (running: Running): Promise<void> => {
      const opened = await running.recording.opened.then(
        () => true,
        () => false,
      );
      const { failure, ...summary } = await running.recording.finished;
      const { rows, dropped } = summary;
      if (latest === running) {
        latest = undefined;
        status.show(failure ? FAILED : { fill: dropped > 0 ? 'yellow' : 'green', shape: 'dot', text: `${rows} rows` });
      }
      // The start message has failed with the reason.
      if (!opened) return;
      const message = { ...running.message, payload: { recording: false, ...summary }, filename: summary.path };
      if (failure || dropped > 0) {
        const cause = failure?.message ?? `${summary.path} has gaps`;
        const error = new AkError(failure?.code ?? 'AK_LIMIT', `${cause}. Rows written: ${rows}; dropped: ${dropped}`);
        node.error(error, RED.util.cloneMessage(message));
      }
      running.send(message);
    };

    const start = async (message: Message, send: Send): Promise<void> => {
      if (latest && !latest.recording.ending) {
        throw badInput(`it is recording to ${latest.recording.path} already; send "stop" first`);
      }
      if (unreported.size > 1) throw new AkError('AK_LIMIT', 'earlier recordings are still being closed; try again');
      const destination = userPath(RED, parseFilename(message.filename) ?? path);
      const recording = new Recording(subjectOf(message), destination, (error) => {
        status.show(DROPPING);
        node.error(error, { ...message });
      });
      const running: Running = (latest = { recording, message, send });
      const reported = (running.reported = report(running).finally(() => unreported.delete(reported)));
      unreported.add(reported);
      await recording.opened;
      if (latest === running) status.show(RECORDING);
      send({
        ...message,
        payload: { recording: true, path: recording.path, rows: 0, dropped: 0, bytes: 0, duration: 0 },
      });
    };

    return (message, send) => {
      if (parseRecordAction(message.payload) === 'start') return start(message, send);
      // A stop button that is wired to everything must not fail on a recorder that was never started.
      if (!latest || latest.recording.ending) return latest?.reported;
      Object.assign(latest, { message, send });
      latest.recording.stop();
      return latest.reported;
    };
  });
