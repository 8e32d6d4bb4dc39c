import { messageOf } from '../../lib/errors';
import type { Suggestion } from './field';
import type { Translate } from './language';

export function button(icon: string, text = ''): JQuery {
  return $('<button type="button" class="red-ui-button">').append(
    $('<i>').addClass(`fa fa-${icon}`),
    $('<span>').text(text),
  );
}

export function note(kind: 'hint' | 'warning' | 'error', text = ''): JQuery {
  return $('<div class="ak-note">').addClass(`ak-${kind}`).text(text);
}

/** One line of a list to pick from. Both texts can come from a device, so neither is ever markup. */
export function pickEntry(title: string, description: string, pick: () => void): JQuery {
  return $('<button type="button" class="ak-pick">')
    .append($('<b>').text(title), $('<span>').text(description))
    .on('click', pick);
}

/** A button, and the list that it unfolds. The list is fetched anew each time, as devices come and go. */
export function pickList(
  t: Translate,
  fetch: () => Promise<Suggestion[]>,
  pick: (value: string) => void,
): { opener: JQuery; list: JQuery } {
  const list = $('<div class="ak-picks">');
  const entryOf = ({ value, description = '' }: Suggestion): JQuery =>
    pickEntry(value, description, () => {
      list.empty();
      pick(value);
    });
  const unfold = async (): Promise<void> => {
    const waiting = note('hint', t('pick.looking')).appendTo(list);
    const entries = await fetch().then(
      (found) => (found.length > 0 ? found.map(entryOf) : [note('hint', t('pick.none'))]),
      (error) => [note('error', messageOf(error))],
    );
    // Does nothing if the list was folded meanwhile.
    waiting.after(entries).remove();
  };
  const opener = button('list-ul')
    .addClass('ak-list')
    .attr({ title: t('pick.open'), 'aria-label': t('pick.open') })
    .on('click', () => {
      if (list.children().length > 0) list.empty();
      else void unfold();
    });
  return { opener, list };
}
