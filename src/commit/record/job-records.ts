import { basename, dirname } from 'node:path';
import { type Inbox, inboxOf } from '../../config/config.ts';
import type { Done, Failure, Outcome } from '../../disk/operation.ts';
import { isControlFile } from '../../text/temporary.ts';
import { backOff } from '../backoff.ts';
import { draftFor, FileRecords, stampOf } from './file-records.ts';
import { followLeader, followMerged, followParts } from '../follow-ups.ts';
import type { FollowUp, Job, Member } from '../job.ts';
import { encodeJob } from '../stored.ts';
import type { Draft, Transaction } from './transaction.ts';
import type { Result, StepPurpose } from '../work.ts';

const MOST_REDONE = 3;
const REDONE: Failure = {
  status: 'failed',
  message: 'it seemed to change each time that it was taken, though its size and time stayed the same',
};

/** Puts the outcomes of jobs' work into one transaction, and moves each job on. `close` saves the jobs. */
export class JobRecords {
  private readonly files: FileRecords;
  private readonly changed = new Set<Job>();
  private readonly followed = new Set<FollowUp>();

  constructor(
    private readonly transaction: Transaction,
    private readonly inboxes: readonly Inbox[],
    /** Whether a file that is blocked for the same reason as before gets no new record. */
    private readonly skipsRepeats: boolean,
  ) {
    this.files = new FileRecords(transaction, inboxes);
  }

  step(result: Result, purpose: StepPurpose): void {
    const { jobs } = purpose;
    // The sources of one job stand together.
    for (let from = 0, to = 1; from < jobs.length; from = to++) {
      const job = jobs[from] as Job;
      while (jobs[to] === job) to++;
      this.stepOf(job, from, to, result, purpose);
    }
  }

  followUp(result: Result, job: Job, followUp: FollowUp): void {
    const { member, action, rule, keeps } = followUp;
    const { outcome, operation } = result;
    const draft = { ...draftFor(job, action, member), rule };
    if (outcome.status === 'failed') return this.fail(job, outcome, draft, result);
    if (isUnsettled(outcome)) return;
    let kept: Member | undefined = member;
    if (outcome.status === 'done') {
      const isRenamed =
        member.ending === undefined &&
        typeof operation.to === 'object' &&
        basename(outcome.result?.path ?? '') !== basename(member.file.path);
      if (isRenamed) draft.warning = 'its name was taken, so what points at it by name will not find it';
      const made = this.files.done(job, member, 0, result, outcome, draft, { isCompanion: true });
      kept = keeps === 'result' ? made : outcome.left[0] ? member : undefined;
    } else if (outcome.status === 'merge') {
      followParts(
        job,
        member,
        { rule, action, operation, follows: keeps === 'result' },
        outcome.target ?? '',
        outcome.parts,
      );
      if (keeps === 'result') kept = undefined;
    } else if (outcome.status !== 'skipped') {
      this.files.write(job, {
        ...draft,
        status: 'skipped',
        reason: 'it changed or left while its set was filed',
      });
      kept = undefined;
    }
    if (kept && keeps !== 'neither') job.companions.push(kept);
    if (job.progress !== 'failed') job.trouble = undefined;
    this.followed.add(followUp);
    this.changed.add(job);
  }

  displaced({ outcome, operation, intent }: Result, [job]: Job[]): void {
    if (outcome.status !== 'done' || !job) return;
    const [source] = operation.sources;
    const draft = {
      ...draftFor(job, 'trash', job.leader, outcome.result?.path),
      source,
      reason: 'it is replaced',
    };
    const record = this.files.write(job, draft, intent?.staged && { stamp: stampOf(source) });
    this.files.movedAway(source, outcome, record);
    // Saved, so that after a crash the replacement joins this chain, and one undo takes back both.
    this.start(job);
  }

  /** Into the `failed` folder, or back out of it. */
  shelved({ outcome, operation }: Result, job: Job, isBack: boolean): void {
    const [source] = operation.sources;
    const member = [job.leader, ...job.companions].find(({ file }) => file.path === source.path);
    if (!member || !job.trouble || isUnsettled(outcome)) return;
    const reason = isBack ? 'it is retried' : `its retries are spent: ${job.trouble.error}`;
    const draft = { ...draftFor(job, 'move', member), reason };
    if (outcome.status === 'failed')
      this.files.write(job, { ...draft, status: 'failed', error: outcome.message });
    if (outcome.status === 'done' && outcome.result) {
      const record = this.files.write(job, { ...draft, to: outcome.result.path });
      this.files.movedAway(source, outcome, record);
      member.file = outcome.result;
      member.failedFrom = isBack ? undefined : source.path;
      this.files.remember(member.file, member.memory);
    }
    job.trouble.due = isBack && !job.leader.failedFrom ? this.transaction.now : null;
    job.progress = 'failed';
    this.changed.add(job);
  }

