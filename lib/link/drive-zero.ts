import type { ActuatorConfig } from '../actuator/config';
import { badConfig } from '../actuator/setting';
import type { LinkSettings } from './settings';

/**
 * Older MIT firmware replies on id 0, and a MIT drive with that id would read each reply as a command of full
 * stiffness. Nothing tells old firmware from new before it has replied. Throws AK_BAD_CONFIG.
 */
export function checkDriveZero(link: LinkSettings, actuators: readonly ActuatorConfig[]): void {
  if (link.kind !== 'can' || link.adapter === 'simulator' || link.listenOnly) return;
  const mit = actuators.filter(({ firmware }) => firmware === 'mit');
  const zero = mit.find(({ canId }) => canId === 0);
  const other = mit.find(({ canId }) => canId !== 0);
  if (!zero || !other) return;
  throw badConfig(
    `${zero.name} is a MIT drive with id 0, so it could take the replies of ${other.name} for commands; give it another id`,
  );
}
