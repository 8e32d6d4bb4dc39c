import type { NodeAPI } from 'node-red';
import { ORIGIN_MODES } from '../../lib/actuator/setpoint';
import { choiceSetting } from '../../lib/actuator/setting';
import { defineNode } from '../shared/define';
import { Targets } from '../shared/targets';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-set-origin', (context) => {
    const mode = choiceSetting(context.settings, 'mode', ORIGIN_MODES);
    const targets = new Targets(context).open();
    return async (message, send) => {
      if ((await targets.act(message, (actuator) => actuator.setOrigin(mode))) === 'done') send(message);
    };
  });
