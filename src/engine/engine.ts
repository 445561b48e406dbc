import { EventEmitter } from 'node:events';
import { dirname } from 'node:path';
import { DiskCommitter } from '../commit/committer.ts';
import { DryCommitter } from '../commit/dry-run.ts';
import { type Job, otherPathsOf } from '../commit/job.ts';
import { foresee } from '../commit/plan.ts';
import { Recorder } from '../commit/record/recorder.ts';
import { toFailed } from '../commit/shelving.ts';
import { BATCH_BYTES, BATCH_FILES, type Committer, type Result, SMALL_BYTES } from '../commit/work.ts';
import { type Config, type Inbox, inboxOf } from '../config/config.ts';
import { Limiters } from '../disk/limiter.ts';
import { laneOf } from '../disk/mount-table.ts';
import type { FactSources } from '../facts/facts.ts';
import { Watcher } from '../inbox/watcher.ts';
import type { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { messageOf } from '../text/errors.ts';
import { within } from '../text/time.ts';
import { Alarm } from './alarm.ts';
import { Alerts } from './upkeep/alerts.ts';
import { BundleTimer } from './bundle-timer.ts';
import { spentMarkers, takeResults } from './consequences.ts';
import { Decider, type Verdict } from './decide/decider.ts';
import { Duplicates, originalsFirst } from './decide/duplicates.ts';
import { type Item, Items } from './items.ts';
import { Requests } from './requests.ts';
import { resume } from './decide/resume.ts';
import { Runner, STUCK_MS } from './runner.ts';
import type { Services } from './services.ts';
import { takeListing, takeSights } from './sightings.ts';
import { factSources } from './decide/sources.ts';
import { isInHand, jobOf, type State } from './state.ts';
import { Upkeep } from './upkeep/upkeep.ts';

export interface EngineOptions {
  /** One pass, rather than a daemon. */
  once: boolean;
  /** For a pass: the only rules that may fire, and the only files to retry. */
  rules?: ReadonlySet<string>;
  paths?: ReadonlySet<string>;
  /** For a dry run: leave saved jobs aside, and hash only what a rule needs hashed. */
  isPreview?: boolean;
}

interface Events {
  records: [records: ActionRecord[]];
  warning: [message: string];
  /** Something has moved on. */
  progress: [];
}

/** How long a start or a stop waits for a disk that may hang. */
const GRACE_MS = 3000;
const STALL_MS = 5000;
const TOGETHER_MS = 1000;

/** Holds the items, and calls on each part in turn to move them along. A read-only journal makes it a dry run. */
export class Engine extends EventEmitter<Events> {
  readonly items: Items;
  readonly watchers = new Map<string, Watcher>();
  readonly requests = new Requests();
  readonly recorder: Recorder;
  readonly committer: Committer;
  readonly runner: Runner;
  readonly upkeep: Upkeep;
  /** Whether work was dropped because the journal or a flush failed. */
  hasStalled = false;
  private readonly decider: Decider;
  private readonly duplicates: Duplicates;
  private readonly alerts: Alerts;
  private readonly sources = new WeakMap<Inbox, FactSources>();
  private readonly paused = new Map<string, boolean>();
  private readonly probing = new Set<string>();
  private readonly gathering = new Map<string, number>();
  private readonly resuming = new Limiters(2);
  private readonly bundleTimer = new BundleTimer();
  private readonly nextPump = new Alarm(() => this.progress());
  private isPumpDue = false;
  private phase: 'starting' | 'running' | 'stopping' | 'stopped' = 'starting';

  constructor(
    public config: Config,
    readonly journal: Journal,
    readonly services: Services,
    private readonly options: EngineOptions,
  ) {
    super();
    this.setMaxListeners(0);
    const { once, rules, paths, isPreview } = options;
    const { disk, now, homeTrash } = services;
    const { warn, reconsider } = this;
    const shared = { journal, disk, now, homeTrash, once, warn, inboxes: () => this.config.inboxes };
    const items = (this.items = new Items({
      once,
      now,
      onChange: (item, before) => this.follow(item, before),
    }));
    const recorder = (this.recorder = new Recorder({
      ...shared,
      spentMarkers: (jobs) => spentMarkers(items, jobs),
      onCommit: (records, results) => this.announce(records, results),
    }));
    const jobs = (): Job[] => Array.from(items.withJobs, ({ state }) => jobOf(state) as Job);
    const committer = (this.committer = new (journal.isReadOnly ? DryCommitter : DiskCommitter)({
      ...shared,
      recorder,
      jobs,
    }));
    const holds = (path: string): boolean => committer.holds(path);
    this.duplicates = new Duplicates(journal.filed, disk, holds);
    this.alerts = new Alerts({ ...shared, recorder, state: config.state });
    this.decider = new Decider({
      ...shared,
      items,
      holds,
      sources: (inbox) => this.sourcesOf(inbox),
      requestFor: (item) =>
        once ? { rules, alone: rules !== undefined, isRetry: paths !== undefined } : this.requests.get(item),
      skipsHashes: isPreview,
    });
    this.runner = new Runner({
      ...shared,
      committer,
      record: (results) => recorder.record(results),
      isOutdated: (job, inbox) => this.isOutdated(job, inbox),
      onBundled: ({ leader }) => {
        this.duplicates.release(leader.origin, true);
        this.progress();
      },
    });
    this.upkeep = new Upkeep({
      ...shared,
      items,
      recorder,
      committer,
      alerts: this.alerts,
      watchers: this.watchers,
      destinations: () => this.runner.destinations.values(),
      config: () => this.config,
      reconsider,
      onSpent: (item, job) => void this.withJob(item, () => this.giveUp(item, job)).catch(this.stall),
    });
    items.configure(config.inboxes);
  }

  /** Settles what an interruption left open, and then begins to take files. */
  async start(): Promise<void> {
    if (!this.options.isPreview) await this.upkeep.recover();
    await this.configure(this.config);
    if (this.phase === 'starting') this.phase = 'running';
    this.upkeep.start();
    this.progress();
  }

  /** The journal remembers what has fired, so no file is missed or handled twice across the change. */
  async configure(config: Config): Promise<void> {
    await within(GRACE_MS, this.upkeep.prepare(config));
    this.config = config;
    this.items.configure(config.inboxes);
    for (const [path, watcher] of this.watchers) {
      if (this.inboxAt(path)) continue;
      this.watchers.delete(path);
      await watcher.close();
    }
    this.upkeep.retryMended(config);
    await within(GRACE_MS, Promise.all(config.inboxes.map((inbox) => this.watch(inbox))));
    this.progress();
  }

  /** Scans an inbox, and offers every file that is at rest to the rules, and to these too. True if it got to the end. */
  async fire(root: string, ...rules: string[]): Promise<boolean> {
    const watcher = this.watchers.get(root);
    await watcher?.scan();
    if (!watcher || watcher.problem) return false;
    const items = [...this.items.all()].filter(({ home }) => home === root);
    await this.offer(items, { rules }, () => watcher.isClosed);
    return !watcher.isClosed;
  }

  /** Resolves when the rules, and those that are asked for, have dealt with these items. */
  offer(items: Item[], request: Parameters<Requests['ask']>[1], isOff = (): boolean => false): Promise<void> {
    for (const { path } of items) this.items.wake(path);
    const isDone = this.requests.ask(items, request);
    return this.until(() => isDone() || isOff() || this.isStopping);
  }

  /** For `explain`: carries out a job that was made elsewhere. */
  carry(job: Job): Promise<void> {
    this.phase = 'running';
    const item = this.items.addJob(job);
    this.items.apply(item, { type: 'taken' });
    this.conclude(item, this.inboxAt(job.root) as Inbox, { type: 'started', job, changesAt: Infinity });
    return this.until(() => !isInHand(item.state));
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

  isPaused(root: string): boolean {
    if (!this.paused.has(root))
      this.paused.set(root, !this.options.once && this.journal.settings.get(`paused ${root}`) === 1);
    return this.paused.get(root) === true;
  }

  setPaused(root: string, isPaused: boolean): void {
    this.journal.commit(() => this.journal.settings.set(`paused ${root}`, Number(isPaused)));
    this.paused.set(root, isPaused);
    this.progress();
  }

  /** For a single pass: resolves when nothing is left to do. */
  drained(): Promise<void> {
    return this.until(
      () => this.isStopping || this.config.inboxes.every(({ path }) => this.isQuiet(path, 0)),
    );
  }

  until(isMet: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        if (!isMet()) return;
        this.off('progress', check);
        resolve();
      };
      this.on('progress', check);
      this.progress();
    });
  }

  /** Begins nothing more, and lets what is under way end. Long work is cut short, and what hangs is left to recovery. */
  async stop(): Promise<void> {
    if (this.isStopping) return;
    this.phase = 'stopping';
    for (const part of [this.upkeep, this.runner, this.nextPump]) part.stop();
    await Promise.all(Array.from(this.watchers.values(), (watcher) => watcher.close()));
    const ended = this.until(() =>
      [...this.items.withJobs].every(({ state }) => state.name !== 'acting'),
    ).then(() => true);
    // Work may reach its next long part just after an interruption.
    for (const wait of [GRACE_MS, GRACE_MS / 3, GRACE_MS / 3]) {
      if (await within(wait, ended)) break;
      this.runner.interrupt();
      this.alerts.abort.abort();
      void this.services.interrupt();
    }
    // Recovery leaves no temporary file behind of what was cut short.
    await within(
      GRACE_MS,
      this.committer.recover().catch(() => undefined),
    );
    this.items.close();
    this.phase = 'stopped';
  }

  /** Has the file at this path offered to the rules again, if it is in an inbox. */
  readonly reconsider = async (path: string): Promise<void> => {
    await this.watchers.get(inboxOf(this.config.inboxes, path)?.path ?? '')?.lookAt(path);
    this.items.wake(path);
  };

  sourcesOf(inbox: Inbox): FactSources {
    const sources =
      this.sources.get(inbox) ??
      factSources(inbox, this, (file, inInbox) => this.duplicates.originalOf(file, inInbox));
    this.sources.set(inbox, sources);
    return sources;
  }

  private get isStopping(): boolean {
    return this.phase === 'stopping' || this.phase === 'stopped';
  }

  private async watch(inbox: Inbox): Promise<void> {
    const { items, journal } = this;
    const root = inbox.path;
    const known = this.watchers.get(root);
    const watcher =
      known ??
      new Watcher(inbox, {
        disk: this.services.disk,
        once: this.options.once,
        warn: this.warn,
        onListing: (listing) => takeListing(items, root, listing),
        onSights: (paths, sights) => takeSights(items, root, paths, sights),
        onIdle: this.progress,
      });
    known?.reconfigure(inbox);
    this.watchers.set(root, watcher);
    await watcher.scan();
    if (this.isStopping) return;
    if (known) for (const { home, path } of [...items.all()]) if (home === root) items.wake(path);
    if (!known && !watcher.problem)
      for (const path of journal.seen.pathsIn(root)) if (!items.at(path)) this.noteGone(path);
    if (this.options.once) this.upkeep.retryAll(root, this.options);
  }

  private readonly progress = (): void => {
    if (this.isPumpDue) return;
    this.isPumpDue = true;
    setImmediate(() => {
      this.isPumpDue = false;
      if (this.phase !== 'stopped') this.saveNotes();
      if (this.phase === 'running') for (const inbox of this.config.inboxes) this.pump(inbox);
      this.emit('progress');
    });
  };

  private pump(inbox: Inbox): void {
    const root = inbox.path;
    const { once } = this.options;
    if (this.items.queue(root).ready.size > 0 && !this.probing.has(root) && !this.isPaused(root))
      this.take(inbox);
    const bundled = this.runner.bundledIn(root);
    if (bundled === 0) return;
    const isComplete = (once ? this.config.inboxes : [inbox]).every(({ path }) =>
      this.isQuiet(path, this.runner.bundledIn(path)),
    );
    const now = performance.now();
    const due = once ? (isComplete ? now : Infinity) : this.bundleTimer.dueAt(root, bundled, isComplete, now);
    if (due === now) this.runner.packBundles(root);
    else this.nextPump.in(due - now);
  }

  /** Whether nothing of an inbox is on its way, but for so many jobs. */
  private isQuiet(root: string, acting: number): boolean {
    const { counts } = this.items.queue(root);
    const isComing = this.options.once
      ? counts.settling > 0 || this.watchers.get(root)?.isLooking
      : this.requests.hasSettling(root);
    return (
      !isComing &&
      counts.deciding === 0 &&
      counts.acting === acting &&
      (counts.ready === 0 || this.isPaused(root))
    );
  }

  private take(inbox: Inbox): void {
    const { items } = this;
    const root = inbox.path;
    const queue = items.queue(root);
    if (this.runner.isFull) return this.nextPump.in(STUCK_MS);
    if (inbox.conditions.has('duplicate')) {
      // Of files that arrive together, which is the original must not depend on which settles first.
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
      if (job?.started) this.await(item, inbox, this.resume(item, job, inbox));
      else if (this.options.paths?.has(item.path) === false)
        items.apply(item, { type: 'left', until: Infinity });
      else bytes += taken.push(item) && item.stat.size > SMALL_BYTES ? 0 : item.stat.size;
    }
    if (queue.ready.size === 0) this.gathering.delete(root);
    const near = items.neighbours(root);
    if (taken.length === 0 || !near) return;
    this.probing.add(root);
    this.upkeep.expectWork();
    void this.decider
      .decide(inbox, near, taken)
      .catch((error: unknown) => taken.map(() => this.stall(error)))
      .then((verdicts) => {
        this.probing.delete(root);
        verdicts.forEach((verdict, index) => this.await(taken[index] as Item, inbox, verdict));
        // If every verdict is yet to come, nothing else would call for the next batch.
        this.progress();
      });
  }

  private resume(item: Item, job: Job, inbox: Inbox): Verdict | Promise<Verdict> {
    const { disk, now } = this.services;
    const problem = item.home === undefined ? undefined : this.watchers.get(item.home)?.problem;
    if (problem) return { type: 'held', why: problem, until: now() + STALL_MS };
    const around = {
      inbox,
      disk,
      isInInbox: item.home !== undefined,
      sources: this.sourcesOf(inbox),
      now: now(),
    };
    return this.resuming.run(laneOf(dirname(item.path)), () =>
      resume(job, { ...around, mounts: this.journal.mounts.all() }),
    );
  }

  private await(item: Item, inbox: Inbox, verdict: Verdict | Promise<Verdict>): void {
    if (verdict instanceof Promise)
      void verdict.catch(this.stall).then((given) => this.conclude(item, inbox, given));
    else this.conclude(item, inbox, verdict);
  }

  private conclude(item: Item, inbox: Inbox, verdict: Verdict): void {
    const { items } = this;
    if (this.isStopping) return;
    if (verdict.type === 'started') return void this.act(item, inbox, verdict);
    this.duplicates.release(item.path);
    if (this.inboxAt(inbox.path) !== inbox) return items.apply(item, { type: 'undecided' });
    switch (verdict.type) {
      case 'changed': {
        const { item: other, stat } = verdict;
        if (other !== item)
          items.apply(item, {
            type: 'held',
            why: 'its companion is still being written',
            until: this.services.now() + inbox.settle + 50,
          });
        if (other === item && stat?.kind === item.stat.kind) return items.change(item, stat);
        if (other === item) this.noteGone(item.path);
        if (other === item) items.apply(item, { type: 'finished' });
        return this.lookAt(other.path);
      }
      case 'renamed': {
        const job = jobOf(verdict.from.state) as Job;
        items.apply(item, { type: 'finished' });
        job.leader.file = { ...job.leader.file, path: item.path, stat: item.stat };
        items.follow(verdict.from, job);
        return this.upkeep.save([job]);
      }
      case 'left':
        if (verdict.file && inbox.conditions.has('duplicate')) this.duplicates.stays(verdict.file);
        return items.apply(item, verdict);
      default:
        items.apply(item, verdict);
        if (verdict.type === 'finished' && item.stat.kind === 'file') this.lookAt(item.path);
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
      while (['goes on', 'busy', 'bundled'].includes(job.progress as string)) {
        if (this.isOutdated(job, job.started ? this.inboxAt(job.root) : decidedIn)) {
          this.duplicates.release(origin);
          return items.apply(
            item,
            this.isStopping
              ? { type: 'held', why: 'intray was stopped', until: Infinity }
              : { type: 'undecided' },
          );
        }
        await runner.step(job, this.inboxAt(job.root));
        this.keepUp(item, job);
      }
      if (job.trouble?.due === null && (job.progress as string) === 'failed') await this.giveUp(item, job);
    } catch (thrown) {
      job.progress = 'stopped';
      this.stall(thrown);
    }
    this.duplicates.release(origin);
    this.end(item, job, isResumed, changesAt);
  }

  private end(item: Item, job: Job, isResumed: boolean, changesAt: number): void {
    const { items } = this;
    const { origin, isGone } = job.leader;
    switch (job.progress) {
      case 'failed':
        if (job.trouble?.blockedBy !== undefined) this.upkeep.expectWork();
        return items.apply(item, { type: 'failed' });
      case 'stopped':
        // The journal has the job as it last stood, and recovery loads it from there.
        if (!this.isStopping) this.hasStalled = true;
        this.upkeep.expectRecovery();
        items.apply(
          item,
          item.home
            ? { type: 'held', why: 'work on it was put off', until: this.services.now() + STALL_MS }
            : { type: 'finished' },
        );
        return;
      case 'changed':
        items.redo(item);
        items.change(item, item.stat);
        this.lookAt(item.path);
        break;
      case 'undecided':
        items.redo(item);
        items.apply(item, { type: 'undecided' });
        break;
      default:
        if (item.path !== origin || isGone) items.apply(item, { type: 'finished' });
        else if (isResumed || this.requests.isUnanswered(item)) items.apply(item, { type: 'undecided' });
        else items.apply(item, { type: 'left', until: changesAt });
        if (item.path !== origin && item.home) this.lookAt(item.path);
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
    this.lookAt(path);
  }

  /** For a job whose retries are spent. A set that is half filed stays as it is. */
  private async giveUp(item: Item, job: Job): Promise<void> {
    const inbox = this.inboxAt(job.root);
    if (!inbox) return;
    const isWhole = job.followUps.length === 0 && !job.isMerged && job.leader.failedFrom === undefined;
    if (inbox.failed && isWhole && item.home) await this.committer.commit(toFailed(job, inbox.failed, inbox));
    this.keepUp(item, job);
    if (job.trouble?.isReported === false) await this.alerts.failed(job, inbox);
  }

  /** A file that nothing has been done to yet goes back to the rules after a pause, or a change of them. */
  private isOutdated(job: Job, plannedIn: Inbox | undefined): boolean {
    const isHeldBack = !job.started && !job.rules[0]?.adHoc && this.isPaused(job.root);
    return this.isStopping || isHeldBack || plannedIn !== this.inboxAt(job.root);
  }

  /** What one item's new state means for the journal, and for the others. */
  private follow(item: Item, before: State): void {
    const { state, path } = item;
    const { id } =
      (before.name !== 'acting' && state.name !== 'acting' && !jobOf(state) && jobOf(before)) || {};
    if (id !== undefined) this.decider.notes.push(({ store }) => store?.jobs.remove(id));
    if (state.name === 'gone') this.duplicates.forget(path);
    if (state.name === 'gone' && !isInHand(before)) {
      this.noteGone(path);
      for (const other of this.items.neighbours(item.home)?.related(path) ?? []) this.items.wake(other);
    }
    if (item.isStale && !isInHand(state)) this.lookAt(path);
    item.isStale &&= isInHand(state);
    this.requests.follow(item);
    this.progress();
  }

  private announce(records: ActionRecord[], results: Result[]): void {
    if (records.length > 0) this.emit('records', records);
    if (this.journal.isReadOnly) for (const result of results) this.duplicates.foresee(result);
    if (results.some(({ outcome }) => outcome.status === 'done' && outcome.kept)) this.upkeep.expectWork();
    // An inbox that is only scanned, or is in a single pass, would not hear of these.
    if (results.length > 0) for (const path of takeResults(this.items, results)) this.lookAt(path);
  }

  private lookAt(path: string): void {
    if (!this.journal.isReadOnly)
      void this.watchers.get(inboxOf(this.config.inboxes, path)?.path ?? '')?.lookAt(path);
  }

  private noteGone(path: string): void {
    this.decider.notes.push(({ store, now }) => store?.seen.markGone(path, now));
  }

  private saveNotes(): void {
    if (this.decider.notes.length === 0) return;
    const notes = this.decider.notes.splice(0);
    try {
      this.recorder.write((transaction) => notes.forEach((note) => note(transaction)));
    } catch (error) {
      this.stall(error);
    }
  }

  private inboxAt(root: string): Inbox | undefined {
    return this.config.inboxes.find(({ path }) => path === root);
  }

  private readonly warn = (message: string): void => void this.emit('warning', message);

  private readonly stall = (error: unknown): Verdict => {
    const why = messageOf(error);
    this.hasStalled = true;
    if (this.phase !== 'stopped') this.upkeep.warnOnce(`work was put off, and no file is lost: ${why}`);
    return { type: 'held', why, until: this.services.now() + STALL_MS };
  };
}
