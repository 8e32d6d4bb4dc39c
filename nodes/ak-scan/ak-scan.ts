import type { NodeAPI, NodeStatus } from 'node-red';
import { parseScanOptions, probeOverride } from '../../lib/diagnosis/scan-options';
import { defineNode, named } from '../shared/define';
import { scanConnection, type Findings } from '../shared/find-drives';
import { problemStatus } from '../shared/status';
import { connectionOf } from '../shared/targets';

function findingsStatus({ found, problems }: Findings): NodeStatus {
  if (found.length === 0) return { fill: 'red', shape: 'ring', text: 'none found' };
  if (problems.length === 0) return { fill: 'green', shape: 'dot', text: `${found.length} found` };
  const text = `${found.length} found, ${problems.length} ${problems.length === 1 ? 'problem' : 'problems'}`;
  return { fill: 'yellow', shape: 'dot', text: text.length < 20 ? text : `${found.length} found, problems` };
}

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-scan', (context) => {
    const { status } = context;
    const options = parseScanOptions(context.settings);
    const connection = connectionOf(context, options.via);
    context.onClose(connection.use());

    return async (message, send) => {
      const probe = probeOverride(message) ?? options.probe;
      status.show({ fill: 'blue', shape: 'ring', text: 'scanning' });
      const findings = await scanConnection(connection, { probe }).catch((error: unknown) => {
        status.show({});
        throw named(connection.name, error);
      });
      const { state } = connection;
      const portDown = state.name === 'down' && findings.found.length === 0;
      status.show(portDown ? problemStatus(state.problem) : findingsStatus(findings));
      send({ ...message, payload: findings });
    };
  });
