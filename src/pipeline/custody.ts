import { dirname } from 'node:path';
import { inboxOf } from '../config/config.ts';
import type { Lookout } from '../inbox/lookout.ts';
import { type Entry, STILL_WRITTEN } from '../inbox/tracker.ts';
import { markerOf } from './gate.ts';
import type { Job } from './job.ts';
import type { Pipeline } from './pipeline.ts';
import { jobOf } from './resume.ts';
import type { Result } from './work.ts';

interface Loan {
  lookout: Lookout;
  entry: Entry;
  changesAt: number;
  /** Whether its first step has taken it out of the inbox. */
  hasLeft?: boolean;
}

/** Keeps the inboxes' entries in step with the jobs that were made from them. */
export class Custody {
  private readonly loans = new Map<Job, Loan>();
  private readonly pastMarker = new WeakSet<Entry>();

  constructor(private readonly pipeline: Pipeline) {}

  take(job: Job, lookout: Lookout, entry: Entry, changesAt: number): void {
    this.loans.set(job, { lookout, entry, changesAt, hasLeft: false });
  }

  has(entry: Entry): boolean {
    return [...this.loans.values()].some((loan) => loan.entry === entry);
  }

  /** What a commit means for the inboxes. */
  follow(results: Result[]): void {
    const { config, duplicates, journal } = this.pipeline;
    for (const { purpose, outcome, operation } of results) {
      if (outcome.status !== 'done') continue;
      const { result, left, members = [] } = outcome;
      if (outcome.kept) this.pipeline.housekeeper.wakeAt(0);
      if (purpose.kind === 'step' || purpose.kind === 'shelve') {
        purpose.jobs.forEach((job, index) => {
          const loan = this.loans.get(job);
          if (loan && !left[index]) loan.hasLeft = true;
        });
      }
      if (journal.isReadOnly) {
        const [{ path, sha256 }] = operation.sources;
        const keepsBytes = operation.to !== 'trash' && (operation.recipe?.kind ?? 'copy') === 'copy';
        if (sha256 && (keepsBytes || !left[0]))
          duplicates.foresee(sha256, left[0] ? '' : path, keepsBytes ? result?.path : undefined);
      } else if (result) {
        // An inbox that is only scanned, or is in a single pass, would not hear of these.
        for (const { path } of [result, ...members])
          this.pipeline.lookouts.get(inboxOf(config.inboxes, path)?.path ?? '')?.hint(path);
      }
    }
  }

  /** After each step of a job, and when it leaves the runner. */
  moved(job: Job): void {
    const { duplicates, housekeeper, runner } = this.pipeline;
    const isBundled = job.state === 'active' && runner.isBundled(job);
    if (job.state !== 'active' || isBundled) duplicates.release(job.origin, isBundled);
    if (job.state === 'parked' && typeof job.due === 'number' && job.started) housekeeper.wakeAt(job.due);
    const loan = this.loans.get(job);
    if (loan && (loan.hasLeft || job.state !== 'active')) this.giveBack(job, loan);
    // While it had a saved job, the inbox that it is in now left it alone.
    const wasLeftAlone =
      job.state === 'ended' && job.id !== undefined && (!loan || job.item.path !== job.origin);
    if (wasLeftAlone) void this.pipeline.reconsider(job.item.path);
    this.pipeline.progress();
  }

  drop(job: Job, why: string, until: number): void {
    this.pipeline.duplicates.release(job.origin);
    const loan = this.loans.get(job);
    this.loans.delete(job);
    loan?.lookout.tracker.hold(loan.entry, why, until);
  }

  /** Files that have left an inbox by another hand. */
  gone(paths: string[]): void {
    const { journal, services } = this.pipeline;
    journal.commit(() => {
      for (const path of paths) {
        journal.seen.markGone(path, services.now());
        const saved = journal.jobs.at(path);
        if (saved && !jobOf(saved).started) journal.jobs.remove(saved.id);
      }
    });
  }

  /** Several files may share one marker, as with "{{ stem }}.ok". The last of them removes it. */
  spentMarkers(ending: Job[]): string[] {
    const needed = new Set<string | undefined>();
    for (const job of ending) {
      const entry = this.loans.get(job)?.entry;
      if (entry) this.pastMarker.add(entry);
    }
    const folders = new Set(ending.map(({ origin }) => dirname(origin)));
    for (const { inbox, tracker } of this.pipeline.lookouts.values()) {
      if (!inbox.readyFile || inbox.readyFile.template.variables.includes('name')) continue;
      for (const entry of tracker.entries.values()) {
        const isWaiting =
          entry.state !== 'resting' && !this.pastMarker.has(entry) && folders.has(dirname(entry.path));
        if (isWaiting) needed.add(markerOf(inbox, entry));
      }
    }
    return [...new Set(ending.flatMap(({ marker }) => (marker && !needed.has(marker) ? [marker] : [])))];
  }

  private giveBack(job: Job, { lookout, entry, changesAt, hasLeft }: Loan): void {
    const { tracker } = lookout;
    this.loans.delete(job);
    if (hasLeft) return tracker.forget(entry);
    if (job.state === 'parked')
      return tracker.rest(entry, job.error, job.started ? Infinity : (job.due ?? Infinity));
    if (job.wasInterrupted)
      return tracker.hold(entry, STILL_WRITTEN, this.pipeline.services.now() + tracker.options.settle);
    if (job.item.path === entry.path) entry.stat = job.item.stat;
    tracker.rest(entry, undefined, changesAt);
    if (this.pipeline.asking.rulesFor(entry)) tracker.wake(entry.path);
  }
}
