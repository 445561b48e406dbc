import { dirname } from 'node:path';
import { type Job, otherPathsOf } from '../commit/job.ts';
import { numberAlike } from '../commit/number-alike.ts';
import { foresee } from '../commit/plan.ts';
import type { Recorder } from '../commit/record/recorder.ts';
import { toFailed } from '../commit/shelving.ts';
import { BATCH_BYTES, BATCH_FILES, type Committer, SMALL_BYTES } from '../commit/work.ts';
import type { Inbox } from '../config/config.ts';
import { Limiters } from '../disk/limiter.ts';
import { laneOf } from '../disk/mount-table.ts';
import type { FactSources } from '../facts/facts.ts';
import type { Watcher } from '../inbox/watcher.ts';
import type { Journal } from '../journal/journal.ts';
import { messageOf } from '../text/errors.ts';
import { Alarm } from './alarm.ts';
import { BundleTimer } from './bundle-timer.ts';
import { Decider, type Verdict } from './decide/decider.ts';
import { type Duplicates, originalsFirst } from './decide/duplicates.ts';
import { resume } from './decide/resume.ts';
import { VerdictOrder } from './decide/verdict-order.ts';
import type { Item, Items } from './items.ts';
import { Requests } from './requests.ts';
import { Runner, STUCK_MS } from './runner.ts';
import type { Services } from './services.ts';
import { isInHand, jobOf, type State } from './state.ts';
import type { Alerts } from './upkeep/alerts.ts';
import type { Upkeep } from './upkeep/upkeep.ts';

export interface EngineOptions {
  /** One pass, rather than a daemon. */
  once: boolean;
  /** For a pass: the only rules that may fire, and the only files to retry. */
  rules?: ReadonlySet<string>;
  paths?: ReadonlySet<string>;
  /** For a dry run: leave saved jobs aside, and hash only what a rule needs hashed. */
  isPreview?: boolean;
}

export interface DispatcherOptions extends EngineOptions, Pick<Services, 'disk' | 'now'> {
  journal: Journal;
  items: Items;
  recorder: Recorder;
  committer: Committer;
  alerts: Pick<Alerts, 'failed'>;
  upkeep: Pick<Upkeep, 'expectWork' | 'expectRecovery' | 'save' | 'warnOnce'>;
  watchers: ReadonlyMap<string, Pick<Watcher, 'isLooking' | 'problem'>>;
  duplicates: Duplicates;
  inboxes: () => readonly Inbox[];
  sources: (inbox: Inbox) => FactSources;
  isPaused: (root: string) => boolean;
  lookAt: (path: string) => void;
  onProgress: () => void;
}

const STALL_MS = 5000;
const TOGETHER_MS = 1000;

/** Takes ready items to the decider, their jobs to the runner, and each item to the state that comes of it. */
export class Dispatcher {
  readonly requests = new Requests();
  readonly runner: Runner;
  /** Whether work was dropped because the journal or a flush failed. */
  hasStalled = false;
  private readonly items: Items;
  private readonly decider: Decider;
  private readonly order: VerdictOrder;
  private readonly probing = new Set<string>();
  private readonly gathering = new Map<string, number>();
  private readonly resuming = new Limiters(2);
  private readonly bundleTimer = new BundleTimer();
  private readonly nextPump = new Alarm(() => this.options.onProgress());
  private isStopping = false;

  constructor(private readonly options: DispatcherOptions) {
    const { committer, recorder, once, rules, paths } = options;
    const ofPass = { rules, alone: rules !== undefined, isRetry: paths !== undefined };
    this.items = options.items;
    this.decider = new Decider({
      ...options,
      holds: (path) => committer.holds(path),
      requestFor: (item) => (once ? ofPass : this.requests.get(item)),
      skipsHashes: options.isPreview,
    });
    this.order = new VerdictOrder(once ? STALL_MS : TOGETHER_MS, this.stall);
    this.runner = new Runner({
      ...options,
      record: (results) => recorder.record(results),
      isOutdated: (job, inbox) => this.isOutdated(job, inbox),
      onBundled: ({ leader }) => {
        this.options.duplicates.release(leader.origin, true);
        options.onProgress();
      },
    });
  }

  stop(): void {
    this.isStopping = true;
    this.runner.stop();
    this.nextPump.stop();
  }

