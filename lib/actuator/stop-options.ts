import { choiceSetting, type RawSettings } from './setting';

export const STOP_ACTIONS = ['emergency-stop', 'stop', 'reset'] as const;
export type StopAction = (typeof STOP_ACTIONS)[number];

export function parseStopAction(settings: RawSettings): StopAction {
  return choiceSetting(settings, 'action', STOP_ACTIONS);
}
