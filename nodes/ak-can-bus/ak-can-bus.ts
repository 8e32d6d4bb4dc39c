import type { NodeAPI } from 'node-red';
import { parseCanBus } from '../../lib/link/settings';
import { defineConnection } from '../shared/connection-node';

export = (RED: NodeAPI): void => defineConnection(RED, 'ak-can-bus', 'the CAN bus', parseCanBus);
