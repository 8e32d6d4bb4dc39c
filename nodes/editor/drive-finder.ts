import { FIRMWARES } from '../../lib/actuator/config';
import { findModel } from '../../lib/actuator/models';
import { actuatorName } from '../../lib/actuator/settings';
import type { FoundDrive } from '../../lib/diagnosis/found';
import type { ScanProblem } from '../../lib/diagnosis/scan';
import { messageOf } from '../../lib/errors';
import type { Findings, FindRequest } from '../shared/find-drives';
import { connectionOf } from './actuator-context';
import { callAdmin } from './admin-api';
import type { FormAccess } from './field';
import { statusWords, translateCause } from './language';
import { button, note, pickEntry } from './pick-list';
import { pause, readings } from './read-out';

type Drive = Findings['found'][number];

/** In ms. The list then stops following the drives, so that a forgotten form does not hold the port. */
const LONGEST_WATCH = 120_000;
const WATCH_LISTEN = 100;

function isOnCan(drive: Drive): drive is FoundDrive {
  return 'candidates' in drive;
}

/** Finds the drives on the actuator's connection, fills in the one picked, and keeps their readings live. */
class DriveFinder {
  readonly element = $('<div class="ak-row ak-finder">');
  private readonly results = $('<div class="ak-below" role="status">');
  private readonly buttons: { find: JQuery; probe: JQuery };
  private entries = new Map<Drive, JQuery>();
  /** The connection and its settings. What was found belongs to these. */
  private subject = '';
  /** Counts the searches, so that an earlier one can tell that it has been replaced. */
  private turn = 0;

  constructor(private readonly form: FormAccess) {
    const { t } = form.draft();
    this.buttons = {
      find: button('search', t('find.start')).on('click', () => void this.search(false)),
      probe: button('bullhorn', t('find.probe')).on('click', () => void this.search(true)),
    };
    this.element.append($('<div class="ak-control">').append(this.buttons.find, this.buttons.probe), this.results);
    form.onChange(() => this.followForm());
  }

  private request(): FindRequest | undefined {
    const connection = connectionOf(this.form.draft().values);
    if (!connection) return undefined;
    const settings = Object.fromEntries(
      ['id', ...Object.keys(connection._def.defaults)].map((key) => [key, connection[key]]),
    );
    return { kind: connection.type === 'ak-rlink' ? 'rlink' : 'can', settings };
  }

  private followForm(): void {
    const subject = JSON.stringify(this.request() ?? null);
    if (subject !== this.subject) this.reset();
    this.subject = subject;
    for (const [drive, entry] of this.entries) entry.attr('aria-pressed', String(this.isChosen(drive)));
  }

  private reset(): void {
    this.turn += 1;
    this.entries.clear();
    this.results.empty();
    this.buttons.find.prop('disabled', !this.request());
    this.buttons.probe.prop('hidden', true);
  }

  private async search(probe: boolean): Promise<void> {
    const { t } = this.form.draft();
    const request = this.request();
    this.reset();
    const { turn } = this;
    const current = (): boolean => turn === this.turn && !this.form.closed.aborted;
    this.buttons.find.prop('disabled', true);
    this.results.append(note('hint', t('pick.looking')));
    const findings = await callAdmin<Findings>('find', { ...request, probe }).catch((error) => messageOf(error));
    if (!current()) return;
    this.buttons.find.prop('disabled', false);
    this.results.empty();
    if (typeof findings === 'string') return void this.results.append(note('error', translateCause(findings)));

    this.show(findings, request?.kind === 'can' && !probe && 'probed' in findings);
    if (request?.kind === 'can' && findings.found.length > 0) await this.watch(request, probe, current);
  }

