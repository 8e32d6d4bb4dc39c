import type { UnitContext } from './quantity';
import type { MoveSpeed } from './setpoint';
import { choiceSetting, quantitySetting, type RawSettings } from './setting';

/** The settings that `ak-servo` and `ak-mit` share. An absent one takes the actuator's default. */
export interface MoveOptions extends Partial<MoveSpeed> {
  complete: 'sent' | 'reached';
  /** How near the target counts as reached, in rad. */
  tolerance?: number;
}

export function parseMoveOptions(settings: RawSettings, context: UnitContext): MoveOptions {
  const positive = { positive: true };
  return {
    velocity: quantitySetting(settings, 'velocity', 'velocity', positive, context),
    acceleration: quantitySetting(settings, 'acceleration', 'acceleration', positive, context),
    tolerance: quantitySetting(settings, 'tolerance', 'position', positive, context),
    complete: choiceSetting(settings, 'complete', ['sent', 'reached']),
  };
}
