import type { Problem } from '../errors';
import type { Sighting } from './evidence';
import type { BusFacts } from './silence';

export function duplicateId(canId: number): Problem {
  return {
    code: 'duplicate-id',
    message:
      `Two drives seem to have id ${canId}, so their readings are mixed and both may obey each command. ` +
      'Connect one at a time, and give each its own id over the R-link.',
  };
}

/** What is wrong around a drive that is heard. */
export function findConflicts(drive: Sighting, { evidence, settings }: BusFacts): Problem[] {
  const { canId } = drive;
  const problems: Problem[] = [];
  if (evidence.isRecent(evidence.trace(drive)?.twins.confirmedAt ?? -Infinity)) problems.push(duplicateId(canId));
  // Watching another controller at work is what listening is for.
  if (!settings.listenOnly && evidence.isCommanded(drive)) {
    problems.push({
      code: 'other-controller',
      message:
        `Another controller is commanding drive ${canId}, and no limit or stop from here holds against it. ` +
        'Stop the other program, or turn listenOnly on to watch it.',
    });
  }
  return problems;
}
