import type { Link } from '../link';

export type DiagnosisCalls = Record<never, never>;

export const diagnosisCalls: (link: Link) => DiagnosisCalls = () => ({});
