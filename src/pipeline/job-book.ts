import { type Inbox, inboxOf } from '../config/config.ts';
import type { Done, Failure, Item } from '../disk/operation.ts';
import type { ActionRecord, Detail } from '../journal/record.ts';
import type { Memory } from '../journal/seen.ts';
import { backOff } from './backoff.ts';
import type { Job } from './job.ts';
import type { Draft, Page } from './page.ts';
import type { Result, StepPurpose } from './work.ts';

/** Puts the outcomes of jobs' work on one page of the journal, and moves each job on. */
export class JobBook {
  constructor(
    private readonly page: Page,
    private readonly inboxes: readonly Inbox[],
    /** Whether a file that is held up for the same reason as before gets no new record. */
    private readonly skipsRepeats: boolean,
  ) {}

  step(result: Result, purpose: StepPurpose): void {
    const { outcome, operation } = result;
    const [leader] = purpose.jobs;
    for (const [index, job] of purpose.jobs.entries()) {
      const source = operation.sources[index] ?? job.item;
      const draft = this.draft(job, purpose.action, source, purpose.to);
      // The other files of a bundle stay active, and so are packed without the one that changed.
      if (outcome.status === 'changed' && outcome.intact?.[index]) continue;
      if (outcome.status === 'failed' && outcome.code === 'ERULE') this.abandon(job, outcome, draft);
      else if (outcome.status === 'failed') this.fail(job, outcome, draft);
      else if (outcome.status === 'no original') {
        const { path = '', sha256 } = operation.original ?? {};
        this.page.store?.filed.removeCopy(path, sha256 ?? '');
        this.abandon(job, { message: `${path} is no other copy of it, so it stays` }, draft);
      }
      // An archive that changed after it was unpacked is a new file, and does not go to the trash.
      else if (outcome.status === 'changed' && source.path !== job.item.path)
        this.advance(job, purpose, true);
      else if (outcome.status === 'changed') this.interrupt(job, draft);
      else if (outcome.status === 'skipped') {
        this.start(job);
        this.write(job, { ...draft, status: 'skipped', to: outcome.target, reason: outcome.reason });
        this.remember(job.item, job.memory);
        this.advance(job, purpose, outcome.goesOn === true);
      } else if (outcome.status === 'done') {
        // The files of a bundle share an archive, so they are undone together, and one of them carries it on.
        if (leader?.chain !== undefined && job !== leader) {
          if (job.chain !== undefined) this.page.store?.records.joinChains(job.chain, leader.chain);
          job.chain = leader.chain;
        }
        const goesOn = this.done(job, index, result, outcome, purpose, draft);
        this.advance(job, purpose, goesOn && job === leader);
      }
    }
  }

  displaced({ outcome, operation, intent }: Result, [job]: Job[]): void {
    if (outcome.status !== 'done' || !job) return;
    const [source] = operation.sources;
    const draft = { ...this.draft(job, 'trash', source, outcome.result?.path), reason: 'it is replaced' };
    this.write(job, draft, intent?.staged && { stamp: stampOf(source) });
    this.page.store?.seen.removeAt(source.path, source.stat.ino);
    // Saved, so that after a crash the replacement joins this chain, and one undo takes back both.
    this.start(job);
    this.save(job, this.page.now);
  }

  /** Into the `failed` folder, or back out of it. */
  shelved({ outcome, operation }: Result, job: Job, isBack: boolean): void {
    if (outcome.status === 'again') return;
    const [source] = operation.sources;
    const reason = isBack ? 'it is retried' : `its retries are spent: ${job.error ?? ''}`;
    const draft = this.draft(job, 'move', source);
    if (outcome.status === 'failed')
      this.write(job, { ...draft, status: 'failed', error: outcome.message, reason });
    if (outcome.status === 'done' && outcome.result) {
      this.write(job, { ...draft, to: outcome.result.path, reason });
      this.page.store?.seen.removeAt(source.path, source.stat.ino);
      job.item = outcome.result;
      job.shelvedFrom = isBack ? undefined : source.path;
      this.remember(job.item, job.memory);
    }
    job.state = 'parked';
    this.save(job, isBack && !job.shelvedFrom ? this.page.now : null);
  }

