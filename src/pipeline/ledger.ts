import { dirname } from 'node:path';
import type { Inbox } from '../config/config.ts';
import type { Mount } from '../disk/mounts.ts';
import type { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { JobBook } from './job-book.ts';
import type { Job } from './job.ts';
import { Page } from './page.ts';
import type { Services } from './services.ts';
import { writeUndo } from './undo-book.ts';
import type { Result } from './work.ts';

export interface LedgerOptions {
  inboxes: () => readonly Inbox[];
  /** A single pass is one run however long it takes; the daemon's burst ends with a pause. */
  once: boolean;
  /** The markers that nothing waits for once these jobs have ended. */
  spentMarkers: (ending: Job[]) => string[];
  onRecords: (records: ActionRecord[]) => void;
  onResults: (results: Result[]) => void;
}

const BURST_GAP_MS = 5000;

/** The one place where outcomes go on record, in ordinary work, in recovery and in a dry run alike. */
export class Ledger {
  private run: number | undefined;
  private lastWrite = -Infinity;

  constructor(
    private readonly journal: Journal,
    private readonly services: Services,
    private readonly options: LedgerOptions,
  ) {}

  /** `also` becomes part of the same commit. */
  async conclude(results: Result[], also?: () => unknown): Promise<void> {
    // Before the commit, so that recovery does it if a crash comes between.
    const emptied = this.journal.isReadOnly ? [] : await this.tidy(results);
    const inboxes = this.options.inboxes();
    this.write((page) => {
      const book = new JobBook(page, inboxes, !this.options.once);
      for (const result of results) {
        const { purpose } = result;
        const first = page.records.length;
        if (purpose.kind === 'step') book.step(result, purpose);
        else if (purpose.kind === 'undo') writeUndo(page, result, purpose);
        else if (purpose.kind === 'displace') book.displaced(result, purpose.jobs);
        else book.shelved(result, purpose.jobs[0], purpose.kind === 'unshelve');
        result.records = page.records.slice(first);
      }
      for (const folder of emptied) page.store?.folders.remove(folder);
      also?.();
    });
    this.options.onResults(results);
  }

  /** One commit, whose records are announced once they are safe. */
  write(fill: (page: Page) => void): void {
    const now = this.services.now();
    const isNewBurst = !this.options.once && now - this.lastWrite > BURST_GAP_MS;
    const page = new Page(this.journal, now, isNewBurst ? undefined : this.run);
    const complete = (): void => {
      fill(page);
      page.close();
    };
    if (this.journal.isReadOnly) complete();
    else this.journal.commit(complete);
    if (page.records.length === 0) return;
    this.run = page.run;
    this.lastWrite = now;
    this.options.onRecords(page.records);
  }

  learnMounts(seen: Mount[]): void {
    const unknown = this.journal.mounts.news(seen);
    if (unknown.length > 0)
      this.journal.commit(() => unknown.forEach((point) => this.journal.mounts.add(point)));
  }

  /** Removes spent markers, and the folders of intray's own making that these results leave empty. */
  private async tidy(results: Result[]): Promise<string[]> {
    const ending: Job[] = [];
    const vacated = new Set<string>();
    for (const { purpose, outcome, intent, operation } of results) {
      if (outcome.status !== 'done' && intent?.folder && intent.missing?.length) vacated.add(intent.folder);
      if (outcome.status === 'done' && (purpose.kind === 'undo' || purpose.kind === 'unshelve'))
        vacated.add(dirname(operation.sources[0].path));
      if (purpose.kind === 'shelve' && outcome.status === 'done') ending.push(...purpose.jobs);
      if (purpose.kind !== 'step' || (outcome.status !== 'done' && outcome.status !== 'skipped')) continue;
      // Once its file has left, a marker would let the next delivery of that name through unfinished.
      const isOver = (index: number): boolean =>
        outcome.status === 'skipped' ? !outcome.goesOn : !outcome.left[index] || index > 0;
      ending.push(
        ...purpose.jobs.filter(
          (job, index) => job.marker && (isOver(index) || (purpose.endsRule && job.rules.length === 1)),
        ),
      );
    }
    const markers = ending.length > 0 ? this.options.spentMarkers(ending) : [];
    for (const job of ending) job.marker = undefined;
    if (markers.length > 0) await this.services.disk('removeMarkers', markers);

    const own = new Set<string>();
    for (let folder of vacated)
      for (; this.journal.folders.has(folder); folder = dirname(folder)) own.add(folder);
    return own.size > 0 ? this.services.disk('removeEmptyFolders', [...own]) : [];
  }
}
