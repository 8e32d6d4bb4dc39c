import { unitOf } from '../../lib/actuator/quantity';
import type { Sample } from '../../lib/actuator/sample';
import type { ReadOut } from '../admin/routes';
import { connectionOf } from './actuator-context';
import { callAdmin } from './admin-api';
import type { FormAccess } from './field';
import { statusWords } from './language';
import { note } from './pick-list';

/** In ms. */
const PERIOD = 250;

export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, PERIOD));
}

/** The readings that a drive gave, as one line. */
export function readings({ units, position, velocity, temperature }: Partial<Sample>): string[] {
  const shown = (value: number | undefined, digits: number, unit: string): string[] =>
    value === undefined ? [] : [`${Number(value.toFixed(digits)).toFixed(digits)}${unit === '°' ? '' : ' '}${unit}`];
  const own = units ?? 'deg';
  return [
    ...shown(position, own === 'deg' ? 1 : 3, unitOf('position', own)),
    ...shown(velocity, own === 'deg' ? 0 : 1, unitOf('velocity', own)),
    ...shown(temperature, 0, '°C'),
  ];
}

/** What the deployed actuator's drive says, for as long as the form still points at that drive. */
export function readOut(form: FormAccess): JQuery {
  const { node, t } = form.draft();
  const line = $('<output class="ak-reading">');
  const why = note('hint');
  const row = $('<div class="ak-row" hidden>').append(
    $('<label>').text(t('live')),
    $('<div class="ak-control">').append(line),
    $('<div class="ak-below">').append(why),
  );

  const show = ({ canId, sample }: ReadOut): void => {
    const { values } = form.draft();
    const same =
      connectionOf(values) === connectionOf(node) && (values.via !== 'can' || Number(values.canId) === canId);
    row.prop('hidden', !sample || !same);
    if (!sample) return;
    line.text([statusWords(node, sample.fault?.code ?? sample.state), ...readings(sample)].join(' · '));
    why.text(sample.fault?.message ?? sample.problem?.message ?? '');
  };
  const follow = async (): Promise<void> => {
    while (!form.closed.aborted) {
      const answer = await callAdmin<ReadOut | null>(`actuators/${encodeURIComponent(node.id)}`).catch(() => null);
      // It is not deployed, and cannot be while its form is open.
      if (!answer) return void row.prop('hidden', true);
      show(answer);
      await pause();
    }
  };
  if (RED.nodes.node(node.id)) void follow();
  return row;
}
