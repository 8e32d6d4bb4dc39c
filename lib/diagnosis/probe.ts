import { commonRanges } from '../actuator/models';
import { NEUTRAL } from '../actuator/setpoint';
import { sleep, type Clock } from '../clock';
import type { CanFrame } from '../codec/frame';
import { encodeMitCommand } from '../codec/mit';
import type { Evidence } from './evidence';

export interface ProbeTarget {
  evidence: Evidence;
  /** Returns false when the port did not take the frame. */
  send(frame: CanFrame): boolean;
  /** Whether the id is that of an actuator which must not be disturbed. */
  isBusy(canId: number): boolean;
  /** Whether a MIT drive is known to have id 0. */
  hasDriveZero(): boolean;
}

export interface ProbeResult {
  /** Ids that the port took no frame for in time. */
  missed: number[];
  /** Ids that answered every frame twice. */
  doubled: number[];
  /** Ids were left out because a MIT drive has id 0. */
  heldBack: boolean;
}

export const NOT_PROBED: ProbeResult = { missed: [], doubled: [], heldBack: false };

/** Zero is the middle of every range, so the neutral frame is the same for all models. */
export const ANY_RANGES = { ...commonRanges('mit'), velocity: 1, torque: 1 };

/** All in ms. A probe and its reply take a quarter of a millisecond of the bus, and 2 ms of a line at 115200 baud. */
const SPACING = 3;
/** Longer than a refused setpoint waits, so that setpoints go first. */
const BACK_OFF = 5;
const REPLY_WAIT = 80;
/** Probes that may go out together, to make up for a late timer. */
const BURST = 3;

/** After another controller's command, in ms. Under the time after which a silent drive is offline. */
const GIVE_WAY = 200;

/**
 * Whether an idle MIT actuator's drive may be sent the neutral command. The manuals warn that the wrong protocol can
 * damage a drive, and a poll would wipe out another controller's command, whose replies serve just as well.
 */
export function mayPoll(canId: number, evidence: Evidence, now: number): boolean {
  const trace = evidence.mit.get(canId);
  if (trace && now - trace.commands.lastAt < GIVE_WAY) return false;
  return !evidence.has(canId, 'servo') || evidence.has(canId, 'mit');
}

/** Sends each id that is free the neutral command, which a MIT drive answers and which asks for no torque. */
export async function probe(ids: number[], target: ProbeTarget, clock: Clock, deadline: number): Promise<ProbeResult> {
  const counts = (canId: number): [asked: number, answered: number] => {
    const trace = target.evidence.mit.get(canId);
    return [trace?.asked ?? 0, trace?.answered ?? 0];
  };
  const before = new Map(ids.map((canId) => [canId, counts(canId)]));
  const since = (canId: number): number[] => counts(canId).map((count, at) => count - (before.get(canId)?.[at] ?? 0));
  const answeredTwice = (canId: number, leastAsked: number): boolean => {
    const [asked, answered] = since(canId);
    return asked >= leastAsked && answered >= 2 * asked && isFree(canId, target);
  };

  const others = ids.filter((canId) => canId !== 0);
  // Whether the others may be probed depends on its answer.
  const missed = ids.includes(0) ? await sendRound([0], target, clock, deadline - 3 * REPLY_WAIT) : [];
  if (others.length > 0) missed.push(...(await sendRound(others, target, clock, deadline - 2 * REPLY_WAIT)));
  const suspects = ids.filter((canId) => answeredTwice(canId, 1));
  // The second reply may have been to an earlier frame.
  if (suspects.length > 0) await sendRound(suspects, target, clock, deadline - REPLY_WAIT);
  const doubled = suspects.filter((canId) => answeredTwice(canId, 2));
  return { missed, doubled, heldBack: others.length > 0 && target.hasDriveZero() };
}

function isFree(canId: number, target: ProbeTarget): boolean {
  const { evidence } = target;
  // Old firmware replies on id 0. A drive there would obey the reply, whose bytes read as a command of full stiffness.
  if (canId !== 0 && target.hasDriveZero()) return false;
  const usedAt = Math.max(
    evidence.mit.get(canId)?.usedAt ?? -Infinity,
    evidence.servo.get(canId)?.commands.lastAt ?? -Infinity,
    evidence.servo.get(canId)?.startedAt ?? -Infinity,
  );
  return !evidence.isRecent(usedAt) && !evidence.has(canId, 'servo') && !target.isBusy(canId);
}

/** Returns the ids that it did not get to. */
async function sendRound(ids: number[], target: ProbeTarget, clock: Clock, deadline: number): Promise<number[]> {
  let next = 0;
  let dueAt = clock.now();
  while (next < ids.length && clock.now() < deadline) {
    if (clock.now() < dueAt) await sleep(clock, dueAt - clock.now());
    // Asked just before sending, since an actuator may have been started since the scan was.
    if (!isFree(ids[next], target)) next += 1;
    else if (target.send(encodeMitCommand(ids[next], NEUTRAL, ANY_RANGES))) {
      next += 1;
      dueAt = Math.max(dueAt, clock.now() - (BURST - 1) * SPACING) + SPACING;
    } else dueAt = clock.now() + BACK_OFF;
  }
  await sleep(clock, REPLY_WAIT);
  return ids.slice(next).filter((canId) => isFree(canId, target));
}
