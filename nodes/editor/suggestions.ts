import { callAdmin } from './admin-api';
import type { Suggestion } from './field';

/** As lib/transport/list.ts gives them. */
type Channels = { channel: string; description: string }[];

async function channels(route: string): Promise<Suggestion[]> {
  return (await callAdmin<Channels>(route)).map(({ channel, description }) => ({ value: channel, description }));
}

export const serialPorts = (): Promise<Suggestion[]> => channels('serial-ports');
export const canInterfaces = (): Promise<Suggestion[]> => channels('can-interfaces');
