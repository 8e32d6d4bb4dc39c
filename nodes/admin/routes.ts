import type { NodeAPI } from 'node-red';
import { badInput, isFields } from '../../lib/actuator/payload';
import type { Sample } from '../../lib/actuator/sample';
import type { RawSettings } from '../../lib/actuator/setting';
import { AkError, messageOf } from '../../lib/errors';
import { listCanInterfaces, listSerialPorts } from '../../lib/transport/list';
import { findDrives, type Findings, type FindRequest } from '../shared/find-drives';
import { workingActuators } from '../shared/registry';
import { ADMIN_PATH } from './paths';

/** What a deployed actuator's drive says now. */
export interface ReadOut {
  canId: number;
  /** Absent while nothing uses its connection. */
  sample?: Sample;
}

/** The part of Express's request that the routes read. */
interface Request {
  params: Record<string, unknown>;
  body: unknown;
  is(type: string): unknown;
}

/** Opens no port and sends nothing: it only asks a link that is running already. */
async function readOut(id: unknown): Promise<ReadOut | null> {
  const actuator = workingActuators().find(({ config }) => config.id === id);
  if (!actuator) return null;
  const { config, connection } = actuator;
  const sample = await connection.call('sample', { id: config.id }).catch(() => undefined);
  return { canId: config.canId, sample };
}

/** Replaces each `${NAME}`, as a deploy would. A deployed node also sees the variables of its flow. */
function withVariables(RED: NodeAPI, settings: RawSettings): RawSettings {
  const node = RED.nodes.getNode(String(settings.id));
  const resolve = (value: unknown): unknown => {
    const name = typeof value === 'string' ? /^\$\{(.+)\}$/.exec(value)?.[1] : undefined;
    const set: unknown = name === undefined ? '' : RED.util.evaluateNodeProperty(name, 'env', node, {});
    return set === '' ? value : set;
  };
  return Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, resolve(value)]));
}

function find(RED: NodeAPI, request: Request): Promise<Findings> {
  // A page on another site can post a form to Node-RED, but not JSON.
  const body = request.is('json') ? request.body : undefined;
  if (!isFields(body) || !isFields(body.settings) || (body.kind !== 'can' && body.kind !== 'rlink')) {
    throw badInput('send JSON with a kind, "can" or "rlink", and the settings of the connection');
  }
  return findDrives(RED, { ...(body as unknown as FindRequest), settings: withVariables(RED, body.settings) });
}

/** What the forms ask of the runtime. None of it can move a motor. */
export function registerAdminRoutes(RED: NodeAPI): void {
  const route = (method: 'get' | 'post', path: string, answer: (request: Request) => Promise<unknown>): void => {
    // Opening a port and sending on it is for those who could deploy a flow that does.
    const permission = RED.auth.needsPermission(method === 'get' ? 'flows.read' : 'flows.write');
    RED.httpAdmin[method](`/${ADMIN_PATH}/${path}`, permission, (request, response) => {
      new Promise((resolve) => resolve(answer(request))).then(
        (result) => response.json(result),
        (error: unknown) => {
          const code = error instanceof AkError ? error.code : undefined;
          response.status(code ? 400 : 500).json({ code, message: messageOf(error) });
        },
      );
    });
  };
  route('get', 'serial-ports', () => listSerialPorts());
  route('get', 'can-interfaces', () => listCanInterfaces());
  route('get', 'actuators/:id', ({ params }) => readOut(params.id));
  route('post', 'find', (request) => find(RED, request));
}
