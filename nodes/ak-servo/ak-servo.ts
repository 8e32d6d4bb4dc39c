import type { NodeAPI } from 'node-red';
import { parseServoOptions, parseServoPayload } from '../../lib/actuator/servo-command';
import { commandHandler } from '../shared/commanding';
import { defineNode } from '../shared/define';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-servo', (context) =>
    commandHandler(context, { parseOptions: parseServoOptions, parsePayload: parseServoPayload }),
  );
