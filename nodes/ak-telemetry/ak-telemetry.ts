import type { NodeAPI } from 'node-red';
import { parseTelemetryOptions } from '../../lib/actuator/telemetry-options';
import { streamTelemetry } from '../../lib/link/client/telemetry-stream';
import { defineNode } from '../shared/define';
import { Targets } from '../shared/targets';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-telemetry', (context) => {
    const options = parseTelemetryOptions(context.settings);
    const targets = new Targets(context).open();
    targets.each((actuator) =>
      streamTelemetry(actuator, options, (payload) => context.node.send({ topic: actuator.config.name, payload })),
    );
  });
