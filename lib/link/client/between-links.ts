import type { RemoteConnection } from './remote-connection';

/**
 * Whether a connection that is in use waits for a link process to leave before it starts its own. A call would be
 * refused meanwhile. The wait ends with a new state.
 */
export function isBetweenLinks({ linked, state }: RemoteConnection): boolean {
  return !linked && (state.name === 'open' || state.name === 'connecting');
}