  /** Keeps an item whose job is parked in hand during some work on it. */
  async withJob(item: Item, work: (job: Job) => Promise<unknown>): Promise<void> {
    const job = jobOf(item.state);
    if (!job || isInHand(item.state)) return;
    this.items.apply(item, { type: 'taken' });
    this.items.apply(item, { type: 'started', job });
    try {
      await work(job);
    } finally {
      this.items.follow(item, job);
      this.items.apply(item, { type: 'failed' });
    }
  }

  /** For a job that was made elsewhere, as by `explain`. */
  carry(job: Job): Item {
    const item = this.items.addJob(job);
    this.items.apply(item, { type: 'taken' });
    this.conclude(item, this.inboxAt(job.root) as Inbox, { type: 'started', job, changesAt: Infinity });
    return item;
  }

  /** For a job whose retries were spent just before an interruption. */
  report(item: Item, job: Job): void {
    this.withJob(item, () => this.giveUp(item, job)).catch(this.stall);
  }

  /** What one item's new state means for the journal, and for the others. */
  follow(item: Item, before: State): void {
    const { state, path } = item;
    const isDropped = before.name !== 'acting' && state.name !== 'acting' && !jobOf(state);
    const id = isDropped ? jobOf(before)?.id : undefined;
    if (id !== undefined) this.decider.notes.push(({ store }) => store?.jobs.remove(id));
    if (state.name === 'gone') this.options.duplicates.forget(path);
    if (state.name === 'gone' && before.name !== 'acting') {
      if (!isInHand(before)) this.noteGone(path);
      for (const other of this.items.neighbours(item.home)?.related(path) ?? []) this.items.wake(other);
    }
    if (item.isStale && !isInHand(state)) this.options.lookAt(path);
    item.isStale &&= isInHand(state);
    this.requests.follow(item);
    this.options.onProgress();
  }

  /** Takes the next batch of an inbox, and packs its bundles when they are due. */
  pump(inbox: Inbox): void {
    const root = inbox.path;
    const { once } = this.options;
    if (this.items.queue(root).ready.size > 0 && !this.probing.has(root) && !this.options.isPaused(root))
      this.take(inbox);
    const bundled = this.runner.bundledIn(root);
    if (bundled === 0) return;
    const isComplete = (once ? this.options.inboxes() : [inbox]).every(({ path }) =>
      this.isQuiet(path, this.runner.bundledIn(path)),
    );
    const now = performance.now();
    const due = once ? (isComplete ? now : Infinity) : this.bundleTimer.dueAt(root, bundled, isComplete, now);
    if (due === now) this.runner.packBundles(root);
    else this.nextPump.in(due - now);
  }

  /** Whether nothing of an inbox is on its way, but for so many jobs. */
  isQuiet(root: string, acting: number): boolean {
    const { counts } = this.items.queue(root);
    const isComing = this.options.once
      ? counts.settling > 0 || this.options.watchers.get(root)?.isLooking
      : this.requests.hasSettling(root);
    return (
      !isComing &&
      counts.deciding === 0 &&
      counts.acting === acting &&
      (counts.ready === 0 || this.options.isPaused(root))
    );
  }

  private take(inbox: Inbox): void {
    const { items } = this;
    const root = inbox.path;
    const queue = items.queue(root);
    if (this.runner.isFull) return this.nextPump.in(STUCK_MS);
    if (inbox.conditions.has('duplicate') || inbox.together) {
      // Of files that arrive together, which is the original or gets which number must not be left to chance.
      const since = this.gathering.get(root) ?? performance.now();
      const rest = this.options.once
        ? Infinity
        : since + Math.min(TOGETHER_MS, inbox.settle) - performance.now();
      this.gathering.set(root, since);
      if (queue.counts.settling > 0 && rest > 0) return this.nextPump.in(rest);
      queue.sort(originalsFirst);
    }
    const taken: Item[] = [];
    let bytes = 0;
    for (const item of queue.ready) {
      if (taken.length === BATCH_FILES || bytes >= BATCH_BYTES) break;
      items.apply(item, { type: 'taken' });
      const job = jobOf(item.state);
      if (job?.started) this.concludeOn(item, inbox, this.resume(item, job, inbox));
      else if (this.options.paths?.has(item.path) === false)
        items.apply(item, { type: 'left', until: Infinity });
      else {
        taken.push(item);
        if (item.stat.size <= SMALL_BYTES) bytes += item.stat.size;
      }
    }
    if (queue.ready.size === 0) this.gathering.delete(root);
    const near = items.neighbours(root);
    if (taken.length === 0 || !near) return;
    this.probing.add(root);
    this.options.upkeep.expectWork();
    void this.decider
      .decide(inbox, near, taken)
      .catch((error: unknown) => taken.map(() => this.stall(error)))
      .then((verdicts) => {
        this.probing.delete(root);
        verdicts.forEach((verdict, index) =>
          this.concludeOn(
            taken[index] as Item,
            inbox,
            inbox.together ? this.order.inTurn(root, verdict) : verdict,
          ),
        );
        // If every verdict is yet to come, nothing else would call for the next batch.
        this.options.onProgress();
      });
  }

