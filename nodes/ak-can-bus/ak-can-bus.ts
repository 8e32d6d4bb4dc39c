import type { NodeAPI } from 'node-red';
import { defineConnection } from '../shared/connection-node';
import { parseBusIn } from '../shared/user-paths';

export = (RED: NodeAPI): void =>
  defineConnection(RED, 'ak-can-bus', 'the CAN bus', (settings) => parseBusIn(RED, settings));
