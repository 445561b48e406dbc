import { dirname } from 'node:path';
import { type Inbox, inboxOf } from '../../config/config.ts';
import type { Mount } from '../../disk/mounts.ts';
import type { Disk } from '../../disk/worker/tasks.ts';
import type { Journal } from '../../journal/journal.ts';
import type { ActionRecord } from '../../journal/record.ts';
import { JobRecords } from './job-records.ts';
import type { Job } from '../job.ts';
import { Transaction } from './transaction.ts';
import { writeUndo } from './undo-records.ts';
import type { Result } from '../work.ts';

export interface RecorderOptions {
  journal: Journal;
  disk: Disk;
  now: () => number;
  inboxes: () => readonly Inbox[];
  /** A single pass is one run however long it takes; the daemon's burst ends with a pause. */
  once: boolean;
  /** The markers that nothing waits for once these jobs have ended. */
  spentMarkers: (ending: Job[]) => string[];
  /** Called once they are safe in the journal. */
  onCommit: (records: ActionRecord[], results: Result[]) => void;
}

const BURST_GAP_MS = 5000;

/** The one place where outcomes go on record, in ordinary work, in recovery and in a dry run alike. */
export class Recorder {
  private run: number | undefined;
  private lastWrite = -Infinity;

  constructor(private readonly options: RecorderOptions) {}

  /** `also` becomes part of the same commit. */
  async record(results: Result[], also?: () => unknown): Promise<void> {
    // Before the commit, so that recovery does it if a crash comes between.
    const emptied = this.options.journal.isReadOnly ? [] : await this.tidy(results);
    const fill = (transaction: Transaction): void => {
      const jobs = new JobRecords(transaction, this.options.inboxes(), !this.options.once);
      for (const result of results) {
        const { purpose } = result;
        const first = transaction.records.length;
        if (purpose.kind === 'step') jobs.step(result, purpose);
        else if (purpose.kind === 'follow-up') jobs.followUp(result, purpose.jobs[0], purpose.followUp);
        else if (purpose.kind === 'undo') writeUndo(transaction, result, purpose);
        else if (purpose.kind === 'displace') jobs.displaced(result, purpose.jobs);
        else jobs.shelved(result, purpose.jobs[0], purpose.kind === 'unshelve');
        result.records = transaction.records.slice(first);
      }
      jobs.close();
      for (const folder of emptied) transaction.store?.folders.remove(folder);
      also?.();
    };
    this.write(fill, results);
  }

  /** One commit, whose records are announced once they are safe. */
  write(fill: (transaction: Transaction) => void, results: Result[] = []): void {
    const { journal, once, onCommit } = this.options;
    const now = this.options.now();
    const transaction = new Transaction(
      journal,
      now,
      !once && now - this.lastWrite > BURST_GAP_MS ? undefined : this.run,
    );
    const complete = (): void => {
      fill(transaction);
      transaction.close();
    };
    if (journal.isReadOnly) complete();
    else journal.commit(complete);
    if (transaction.records.length > 0) [this.run, this.lastWrite] = [transaction.run, now];
    onCommit(transaction.records, results);
  }

  learnMounts(seen: Mount[]): void {
    const { journal } = this.options;
    const news = journal.mounts.news(seen);
    if (news.length > 0) journal.commit(() => news.forEach((mount) => journal.mounts.add(mount)));
  }

  /** For files that were kept aside, and so kept their folders from being empty. */
  async prune(removed: string[]): Promise<void> {
    const pruned = this.options.inboxes().filter(({ prune }) => prune);
    const folders = new Set(removed.flatMap((path) => [...foldersAbove(path, pruned)]));
    if (folders.size > 0) await this.options.disk('removeEmptyFolders', [...folders]);
  }

  /** Removes spent markers, and the folders that these results leave empty and that nobody else has a claim on. */
  private async tidy(results: Result[]): Promise<string[]> {
    const { journal, disk } = this.options;
    const ending = results.flatMap(endingJobs);
    const markers = ending.length > 0 ? this.options.spentMarkers(ending) : [];
    for (const job of ending) job.marker = undefined;
    if (markers.length > 0) await disk('removeMarkers', markers);

    const [ours, empty] = [new Set<string>(), new Set<string>()];
    const pruned = this.options.inboxes().filter(({ prune }) => prune);
    for (const { purpose, outcome, intent, operation } of results) {
      const [{ path }] = operation.sources;
      if (outcome.status !== 'done' && intent?.folder && intent.missing?.length) ours.add(intent.folder);
      if (outcome.status === 'done' && (purpose.kind === 'undo' || purpose.kind === 'unshelve'))
        ours.add(dirname(path));
      if (purpose.kind === 'follow-up') for (const folder of purpose.jobs[0].vacated ?? []) empty.add(folder);
      const isSplit = outcome.status === 'merge' && !(purpose.kind === 'step' && purpose.jobs[0]?.isMerged);
      if (isSplit && operation.consumes) empty.add(path);
      if (outcome.status !== 'done' || !operation.consumes || pruned.length === 0 || purpose.kind === 'undo')
        continue;
      for (const source of operation.sources)
        for (const folder of foldersAbove(source.path, pruned)) empty.add(folder);
    }
    for (let folder of ours) for (; journal.folders.has(folder); folder = dirname(folder)) empty.add(folder);
    return empty.size > 0 ? disk('removeEmptyFolders', [...empty]) : [];
  }
}

function* foldersAbove(path: string, inboxes: Inbox[]): Generator<string> {
  for (let folder = dirname(path); inboxOf(inboxes, folder); folder = dirname(folder)) yield folder;
}

/** Once its file has left, a marker would let the next delivery of that name through unfinished. */
function endingJobs({ purpose, outcome, operation }: Result): Job[] {
  if (purpose.kind === 'shelve' && outcome.status === 'done') return purpose.jobs;
  if (purpose.kind !== 'step') return [];
  return purpose.jobs.filter((job, index) => {
    if (!job.marker) return false;
    const isLast = purpose.endsRule && job.rules.length === 1;
    if (outcome.status === 'done') return isLast || !outcome.left[index] || job !== purpose.jobs[0];
    if (outcome.status === 'skipped') return isLast || !outcome.goesOn;
    return outcome.status === 'merge' || (outcome.status === 'duplicate' && isLast && !operation.consumes);
  });
}