  private resume(item: Item, job: Job, inbox: Inbox): Verdict | Promise<Verdict> {
    const { disk, now } = this.options;
    const problem = item.home === undefined ? undefined : this.options.watchers.get(item.home)?.problem;
    if (problem) return { type: 'held', why: problem, until: now() + STALL_MS };
    const around = {
      inbox,
      disk,
      isInInbox: item.home !== undefined,
      sources: this.options.sources(inbox),
      now: now(),
    };
    return this.resuming.run(laneOf(dirname(item.path)), () =>
      resume(job, { ...around, mounts: this.options.journal.mounts.all() }),
    );
  }

  private concludeOn(item: Item, inbox: Inbox, verdict: Verdict | Promise<Verdict>): void {
    if (verdict instanceof Promise)
      void verdict.catch(this.stall).then((given) => this.conclude(item, inbox, given));
    else this.conclude(item, inbox, verdict);
  }

  private conclude(item: Item, inbox: Inbox, verdict: Verdict): void {
    const { items } = this;
    if (this.isStopping) return;
    if (verdict.type === 'started') return void this.act(item, inbox, verdict);
    this.options.duplicates.release(item.path);
    if (this.inboxAt(inbox.path) !== inbox) return items.apply(item, { type: 'undecided' });
    switch (verdict.type) {
      case 'changed': {
        const { item: other, stat } = verdict;
        if (other !== item) {
          const until = this.options.now() + inbox.settle + 50;
          items.apply(item, { type: 'held', why: 'its companion is still being written', until });
        } else if (stat?.kind === item.stat.kind) return items.change(item, stat);
        else {
          this.noteGone(item.path);
          items.apply(item, { type: 'finished' });
        }
        return this.options.lookAt(other.path);
      }
      case 'renamed': {
        const job = jobOf(verdict.from.state) as Job;
        items.apply(item, { type: 'finished' });
        job.leader.file = { ...job.leader.file, path: item.path, stat: item.stat };
        items.follow(verdict.from, job);
        return this.options.upkeep.save([job]);
      }
      case 'left':
        if (verdict.file && inbox.conditions.has('duplicate')) this.options.duplicates.stays(verdict.file);
        // Its leader has gone meanwhile, or stays; and a new sidecar may have to follow what that has done before.
        if (verdict.waitsFor && (items.at(verdict.waitsFor)?.state.name ?? 'resting') === 'resting')
          return items.apply(item, { type: 'undecided' });
        if (verdict.file && inbox.together)
          for (const { seen } of verdict.file.seen.companions ?? []) items.wake(seen.path);
        return items.apply(item, verdict);
      default:
        items.apply(item, verdict);
        if (verdict.type === 'finished' && item.stat.kind === 'file') this.options.lookAt(item.path);
    }
  }

  /** Takes a job through its steps, and its item to where that leaves it. */
  private async act(
    item: Item,
    decidedIn: Inbox,
    { job, changesAt, error }: Extract<Verdict, { type: 'started' }>,
  ): Promise<void> {
    const { items, runner } = this;
    const isResumed = job === jobOf(item.state);
    const { origin } = job.leader;
    if (job.started || job.rules[0]?.adHoc) this.requests.answer(item);
    job.redone = items.redone(item);
    job.progress = 'goes on';
    items.apply(item, { type: 'started', job });
    this.saveNotes();
    try {
      let failure = error;
      try {
        if (!isResumed && error === undefined) foresee(job, decidedIn, runner.now);
      } catch (thrown) {
        failure = thrown;
      }
      if (failure !== undefined) await runner.fail(job, decidedIn, failure);
      while (['goes on', 'busy', 'bundled'].includes(job.progress)) {
        if (this.isOutdated(job, job.started ? this.inboxAt(job.root) : decidedIn)) {
          this.options.duplicates.release(origin);
          const stopped = { type: 'held', why: 'intray was stopped', until: Infinity } as const;
          items.apply(item, this.isStopping ? stopped : { type: 'undecided' });
          return;
        }
        await runner.step(job, this.inboxAt(job.root));
        this.keepUp(item, job);
      }
      if (job.trouble?.due === null && (job.progress as string) === 'failed') await this.giveUp(item, job);
    } catch (thrown) {
      job.progress = 'stopped';
      this.stall(thrown);
    }
    this.options.duplicates.release(origin);
    this.end(item, job, isResumed, changesAt);
  }

