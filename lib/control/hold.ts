import { defaultMoveSpeed } from '../actuator/defaults';
import { DEGREE } from '../actuator/quantity';
import { NEUTRAL, targetOf, type Gains, type Output } from '../actuator/setpoint';
import { holdingGains, standstill } from './braking';
import { Envelope } from './envelope';
import type { Source } from './job';
import type { Rig } from './run';

/** A joint at rest this near its target is held at that target, so that its load does not sag twice. */
const NEAR = { servo: 1 * DEGREE, mit: 5 * DEGREE };

/** The command in force, if all that it does is keep the shaft where it is. */
export function alreadyHolding(source: Source, { feedback, shaper }: Rig): Source | undefined {
  if (!('setpoint' in source) || !feedback.atRest || !shaper.settled) return undefined;
  const { setpoint } = source;
  const distance = Math.abs((targetOf(setpoint) ?? Infinity) - (feedback.truePosition ?? -Infinity));
  if (setpoint.mode !== 'mit') return distance <= NEAR.servo ? { setpoint } : undefined;
  return distance <= NEAR.mit ? { setpoint: { ...setpoint, velocity: 0, approach: undefined } } : undefined;
}

/** Whoever chose stiffer gains than ours chose them for the load. */
function firmest(usual: Gains, last?: Source): Gains {
  const chosen = last && ('path' in last ? last.path.gains : last.setpoint);
  if (!chosen || !('kp' in chosen) || chosen.kp === 0) return usual;
  return { kp: Math.max(usual.kp, chosen.kp), kd: Math.max(usual.kd, chosen.kd) };
}

/** A spring that acts a delay late takes damping away, so one that the link works out may use up only half of it. */
function springHere({ config, feedback, outlet }: Rig, gains: Gains, position: number): Source {
  const setpoint = { ...NEUTRAL, ...gains, position };
  if (!outlet.refusal(setpoint)) return { setpoint };
  const kp = Math.min(gains.kp, gains.kd / (2 * new Envelope(config, feedback).delay));
  return { setpoint: { ...setpoint, kp }, ownSpring: true };
}

/** A command that keeps the shaft where it is now, if there is one that the drive can be told. */
export function holdHere(rig: Rig, last?: Source): Source | undefined {
  const { config, feedback, outlet } = rig;
  const position = feedback.truePosition;
  if (position !== undefined && outlet.dialect === 'mit') {
    return springHere(rig, firmest(holdingGains(config), last), position);
  }
  const positions: Output[] =
    position === undefined
      ? []
      : [
          { mode: 'position-direct', position },
          { mode: 'position', position, ...defaultMoveSpeed(config) },
        ];
  // Where there is no position to name, the speed loop still carries the load.
  const candidates = [...positions, feedback.reading && standstill(config)];
  const setpoint = candidates.find((candidate) => candidate && !outlet.refusal(candidate));
  return setpoint && { setpoint };
}
