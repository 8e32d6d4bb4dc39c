import type { NodeAPI } from 'node-red';
import { parseTtl } from '../../lib/actuator/payload';
import { systemClock } from '../../lib/clock';
import { AkError } from '../../lib/errors';
import { readControl } from '../../lib/files/motion-payload';
import { Conductor } from '../../lib/link/motion/conductor';
import { parseMotionOverrides, parseMotionSettings } from '../../lib/motion/options';
import { attempt, defineNode } from '../shared/define';
import { findActuator, workingActuators } from '../shared/registry';
import { Targets } from '../shared/targets';
import { Cast } from './cast';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-motion', (context) => {
    const { node, settings } = context;
    const targets = new Targets(context);
    parseMotionSettings(settings);
    const cast = new Cast(context, targets);
    const conductor = new Conductor(systemClock);
    context.onClose(() => conductor.close(workingActuators()));

    return async (message, send) => {
      const all = workingActuators();
      const name = message.actuator ?? '';
      const byName = !targets.fixed && name !== '';
      const own = byName ? attempt(() => findActuator(name, 'msg.actuator')) : targets.fixed;
      const control = readControl(message.payload, () => ({ all: all.map(({ config }) => config) }));
      if (own instanceof AkError) {
        if (control !== 'stop') throw own;
        // A misspelt name must not be the reason why a motor keeps running.
        await conductor.control(control, all);
        throw new AkError(own.code, `${own.message}. All of this node's motions were stopped`);
      }
      if (control) return conductor.control(control, all, own, byName);

      const outcome = await conductor.run({
        payload: message.payload,
        options: parseMotionOverrides(settings, message),
        ttl: parseTtl(message.ttl),
        all,
        own,
        open: (joints) => cast.show(all.filter((actuator) => joints.includes(actuator))),
        warn: (warning) => node.warn(warning),
        report: (payload) => {
          cast.report(payload.state);
          send([null, RED.util.cloneMessage({ ...message, payload })]);
        },
      });
      if (outcome === 'done') send([message, null]);
    };
  });