  close(): void {
    const { store, now } = this.transaction;
    for (const job of this.changed) {
      if (this.followed.size > 0) job.followUps = job.followUps.filter((each) => !this.followed.has(each));
      if (job.followUps.length === 0) job.vacated = undefined;
      if (job.isMerged && job.companions.length + job.followUps.length === 0) job.rules = [];
      if (job.progress === 'goes on' && job.rules.length + job.followUps.length === 0) job.progress = 'done';
      const due = job.progress === 'failed' && job.trouble ? job.trouble.due : now;
      if (job.progress === 'goes on' || job.progress === 'failed')
        job.id = store?.jobs.save(job.id, job.leader.file.path, due, encodeJob(job)) ?? job.id;
      else if (job.id !== undefined) store?.jobs.remove(job.id);
    }
  }

  /** `from` and `to` are the range of the operation's sources that are this job's. */
  private stepOf(job: Job, from: number, to: number, result: Result, purpose: StepPurpose): void {
    const { outcome, operation } = result;
    const isOfPrevious = operation.sources[from]?.path === job.previous?.file.path && to === from + 1;
    const member = (isOfPrevious && job.previous) || job.leader;
    const draft = draftFor(job, purpose.action, member, purpose.to);
    switch (outcome.status) {
      case 'done':
        return this.done(job, from, to, result, outcome, purpose, member);
      case 'failed':
        return outcome.code === 'ERULE'
          ? this.abandon(job, draft, outcome.message)
          : this.fail(job, outcome, draft, result);
      case 'changed':
        // The other files of a bundle go on, and so are packed without the one that changed.
        if (outcome.intact?.slice(from, to).every(Boolean)) return;
        // An archive that changed after it was unpacked is a new file, and does not go to the trash.
        if (isOfPrevious) return this.advance(job, purpose, true);
        return job.redone >= MOST_REDONE
          ? this.fail(job, REDONE, draft, result)
          : this.interrupt(job, draft, result);
      case 'no original': {
        const { path = '', sha256 } = operation.original ?? {};
        const message = `${path} has turned out not to be another copy of it`;
        this.transaction.store?.filed.removeCopy(path, sha256 ?? '');
        job.leader.original = undefined;
        if (job.redone < MOST_REDONE) return this.abandon(job, draft, message);
        return this.fail(job, { status: 'failed', code: 'EREFUSED', message }, draft, result);
      }
      case 'duplicate': {
        // A move has the runner send it to the trash instead.
        if (!operation.recipe) return;
        if (operation.recipe.kind === 'copy') markDuplicates(job, outcome.originals);
        const reason = `the same bytes are at ${outcome.originals[0] ?? ''}`;
        return this.skip(job, purpose, { ...draft, to: outcome.originals[0], reason }, true);
      }
      case 'skipped':
        return this.skip(
          job,
          purpose,
          { ...draft, to: outcome.target, reason: outcome.reason },
          outcome.goesOn === true,
        );
      case 'merge': {
        this.begin(job, member.file.stat.size);
        const step = {
          rule: draft.rule,
          action: purpose.action,
          operation,
          follows: purpose.follows === true,
        };
        if (job.isMerged) followMerged(job, step, outcome.target);
        else followParts(job, member, step, outcome.target ?? '', outcome.parts);
        if (!operation.consumes) this.files.remember(member.file, member.memory);
        if (step.follows) member.file = { ...member.file, path: outcome.target ?? '' };
        job.isMerged ||= step.follows;
        return this.advance(job, purpose, true);
      }
      default:
    }
  }

  private done(
    job: Job,
    from: number,
    to: number,
    result: Result,
    outcome: Done,
    purpose: StepPurpose,
    own: Member,
  ): void {
    const [first] = purpose.jobs;
    const { operation, intent } = result;
    const isPacked = operation.recipe?.kind === 'pack';
    // The files of a bundle share an archive, so they are undone together, and one of them carries it on.
    if (first?.chain !== undefined && job !== first) {
      if (job.chain !== undefined) this.transaction.store?.records.joinChains(job.chain, first.chain);
      job.chain = first.chain;
    }
    this.begin(job, own.file.stat.size);
    const members = isPacked ? [...(job.isMerged ? [] : [own]), ...job.companions] : [own];
    const [made] = members.slice(0, to - from).map((member, offset) => {
      const draft = draftFor(job, purpose.action, member, purpose.to);
      draft.warning = purpose.warning;
      return this.files.done(
        job,
        member,
        from + offset,
        result,
        outcome,
        draft,
        purpose.details?.[from + offset],
      );
    });
    if (job.stem !== undefined && job.last !== undefined)
      this.transaction.store?.leaders.add(job.stem, job.last);
    job.stem = undefined;

    const isLeft = Boolean(outcome.left[from]);
    if (intent && own === job.leader && job.companions.length > 0) {
      const step = {
        rule: job.rules[0]?.name ?? null,
        action: purpose.action,
        operation,
        follows: purpose.follows === true,
      };
      followLeader(job, step, intent.companionTargets);
    }
    // What is left would pass for a finished download.
    if (purpose.action === 'delete' && isControlFile(own.file.path))
      for (const { file, memory } of job.companions)
        this.files.remember(file, { ...memory, dismissed: true });
    if (made && purpose.follows) {
      if (isPacked) Object.assign(job, { companions: [], isMerged: undefined });
      job.previous = isLeft ? own : undefined;
      job.leader = made;
      made.ending = undefined;
    }
    this.advance(job, purpose, job === first && (isLeft || own !== job.leader));
  }