  private done(
    job: Job,
    index: number,
    { operation, intent }: Result,
    outcome: Done,
    purpose: StepPurpose,
    draft: Draft,
  ): boolean {
    const source = operation.sources[index] ?? job.item;
    const isItem = source.path === job.item.path;
    const { result } = outcome;
    const left = outcome.left[index] ?? null;
    const filedAs = isItem ? job.memory.filedAs : job.previousFiledAs;
    this.start(job);
    if (job.done.length === 0)
      this.page.count(job.inbox, job.rules[0]?.name ?? '', 'files', source.stat.size);

    const detail: Detail = { ...purpose.details?.[index] };
    if (operation.recipe && result && result.sha256 !== source.sha256)
      detail.made = result.sha256 ?? undefined;
    if (left && result) detail.kept = true;
    if ((intent?.staged && !left) || operation.mode !== undefined) detail.stamp = stampOf(source);
    if (!left && filedAs !== undefined) detail.filedAs = filedAs;
    // What was moved is on record as it was found after the move.
    if (result && !operation.recipe)
      draft.source = { path: source.path, stat: result.stat, sha256: result.sha256 };
    draft.to = result?.path ?? purpose.to;
    // Of a bundle's files, only those that stayed have anything to be warned of.
    if (left || outcome.left.every((other) => !other)) draft.warning = outcome.warning;
    const kept = outcome.kept?.find(({ item }) => item.path === source.path);
    if (kept) draft.warning = `writers cannot be seen, so the source is kept for now as ${kept.path}`;
    const record = this.write(job, draft, Object.keys(detail).length > 0 ? detail : undefined);
    const { id } = record;
    if (kept) this.page.store?.kept.add({ ...kept, home: job.origin, record });

    if (intent && id !== null) job.last = id;
    if (left) this.remember(left, job.memory);
    else this.forget(source, detail.filedAs);
    // A program has rewritten a filed file, and `verify` should expect what it made.
    if (left && left.sha256 !== source.sha256 && filedAs !== undefined && left.stat.kind === 'file')
      this.file(filedAs, left);

    if (result && index === 0 && operation.to !== 'trash') {
      const isFiled = id !== null && result.stat.kind !== 'link' && operation.recipe?.kind !== 'checksum';
      if (isFiled) for (const file of outcome.members ?? [result]) this.file(id, file);
      const memory = this.inherit(job, result, operation.recipe?.kind === 'unpack', isFiled ? id : undefined);
      const isWhole = inboxOf(this.inboxes, result.path)?.folders !== 'descend';
      for (const item of isWhole ? [result] : (outcome.members ?? [result])) this.remember(item, memory);
      if (purpose.follows) {
        job.item = result;
        job.previous = left ?? undefined;
        job.previousFiledAs = left ? filedAs : undefined;
        job.memory = memory;
        return true;
      }
    }
    if (isItem && left) job.item = left;
    return !isItem || left !== null;
  }

  /** What a result knows of its past. The rules that made it never fire for it, which ends every loop. */
  private inherit(
    { memory, root, endedBy }: Job,
    result: Item,
    isUnpacked: boolean,
    filedAs: number | undefined,
  ): Memory {
    const isElsewhere = inboxOf(this.inboxes, result.path)?.path !== root;
    const [event, arrived] =
      isElsewhere || isUnpacked ? (['created', this.page.now] as const) : [memory.event, memory.arrived];
    return { arrived, event, fired: memory.fired, placedBy: isUnpacked ? undefined : endedBy, filedAs };
  }

  private advance(job: Job, { action, endsRule, digest }: StepPurpose, goesOn: boolean): void {
    (job.digests ??= [])[job.done.length] = digest;
    job.done.push(action);
    if (endsRule) [job.rules, job.done, job.digests] = [job.rules.slice(1), [], []];
    job.tries = 0;
    job.error = job.isHeld = undefined;
    if (goesOn && job.rules.length > 0) this.save(job, this.page.now);
    else this.end(job);
  }