  private show({ found, problems }: Findings, offerProbe: boolean): void {
    const { t } = this.form.draft();
    this.entries = new Map(
      found.map((drive) => [drive, pickEntry(this.titleOf(drive), this.detailOf(drive), () => this.pick(drive))]),
    );
    this.results.append(
      $('<div class="ak-picks">').append([...this.entries.values()]),
      note('hint', t(found.length === 0 ? 'find.none' : isOnCan(found[0]) ? 'find.which' : 'find.identified')),
      problems
        .filter((problem) => !this.isAnswered(problem, found))
        .map((problem) => note('warning', this.explain(problem))),
      note('hint', offerProbe ? t('find.probeHint') : ''),
    );
    this.buttons.probe.prop('hidden', !offerProbe);
    // Of several, or of one that is taken, the choice is the user's.
    if (found.length === 1 && this.ownerOf(found[0]) === undefined) this.pick(found[0]);
    else this.followForm();
  }

  /** A MIT drive speaks only when asked, so only the chosen one is followed, and only if the user chose to probe. */
  private async watch(request: FindRequest, probed: boolean, current: () => boolean): Promise<void> {
    const end = Date.now() + LONGEST_WATCH;
    // The form is out of the page while that of its bus is open.
    while (current() && Date.now() < end && this.element[0].isConnected) {
      const chosen = [...this.entries.keys()].find((drive) => this.isChosen(drive));
      const probe = probed && chosen?.firmware === 'mit';
      const again = { ...request, probe, canId: chosen?.canId, listen: WATCH_LISTEN };
      const findings = await callAdmin<Findings>('find', again).catch(() => undefined);
      if (!findings || !current()) break;
      for (const [drive, entry] of this.entries) {
        const now = findings.found.find(({ canId, firmware }) => canId === drive.canId && firmware === drive.firmware);
        entry.children('span').text(now ? this.detailOf(now) : '');
      }
      await pause();
    }
    // A reading that no longer follows the shaft would mislead.
    if (current()) this.reset();
  }

  private isChosen(drive: Drive): boolean {
    const { canId, firmware } = this.form.draft().values;
    if (!isOnCan(drive)) return firmware === drive.firmware;
    return canId !== '' && Number(canId) === drive.canId && drive.candidates.some((each) => each === firmware);
  }

  private pick(drive: Drive): void {
    const { values } = this.form.draft();
    const firmware = FIRMWARES.find((each) => each === drive.firmware);
    // A status frame fits both servo and V3 firmware, so the user's choice between those stands.
    const fits = isOnCan(drive) && drive.candidates.some((each) => each === values.firmware);
    const model = isOnCan(drive) ? undefined : findModel(drive.model ?? '');
    if (isOnCan(drive)) this.form.set('canId', String(drive.canId));
    if (firmware && !fits) this.form.set('firmware', firmware);
    if (model && values.model === '') this.form.set('model', model);
  }

  /** The other deployed actuator that is set to this drive. */
  private ownerOf(drive: Drive): string | undefined {
    const owner = isOnCan(drive) ? drive.actuator : undefined;
    return owner === actuatorName(this.form.draft().node) ? undefined : owner;
  }

  private titleOf(drive: Drive): string {
    const { t } = this.form.draft();
    if (isOnCan(drive)) return t(`find.drive.${drive.firmware}`, { id: drive.canId });
    return drive.name ?? drive.model ?? t('find.unnamed');
  }

  private detailOf(drive: Drive): string {
    const { node, t } = this.form.draft();
    const owner = this.ownerOf(drive);
    const facts = isOnCan(drive) ? readings(drive) : [drive.firmware, drive.version];
    return [...facts, drive.fault && statusWords(node, drive.fault.code), owner && t('find.owner', { owner })]
      .filter(Boolean)
      .join(' · ');
  }

  /** That this actuator is deployed with the wrong id or firmware is what the list is there to mend. */
  private isAnswered({ code, actuator }: ScanProblem, found: readonly Drive[]): boolean {
    const own = actuator === actuatorName(this.form.draft().node);
    return own && found.length > 0 && (code === 'wrong-id' || code === 'wrong-firmware');
  }

  /** The runtime's remedies are in English. In another language, the name of the problem goes before. */
  private explain({ code, message, status, actuator }: ScanProblem): string {
    const english = status ?? code.replaceAll('-', ' ');
    const words = statusWords(this.form.draft().node, english);
    return [actuator, words !== english && words, message].filter(Boolean).join(': ');
  }
}

export function driveFinder(form: FormAccess): JQuery {
  return new DriveFinder(form).element;
}