  private end(item: Item, job: Job, isResumed: boolean, changesAt: number): void {
    const { items } = this;
    const { origin, isGone } = job.leader;
    switch (job.progress) {
      case 'failed':
        if (job.trouble?.blockedBy !== undefined) this.options.upkeep.expectWork();
        return items.apply(item, { type: 'failed' });
      case 'stopped':
        // The journal has the job as it last stood, and recovery loads it from there.
        if (!this.isStopping) this.hasStalled = true;
        this.options.upkeep.expectRecovery();
        items.apply(
          item,
          item.home
            ? { type: 'held', why: 'work on it was put off', until: this.options.now() + STALL_MS }
            : { type: 'finished' },
        );
        return;
      case 'changed':
        items.redo(item);
        items.change(item, item.stat);
        this.options.lookAt(item.path);
        break;
      case 'undecided':
        this.decider.calledOff.set(
          item,
          job.rules.map(({ key }) => key),
        );
        items.redo(item);
        items.apply(item, { type: 'undecided' });
        break;
      default:
        if (item.path !== origin || isGone) items.apply(item, { type: 'finished' });
        else if (isResumed || this.requests.isUnanswered(item)) items.apply(item, { type: 'undecided' });
        else items.apply(item, { type: 'left', until: changesAt });
        if (item.path !== origin && item.home) this.options.lookAt(item.path);
    }
    // What is left of its set is decided afresh.
    const others = [...(items.neighbours(job.root)?.related(origin) ?? []), ...otherPathsOf(job)];
    for (const path of item.path === origin ? others : [...others, origin]) items.wake(path);
  }

  private keepUp(item: Item, job: Job): void {
    const { path, isStale } = item;
    this.items.follow(item, job);
    if (item.path === path || !isStale) return;
    item.isStale = false;
    this.options.lookAt(path);
  }

  /** For a job whose retries are spent. A set that is half filed stays as it is. */
  private async giveUp(item: Item, job: Job): Promise<void> {
    const inbox = this.inboxAt(job.root);
    if (!inbox) return;
    const isWhole = job.followUps.length === 0 && !job.isMerged && job.leader.failedFrom === undefined;
    if (inbox.failed && isWhole && item.home)
      await this.options.committer.commit(
        await numberAlike(toFailed(job, inbox.failed, inbox), this.options.disk),
      );
    this.keepUp(item, job);
    if (job.trouble?.isReported === false) await this.options.alerts.failed(job, inbox);
  }

  /** A file that nothing has been done to yet goes back to the rules after a pause, or a change of them. */
  private isOutdated(job: Job, plannedIn: Inbox | undefined): boolean {
    const isHeldBack = !job.started && !job.rules[0]?.adHoc && this.options.isPaused(job.root);
    return this.isStopping || isHeldBack || plannedIn !== this.inboxAt(job.root);
  }

  noteGone(path: string): void {
    this.decider.notes.push(({ store, now }) => store?.seen.markGone(path, now));
  }

  saveNotes(): void {
    if (this.decider.notes.length === 0) return;
    const notes = this.decider.notes.splice(0);
    try {
      this.options.recorder.write((transaction) => notes.forEach((note) => note(transaction)));
    } catch (error) {
      this.stall(error);
    }
  }

  private inboxAt(root: string): Inbox | undefined {
    return this.options.inboxes().find(({ path }) => path === root);
  }

  private readonly stall = (error: unknown): Verdict => {
    const why = messageOf(error);
    this.hasStalled = true;
    this.options.upkeep.warnOnce(`work was put off, and no file is lost: ${why}`);
    return { type: 'held', why, until: this.options.now() + STALL_MS };
  };
}
