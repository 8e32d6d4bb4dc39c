import type { ActuatorConfig } from '../actuator/config';
import { sleep, type Clock } from '../clock';
import { BROADCAST_ID } from '../codec/fields';
import type { Problem } from '../errors';
import { duplicateId, findConflicts } from './conflicts';
import { describeDrive, type FoundDrive } from './found';
import { NOT_PROBED, probe, type ProbeResult, type ProbeTarget } from './probe';
import { explainEmptyBus, sightingOf, unclaimedMutes, uploadOff, type BusFacts } from './silence';

export interface ScanRequest {
  probe: boolean;
  /** Milliseconds. A bus that has been open for a while has been listened to already, so this can be short. */
  listen?: number;
  /** Probe this id alone. */
  canId?: number;
}

export interface ScanProblem extends Problem {
  canId?: number;
  /** The name of the actuator that it concerns. */
  actuator?: string;
}

export interface ScanResult {
  found: FoundDrive[];
  problems: ScanProblem[];
  probed: boolean;
  /** Heard during the scan; in a replay, since the start of the log. */
  frames: number;
  busErrors: number;
}

export interface ScannedBus extends BusFacts, Pick<ProbeTarget, 'send'> {
  /** Present while the port is not open. */
  readonly portProblem?: Problem;
  readonly openedAt: number;
  diagnose(config: ActuatorConfig): Problem;
}

/** All in ms. Long enough to hear a drive at its slowest status rate, and any controller at work. */
const LISTEN = 1100;
const LONGEST_SCAN = 2600;
const OPENING_POLL = 10;
/** Beyond any adapter's own bound on opening, with the longest settle delay. */
const LONGEST_OPENING = 20_000;

/** `isActive` says whether the actuator on an id may be running. */
export async function scanBus(
  bus: ScannedBus,
  request: ScanRequest,
  clock: Clock,
  isActive: (canId: number) => boolean,
): Promise<ScanResult> {
  const giveUpAt = clock.now() + LONGEST_OPENING;
  while (bus.portProblem?.code === 'connecting' && clock.now() < giveUpAt) await sleep(clock, OPENING_POLL);
  const { evidence, settings } = bus;
  const log = settings.adapter === 'replay';
  const start = clock.now();
  const before = log ? { frames: 0, busErrors: 0 } : { frames: evidence.frames, busErrors: evidence.busErrors };
  const open = !bus.portProblem;

  // Nothing is sent until it is known who else is on the bus.
  if (open) await sleep(clock, Math.max(0, bus.openedAt + LISTEN - clock.now()));
  const ids = request.canId === undefined ? [...Array(BROADCAST_ID).keys()] : [request.canId];
  const probed = open && request.probe && !settings.listenOnly;
  const isMit = (id: number): boolean =>
    bus.actuators.some(({ canId, firmware }) => canId === id && firmware === 'mit');
  const target: ProbeTarget = {
    evidence,
    send: (frame) => bus.send(frame),
    // A MIT actuator is polled anyway, whenever that is safe.
    isBusy: (id) => isActive(id) || isMit(id),
    hasDriveZero: () => evidence.has(0, 'mit') || (isMit(0) && isActive(0)),
  };
  const probes = probed ? await probe(ids, target, clock, start + LONGEST_SCAN) : NOT_PROBED;
  if (open) await sleep(clock, Math.max(0, start + (request.listen ?? LISTEN) - clock.now()));

  const since = Math.min(start, clock.now() - LISTEN);
  const drives = evidence.drives().filter((drive) => log || (open && (evidence.trace(drive)?.heardAt ?? 0) >= since));
  const result: ScanResult = {
    found: drives.map((drive) => describeDrive(drive, bus)),
    problems: [],
    probed,
    frames: evidence.frames - before.frames,
    busErrors: evidence.busErrors - before.busErrors,
  };
  result.problems = [...driveProblems(bus, result, probes), ...busProblems(bus, result, request, probes)];
  return result;
}

function driveProblems(bus: ScannedBus, { found }: ScanResult, { doubled }: ProbeResult): ScanProblem[] {
  const silent = bus.actuators.filter((config) => {
    const { canId, dialect } = sightingOf(config);
    return !found.some((drive) => drive.canId === canId && drive.firmware === dialect);
  });
  const silences = silent
    .map((config) => ({ ...bus.diagnose(config), canId: config.canId, actuator: config.name }))
    .filter(({ code }) => code !== bus.portProblem?.code);
  const conflicts = found.flatMap(({ canId, firmware, actuator }) => {
    const problems = findConflicts({ canId, dialect: firmware }, bus);
    const twice =
      firmware === 'mit' && (doubled.includes(canId) || found.some((d) => d.canId === canId && d.firmware !== 'mit'));
    if (twice && !problems.some(({ code }) => code === 'duplicate-id')) problems.push(duplicateId(canId));
    return problems.map((problem) => ({ ...problem, canId, ...(actuator !== undefined && { actuator }) }));
  });
  return [...silences, ...conflicts];
}

function busProblems(bus: ScannedBus, result: ScanResult, request: ScanRequest, probes: ProbeResult): Problem[] {
  const { missed, heldBack } = probes;
  const { portProblem, settings, evidence, actuators } = bus;
  const problems = portProblem ? [portProblem] : [];
  problems.push(...unclaimedMutes(bus).map((canId) => uploadOff(canId)));
  if (problems.length === 0 && result.found.length === 0 && actuators.length === 0) {
    const hint = result.probed || settings.listenOnly ? '' : ' MIT drives answer only when probed: scan with probe on.';
    problems.push(explainEmptyBus(bus, 'No drive was heard', hint));
  }
  if (result.busErrors > 0) {
    problems.push({
      code: 'bus-errors',
      message:
        `Bus errors counted: ${result.busErrors}; the last was "${evidence.lastError}". ` +
        'Check the termination, the wiring, that all devices have one bit rate, and that no two drives share an id.',
    });
  }
  if (request.probe && settings.listenOnly && settings.adapter !== 'replay') {
    const message = 'No probe was sent, because listenOnly is on. Turn it off to find MIT drives that nobody commands.';
    problems.push({ code: 'not-probed', message });
  }
  if (heldBack) {
    const message =
      'A MIT drive has id 0, so no other id was probed: older drives reply on id 0, and it would take their replies ' +
      'for commands. Give it another id over the R-link.';
    problems.push({ code: 'not-probed', message });
  }
  if (missed.length > 0) {
    const message =
      `The adapter took too few frames in time, so ids from ${missed[0]} up were not probed. ` +
      'Check that a drive has power, to acknowledge them, or stop the actuators that keep the adapter busy.';
    problems.push({ code: 'not-probed', message });
  }
  return problems;
}
