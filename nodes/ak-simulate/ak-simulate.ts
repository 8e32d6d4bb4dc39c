import type { NodeAPI } from 'node-red';
import { parseConditions } from '../../lib/simulator/conditions-payload';
import { defineNode } from '../shared/define';
import { Targets } from '../shared/targets';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-simulate', (context) => {
    const targets = new Targets(context).open();
    return async (message, send) => {
      await targets.act(message, ({ config, connection }) =>
        connection.call('simulate', { id: config.id, conditions: parseConditions(message.payload, config) }),
      );
      send(message);
    };
  });
