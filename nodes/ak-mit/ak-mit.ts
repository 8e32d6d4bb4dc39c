import type { NodeAPI } from 'node-red';
import { parseMitOptions, parseMitPayload } from '../../lib/actuator/mit-command';
import { commandHandler } from '../shared/commanding';
import { defineNode } from '../shared/define';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-mit', (context) =>
    commandHandler(context, { parseOptions: parseMitOptions, parsePayload: parseMitPayload }),
  );
