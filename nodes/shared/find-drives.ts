import { once } from 'node:events';
import type { NodeAPI } from 'node-red';
import { badInput } from '../../lib/actuator/payload';
import { quote } from '../../lib/actuator/quantity';
import type { RawSettings } from '../../lib/actuator/setting';
import type { ScanProblem, ScanRequest, ScanResult } from '../../lib/diagnosis/scan';
import { AkError } from '../../lib/errors';
import { isBetweenLinks } from '../../lib/link/client/between-links';
import { portIdentity } from '../../lib/link/client/claims';
import { RemoteConnection } from '../../lib/link/client/remote-connection';
import type { RlinkScan } from '../../lib/link/rlink/scan';
import { isSimulated, parseRlink, type LinkSettings } from '../../lib/link/settings';
import { connectionNodes } from './registry';
import { parseBusIn } from './user-paths';

export type Findings = ScanResult | RlinkScan;

export interface FindRequest extends Partial<ScanRequest> {
  kind: 'can' | 'rlink';
  /** Of an `ak-can-bus` or `ak-rlink`, deployed or not. */
  settings: RawSettings;
}

/** In ms. */
const LONGEST_LISTEN = 2000;
/** A connection opened for the editor stays this long, for a read-out that keeps asking. */
const LINGER = 3000;

let passing: { connection: RemoteConnection; users: number; timer?: NodeJS.Timeout; forget: () => void } | undefined;
let closing: Promise<unknown> = Promise.resolve();

/** What is on a connection, and what is wrong with it. */
export async function scanConnection(
  connection: RemoteConnection,
  request: ScanRequest & { standIn?: boolean },
): Promise<Findings> {
  const release = connection.use();
  try {
    while (isBetweenLinks(connection)) await once(connection, 'state');
    // Opening ends within a bound, one way or the other.
    if (connection.state.name === 'connecting') await once(connection, 'state');
    const { state } = connection;
    if (!connection.linked && state.name === 'down') {
      return { found: [], problems: [state.problem], probed: false, frames: 0, busErrors: 0 };
    }
    const findings = await (connection.settings.kind === 'can'
      ? connection.call('scan', request)
      : connection.call('rlinkScan', { probe: request.probe }));
    const warnings: ScanProblem[] = await connection.call('warnings', undefined);
    return { ...findings, problems: [...findings.problems, ...warnings] };
  } finally {
    release();
  }
}

/** Scans with a form's settings: through the link that has their port, or else through one opened for the purpose. */
export async function findDrives(RED: NodeAPI, request: FindRequest): Promise<Findings> {
  const scan = { ...checkRequest(request), standIn: true };
  const settings = request.kind === 'rlink' ? parseRlink(request.settings) : parseBusIn(RED, request.settings);
  const deployed = deployedFor(settings, request.settings.id);
  if (deployed) return scanConnection(deployed, scan);

  if (passing && !sameSettings(passing.connection.settings, settings)) void endFinding();
  await closing;
  if (passing && !sameSettings(passing.connection.settings, settings)) {
    throw new AkError('AK_LIMIT', 'another search for drives is running; try again');
  }
  const own = (passing ??= open(RED, settings));
  clearTimeout(own.timer);
  own.users += 1;
  try {
    return await scanConnection(own.connection, scan);
  } finally {
    if (--own.users === 0 && passing === own) own.timer = setTimeout(() => void endFinding(), LINGER);
  }
}

/** Closes the connection that `findDrives` opened, if there is one. Resolves once its port is free. */
export async function endFinding(): Promise<void> {
  if (passing) {
    clearTimeout(passing.timer);
    passing.forget();
    closing = passing.connection.close();
    passing = undefined;
  }
  await closing;
}

function open(RED: NodeAPI, settings: LinkSettings): NonNullable<typeof passing> {
  // What is deployed next may want the port.
  const giveWay = (): void => void endFinding();
  RED.events.on('flows:stopping', giveWay);
  const connection = new RemoteConnection(settings, 'the search for drives');
  connection.use();
  return { connection, users: 0, forget: () => RED.events.removeListener('flows:stopping', giveWay) };
}

function checkRequest({ probe = false, listen, canId }: FindRequest): ScanRequest {
  if (typeof probe !== 'boolean') throw badInput(`probe is ${quote(probe)}; it must be true or false`);
  for (const [key, value, most] of [
    ['listen', listen, LONGEST_LISTEN],
    ['canId', canId, 254],
  ] as const) {
    if (value === undefined || (Number.isInteger(value) && value >= 0 && value <= most)) continue;
    throw badInput(`${key} is ${quote(value)}; it must be a whole number from 0 to ${most}`);
  }
  return { probe, listen, canId };
}

function sameSettings(a: LinkSettings, b: LinkSettings): boolean {
  return JSON.stringify({ ...a, freezeTimeout: 0 }) === JSON.stringify({ ...b, freezeTimeout: 0 });
}

/** Only the link that commands a port's actuators knows which of them are active. */
function deployedFor(settings: LinkSettings, id: unknown): RemoteConnection | undefined {
  const port = portIdentity(settings);
  for (const node of connectionNodes) {
    const { connection } = node;
    if (connection instanceof AkError) continue;
    const same = sameSettings(connection.settings, settings);
    // Its next link process needs the port, and may have a motor to stop.
    const restarting = connection.state.name === 'down' && connection.state.problem.code === 'link-lost';
    const hasPort = connection.linked || restarting;
    if (isSimulated(settings) ? same && node.id === id : same && hasPort) return connection;
    if (!port || !hasPort || portIdentity(connection.settings)?.key !== port.key) continue;
    if (!port.exclusive) return connection;
    throw new AkError(
      'AK_BAD_CONFIG',
      `${connection.name} has ${port.key} open with other settings. Deploy your changes, and then search again`,
    );
  }
  return undefined;
}
