import type { Link } from '../link';

export type MotionCalls = Record<never, never>;

export const motionCalls: (link: Link) => MotionCalls = () => ({});