  private fail(job: Job, failed: Failure, draft: Draft): void {
    job.state = 'parked';
    // It was only cut short by a stop, and goes on at the next start.
    if (failed.code === 'ECANCELED') return;
    const isRepeat = job.isHeld === true && job.error === failed.message;
    const due = backOff(
      job,
      failed,
      this.inboxes.find(({ path }) => path === job.root),
      this.page.now,
    );
    if (!isRepeat || !this.skipsRepeats) {
      this.write(job, { ...draft, status: 'failed', error: failed.message });
      this.page.count(job.inbox, draft.rule ?? '', 'failures');
    }
    if (failed.code === 'EGONE') return this.end(job);
    if (!job.started) this.remember(job.item, job.memory);
    this.save(job, due);
  }

  /** In an inbox, a file that has changed is a new version for the rules. Elsewhere a retry looks at it again. */
  private interrupt(job: Job, draft: Draft): void {
    job.wasInterrupted = inboxOf(this.inboxes, job.item.path) !== undefined || !job.started;
    if (job.wasInterrupted && job.done.length > 0)
      this.write(job, { ...draft, status: 'skipped', reason: 'it changed or left after its last action' });
    if (job.wasInterrupted) this.end(job);
    else this.fail(job, { status: 'failed', message: 'it changed between two of its actions' }, draft);
  }

  /** In its inbox the file is decided afresh. Elsewhere it stays, and the record says why. */
  private abandon(job: Job, { message }: { message: string }, draft: Draft): void {
    job.wasInterrupted = inboxOf(this.inboxes, job.item.path)?.path === job.root;
    const fired = job.memory.fired.filter((key) => !job.rules.some((rule) => rule.key === key));
    if (job.wasInterrupted) this.remember(job.item, { ...job.memory, fired, placedBy: undefined });
    else this.write(job, { ...draft, status: 'skipped', reason: message });
    this.end(job);
  }

  private start(job: Job): void {
    job.started = true;
    const keys = job.rules.map(({ key }) => key).filter((key) => !job.memory.fired.includes(key));
    job.memory.fired = job.memory.fired.concat(keys);
  }

  private end(job: Job): void {
    job.state = 'ended';
    if (job.id !== undefined) this.page.store?.jobs.remove(job.id);
  }

  private save(job: Job, due: number | null): void {
    job.due = due;
    job.id = this.page.store?.jobs.save(job.id, job.item.path, due, job);
  }

  private remember({ path, stat, sha256 }: Item, memory: Memory): void {
    if (inboxOf(this.inboxes, path))
      this.page.store?.seen.put(path, stat, { ...memory, sha256 }, this.page.now);
  }

  private forget({ path, stat }: Item, filedAs: number | undefined): void {
    this.page.store?.seen.removeAt(path, stat.ino);
    if (filedAs !== undefined)
      this.page.store?.filed.removeRecord(filedAs, stat.kind === 'file' ? path : undefined);
  }

  private file(record: number, { path, stat, sha256 }: Item): void {
    if (sha256) this.page.store?.filed.add(record, { path, size: stat.size, sha256 });
  }

  private draft({ inbox, rules, event, done }: Job, action: string, source: Item, to?: string | null): Draft {
    const original = done.length === 0 ? rules[0]?.values.original : undefined;
    return {
      inbox,
      rule: rules[0]?.name ?? null,
      event,
      action,
      source,
      to,
      status: 'done',
      reason: typeof original === 'string' ? `the same bytes are at ${original}` : undefined,
      warning: undefined,
    };
  }

  private write(job: Job, draft: Draft, detail?: Detail): ActionRecord {
    const record = this.page.write(draft, job.chain, detail);
    job.chain ??= record.id ?? undefined;
    return record;
  }
}

function stampOf({ stat: { mode, mtime, uid, gid } }: Item): Detail['stamp'] {
  return { mode, mtime, uid, gid };
}
