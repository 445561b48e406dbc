import { hash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { type Config, destinationsOf } from '../config/config.ts';
import { usesCondition } from '../rules/when.ts';
import { messageOf } from '../text/errors.ts';
import { DAY } from '../text/units.ts';
import type { Desk } from './desk.ts';
import type { Job } from './job.ts';
import { jobOf, resume } from './resume.ts';

export interface HousekeeperOptions {
  once: boolean;
  /** Whether a saved job may go on now. */
  mayResume: (job: Job) => boolean;
  warn: (message: string) => void;
}

const SOON_MS = 5000;
const LONGEST_SLEEP_MS = 60_000;

/** The work that time brings: recovery, saved jobs that have come due, and forgetting old history. */
export class Housekeeper {
  private timer: NodeJS.Timeout | undefined;
  private timerDue = Infinity;
  private warned = new Set<string>();
  private isStopped = false;
  /** Whether some interrupted work could not be settled. */
  isStuck = false;

  constructor(
    private readonly desk: Desk,
    private readonly options: HousekeeperOptions,
  ) {}

  /** Makes the journal and the disk ready for a configuration. */
  async prepare({ inboxes }: Config): Promise<void> {
    const { journal, services, ledger } = this.desk;
    if (journal.isReadOnly) return;
    for (const { create, path } of inboxes) if (create) mkdirSync(path, { recursive: true });
    for (const inbox of inboxes) {
      // Recovery must not take an inbox whose disk is away for one whose files are gone.
      ledger.learnMounts(
        await services.disk(
          'mountsOf',
          inbox.path,
          destinationsOf(inbox).map(({ folder }) => folder),
        ),
      );
      const warning = this.options.once ? undefined : await services.disk('unseenWriters', inbox.path);
      if (warning) this.options.warn(warning);
    }
    journal.commit(() => {
      if (inboxes.some(({ rules }) => rules.some(({ when }) => usesCondition(when, 'duplicate'))))
        journal.filed.indexHashes();
      for (const { path, into, rules } of inboxes) {
        const version = parseInt(
          hash('sha256', JSON.stringify([into, rules.map(({ definition }) => definition)])).slice(0, 12),
          16,
        );
        if (journal.settings.get(`rules ${path}`) === version) continue;
        journal.settings.set(`rules ${path}`, version);
        // The edit may be just what these files were waiting for.
        for (const job of journal.jobs.all().map(jobOf)) {
          if (
            job.root !== path ||
            job.shelvedFrom ||
            job.error === undefined ||
            this.desk.runner.has(job.id ?? 0)
          )
            continue;
          journal.jobs.save(job.id, job.item.path, services.now(), { ...job, tries: 0 });
        }
      }
    });
  }

  async recover(): Promise<void> {
    const reasons = await this.desk.executor.recover().catch((error: unknown) => [messageOf(error)]);
    for (const reason of reasons)
      if (!this.warned.has(reason)) this.options.warn(`interrupted work cannot be settled yet: ${reason}`);
    this.warned = new Set(reasons);
    this.isStuck = reasons.length > 0;
    await this.reviewKept();
  }

  private async reviewKept(): Promise<void> {
    const { journal, services, ledger } = this.desk;
    const rows = journal.isReadOnly ? [] : journal.kept.all();
    if (rows.length === 0) return;
    const fates = await services.disk('reviewKept', rows, services.now());
    ledger.write((page) =>
      rows.forEach(({ path, record }, index) => {
        const fate = fates[index] ?? 'stays';
        if (fate !== 'stays') journal.kept.remove(path);
        if (typeof fate === 'string') return;
        const source = { path, stat: fate, sha256: null };
        const reason = 'it was written to after it was taken, so it is filed again';
        page.write({ ...record, action: 'restore', source, to: fate.restored, reason, warning: undefined });
      }),
    );
    this.wakeAt(services.now() + 2000);
  }

  /** A single pass is somebody asking, so it tries every saved job, whatever its time. */
  async attend(): Promise<void> {
    const { journal, services, runner, executor } = this.desk;
    const now = services.now();
    this.forgetOld(now);
    const running = new Set(Array.from(runner.active, ({ id }) => id));
    const saved = (this.options.once ? journal.jobs.all() : journal.jobs.dueBy(now)).map(jobOf);
    // One that has not started is still in its inbox, and is offered from there.
    const due = saved.filter((job) => job.started && !job.shelvedFrom && !running.has(job.id));
    const free = due.filter((job) => !executor.holds(job.item.path) && this.options.mayResume(job));
    for (const job of free) runner.active.add(job);
    this.wakeAt(free.length < due.length || this.isStuck ? now + SOON_MS : Infinity);
    this.wakeAt(journal.jobs.nextDueAfter(now) ?? Infinity);
    for (const job of free) await resume(this.desk, job);
  }

  wakeAt(time: number): void {
    const now = this.desk.services.now();
    const due = Math.min(time, now + LONGEST_SLEEP_MS);
    if (this.options.once || this.isStopped || due >= this.timerDue) return;
    clearTimeout(this.timer);
    this.timerDue = due;
    this.timer = setTimeout(() => void this.wake(), Math.max(0, due - now));
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private async wake(): Promise<void> {
    this.timerDue = Infinity;
    try {
      await this.recover();
      if (!this.isStopped) await this.attend();
    } catch (error) {
      this.options.warn(`cannot use the journal: ${messageOf(error)}`);
      this.wakeAt(this.desk.services.now() + SOON_MS);
    }
  }

  private forgetOld(now: number): void {
    const { journal, config } = this.desk;
    if (now - (journal.settings.get('pruned') ?? 0) < Math.min(DAY, config.history)) return;
    journal.forgetBefore(Math.max(0, now - config.history), now);
    journal.commit(() => journal.settings.set('pruned', now));
  }
}
