import type { NodeAPI } from 'node-red';
import { parseTtl } from '../../lib/actuator/payload';
import { systemClock } from '../../lib/clock';
import { readControl } from '../../lib/files/motion-payload';
import { Conductor } from '../../lib/link/motion/conductor';
import { parseMotionOverrides, parseMotionSettings } from '../../lib/motion/options';
import { defineNode } from '../shared/define';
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
      const byName = !targets.fixed && message.actuator !== undefined;
      const own = byName ? findActuator(message.actuator, 'msg.actuator') : targets.fixed;
      const control = readControl(message.payload, () => ({ all: all.map(({ config }) => config) }));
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