  private skip(job: Job, purpose: StepPurpose, draft: Draft, goesOn: boolean): void {
    this.start(job);
    this.files.write(job, { ...draft, status: 'skipped' });
    for (const { file, memory } of [job.leader, ...job.companions]) this.files.remember(file, memory);
    this.advance(job, purpose, goesOn);
  }

  private advance(job: Job, { action, digest, endsRule }: StepPurpose, goesOn: boolean): void {
    job.done.push({ action, digest: digest ?? null });
    if (endsRule || !goesOn) [job.rules, job.done] = [goesOn ? job.rules.slice(1) : [], []];
    job.trouble = undefined;
    job.redone = 0;
    this.changed.add(job);
  }

  private fail(job: Job, failed: Failure, draft: Draft, { operation: { to } }: Result): void {
    // It was only cut short by a stop, and goes on at the next start.
    if (failed.code === 'ECANCELED') return void (job.progress = 'stopped');
    // Several of its files may fail in one batch.
    if (job.progress === 'failed') return;
    const earlier = job.trouble;
    const inbox = this.inboxes.find(({ path }) => path === job.root);
    const work = {
      folder: typeof to === 'object' ? to.folder : dirname(draft.source.path),
      size: draft.source.stat.size,
    };
    job.trouble = backOff(earlier, failed, inbox, this.transaction.now, work);
    job.progress = failed.code === 'EGONE' ? 'done' : 'failed';
    const isRepeat = earlier?.blockedBy !== undefined && earlier.error === failed.message;
    if (isRepeat && this.skipsRepeats) return;
    this.files.write(job, { ...draft, status: 'failed', error: failed.message });
    this.transaction.count(job.inbox, draft.rule ?? '', 'failures');
    if (!job.started) this.files.remember(job.leader.file, job.leader.memory);
    this.changed.add(job);
  }

  /** In an inbox, a file that has changed is a new version for the rules. Elsewhere a retry looks at it again. */
  private interrupt(job: Job, draft: Draft, result: Result): void {
    if (job.started && !inboxOf(this.inboxes, job.leader.file.path))
      return this.fail(
        job,
        { status: 'failed', message: 'it changed between two of its actions' },
        draft,
        result,
      );
    if (job.done.length > 0)
      this.files.write(job, {
        ...draft,
        status: 'skipped',
        reason: 'it changed or left after its last action',
      });
    job.progress = 'changed';
    this.changed.add(job);
  }

  /** In its inbox the item is decided afresh. Elsewhere it stays, and the record says why. */
  private abandon(job: Job, draft: Draft, reason: string): void {
    const isHome = inboxOf(this.inboxes, job.leader.file.path)?.path === job.root;
    if (!isHome)
      this.files.write(job, { ...draft, status: 'skipped', reason: `${reason}, so it stays where it is` });
    for (const { file, memory } of isHome ? [job.leader, ...job.companions] : []) {
      const fired = memory.fired.filter((key) => !job.rules.some((rule) => rule.key === key));
      this.files.remember(file, { ...memory, fired, placedBy: undefined });
    }
    job.progress = isHome ? 'undecided' : 'done';
    this.changed.add(job);
  }

  private begin(job: Job, bytes: number): void {
    this.start(job);
    if (job.done.length === 0) this.transaction.count(job.inbox, job.rules[0]?.name ?? '', 'files', bytes);
  }

  private start(job: Job): void {
    job.started = true;
    for (const { memory } of [job.leader, ...job.companions])
      memory.fired = memory.fired.concat(
        job.rules.map(({ key }) => key).filter((key) => !memory.fired.includes(key)),
      );
    this.changed.add(job);
  }
}

/** From now on, each file of the item is removed only while its original is there. */
export function markDuplicates({ leader, companions }: Job, originals: string[]): void {
  [leader, ...companions].forEach((member, index) => {
    member.original = { path: originals[index] ?? '', sha256: member.file.sha256 };
  });
}

function isUnsettled({ status }: Outcome): boolean {
  return status === 'again' || status === 'busy' || status === 'open';
}
