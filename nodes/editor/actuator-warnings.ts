// What other nodes make of an actuator's settings. These are warnings, not errors: Node-RED would not look at this
// node again when the other one is put right.
import type { ActuatorConfig } from '../../lib/actuator/config';
import { actuatorName, parseActuator } from '../../lib/actuator/settings';
import { messageOf } from '../../lib/errors';
import { checkBudget } from '../../lib/link/budget';
import { checkDriveZero } from '../../lib/link/drive-zero';
import { connectionOf, linkOf, unitsOf } from './actuator-context';
import type { Draft } from './field';
import { translateCause } from './language';
import { configNodes, isVariable, unlessRefused } from './values';

type ActuatorDraft = Draft<ActuatorConfig>;

function otherActuators({ node }: ActuatorDraft): EditorNode[] {
  return configNodes(node.type).filter(({ id }) => id !== node.id);
}

/** The other actuators on its connection. */
function neighbours(draft: ActuatorDraft): ActuatorConfig[] {
  const connection = connectionOf(draft.values);
  return otherActuators(draft)
    .filter((other) => connection && connectionOf(other) === connection)
    .flatMap((other) => unlessRefused(() => parseActuator(other)) ?? []);
}

export function warnOfName(draft: ActuatorDraft): string | undefined {
  const { name } = draft.values;
  const taken = name !== '' && otherActuators(draft).some((other) => actuatorName(other) === name);
  return taken ? draft.t('warnings.name') : undefined;
}

export function warnOfTwin(draft: ActuatorDraft): string | undefined {
  const { parsed, values, t } = draft;
  if (!parsed || (parsed.via === 'can' && isVariable(values.canId))) return undefined;
  const twin = neighbours(draft).find(({ canId }) => canId === parsed.canId);
  return twin && t(`warnings.twin.${parsed.via}`, { other: twin.name });
}

/** Why a check of all the actuators on its connection fails, if it does. */
function refusalOf(draft: ActuatorDraft, check: typeof checkBudget): string | undefined {
  const { parsed, values } = draft;
  const link = linkOf(values);
  try {
    if (link && parsed) check(link, [...neighbours(draft), parsed]);
    return undefined;
  } catch (error) {
    return translateCause(messageOf(error));
  }
}

export function warnOfId(draft: ActuatorDraft): string | undefined {
  return warnOfTwin(draft) ?? refusalOf(draft, checkDriveZero);
}

export function warnOfRate(draft: ActuatorDraft): string | undefined {
  return refusalOf(draft, checkBudget)?.replace(/^rate/, 'The rate');
}

export function warnOfUnits({ node, values, t }: ActuatorDraft): string | undefined {
  const changed = (node.users?.length ?? 0) > 0 && unitsOf(node) !== unitsOf(values);
  return changed ? t('warnings.units') : undefined;
}
