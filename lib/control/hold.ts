import { defaultMoveSpeed } from '../actuator/defaults';
import { DEGREE } from '../actuator/quantity';
import { NEUTRAL, targetOf, type Gains, type Output } from '../actuator/setpoint';
import { holdingGains } from './braking';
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

/** A command that keeps the shaft where it is now, if its position is known and the drive can be told it. */
export function holdHere({ config, feedback, outlet }: Rig, last?: Source): Source | undefined {
  const position = feedback.truePosition;
  if (position === undefined) return undefined;
  const candidates: Output[] =
    outlet.dialect === 'mit'
      ? [{ ...NEUTRAL, ...firmest(holdingGains(config), last), position }]
      : [
          { mode: 'position-direct', position },
          { mode: 'position', position, ...defaultMoveSpeed(config) },
        ];
  const setpoint = candidates.find((candidate) => !outlet.refusal(candidate));
  return setpoint && { setpoint };
}
