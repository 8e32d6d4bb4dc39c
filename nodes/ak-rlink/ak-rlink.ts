import type { NodeAPI } from 'node-red';
import { parseRlink } from '../../lib/link/settings';
import { defineConnection } from '../shared/connection-node';

export = (RED: NodeAPI): void => defineConnection(RED, 'ak-rlink', 'the R-link', parseRlink);
