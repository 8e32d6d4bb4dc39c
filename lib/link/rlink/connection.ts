import type { Clock } from '../../clock';
import type { Connection, PortEvents } from '../connection';
import type { RlinkSettings } from '../settings';

export const openRlink: (settings: RlinkSettings, clock: Clock, events: PortEvents) => Connection = () => {
  throw new Error('R-link connections are not implemented');
};
