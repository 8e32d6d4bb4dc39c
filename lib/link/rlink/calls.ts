import type { Link } from '../link';

export type RlinkCalls = Record<never, never>;

export const rlinkCalls: (link: Link) => RlinkCalls = () => ({});
