import type { Gains } from '../../actuator/setpoint';
import { throwIf } from '../../control/admission';
import type { Supervisor } from '../../control/supervisor';
import type { Clock } from '../../clock';
import { AkError } from '../../errors';
import type { Reach } from '../../motion/check';

/** Where an actuator's next path has to begin, as of the time `at` on the clock. */
export interface Location {
  at: number;
  position: number;
  velocity: number;
}

/** In rad: beyond any drive's range, and how closely the end of that range is found. */
const FAR = 1e6;
const RESOLUTION = 1e-7;

const reaches = new WeakMap<Supervisor, Reach>();

/** Waits for feedback as a command does, and moves nothing. Undefined when another request took its place. */
export function locate(supervisor: Supervisor, clock: Clock, issuedAt: number): Promise<Location | undefined> {
  return new Promise((resolve, reject) =>
    supervisor.locate(issuedAt, (result) => {
      if (result instanceof AkError) reject(result);
      else resolve(typeof result === 'string' ? undefined : { at: clock.now(), ...result });
    }),
  );
}

/** The same without waiting: throws unless the actuator can follow a path this instant. */
export function locateNow(supervisor: Supervisor, now: number): Location {
  const { state, problem } = supervisor.status();
  let result: Parameters<Parameters<Supervisor['locate']>[1]>[0] | undefined;
  if (state !== 'offline') supervisor.locate(now, (answer) => (result = answer));
  if (result instanceof AkError) throw result;
  if (typeof result !== 'object') throw new AkError('AK_OFFLINE', `no feedback. ${problem?.message ?? ''}`.trim());
  return { at: now, ...result };
}

/** The positions that the driver takes, which depend on the firmware, the connection, the origin and `invert`. */
export function reachOf(supervisor: Supervisor, from: number, gains?: Gains): Reach {
  throwIf(supervisor.pathRefusal(from, gains));
  const takes = (position: number): boolean => !supervisor.pathRefusal(position, gains);
  const end = (sign: number, known?: number): number => {
    if (known !== undefined && takes(known) && !takes(known + sign * RESOLUTION)) return known;
    let [inside, outside] = [from, sign * FAR];
    while (Math.abs(outside - inside) > RESOLUTION) {
      const middle = (inside + outside) / 2;
      if (takes(middle)) inside = middle;
      else outside = middle;
    }
    return inside;
  };
  const known = reaches.get(supervisor);
  const reach = { min: end(-1, known?.min), max: end(1, known?.max) };
  reaches.set(supervisor, reach);
  return reach;
}
