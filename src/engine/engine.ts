import { EventEmitter } from 'node:events';
import { DiskCommitter } from '../commit/committer.ts';
import { DryCommitter } from '../commit/dry-run.ts';
import type { Job } from '../commit/job.ts';
import { Recorder } from '../commit/record/recorder.ts';
import type { Committer, Result } from '../commit/work.ts';
import { type Config, type Inbox, inboxOf } from '../config/config.ts';
import type { FactSources } from '../facts/facts.ts';
import { Watcher } from '../inbox/watcher.ts';
import type { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { within } from '../text/time.ts';
import { spentMarkers, takeResults } from './consequences.ts';
import { Duplicates } from './decide/duplicates.ts';
import { factSources } from './decide/sources.ts';
import { Dispatcher, type EngineOptions } from './dispatcher.ts';
import { type Item, Items } from './items.ts';
import type { Requests } from './requests.ts';
import type { Services } from './services.ts';
import { takeListing, takeSights } from './sightings.ts';
import { isInHand, jobOf } from './state.ts';
import { Alerts } from './upkeep/alerts.ts';
import { Upkeep } from './upkeep/upkeep.ts';

interface Events {
  records: [records: ActionRecord[]];
  warning: [message: string];
  /** Something has moved on. */
  progress: [];
}

/** How long a start or a stop waits for a disk that may hang. */
const GRACE_MS = 3000;

/** Puts the parts together, and starts, configures and stops them. A read-only journal makes it a dry run. */
export class Engine extends EventEmitter<Events> {
  readonly items: Items;
  readonly watchers = new Map<string, Watcher>();
  readonly recorder: Recorder;
  readonly committer: Committer;
  readonly dispatcher: Dispatcher;
  readonly upkeep: Upkeep;
  private readonly alerts: Alerts;
  private readonly duplicates: Duplicates;
  private readonly sources = new WeakMap<Inbox, FactSources>();
  private readonly paused = new Map<string, boolean>();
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
    const { once } = options;
    const { disk, now, homeTrash } = services;
    const { warn, reconsider } = this;
    const shared = { journal, disk, now, homeTrash, once, warn, inboxes: () => this.config.inboxes };
    const items = (this.items = new Items({
      once,
      now,
      onChange: (item, before) => this.dispatcher.follow(item, before),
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
    this.duplicates = new Duplicates(journal.filed, disk, (path) => committer.holds(path));
    this.alerts = new Alerts({ ...shared, recorder, state: config.state });
    this.upkeep = new Upkeep({
      ...shared,
      items,
      recorder,
      committer,
      alerts: this.alerts,
      watchers: this.watchers,
      destinations: () => this.dispatcher.runner.destinations.values(),
      config: () => this.config,
      reconsider,
      onSpent: (item, job) => this.dispatcher.report(item, job),
    });
    this.dispatcher = new Dispatcher({
      ...shared,
      ...options,
      items,
      recorder,
      committer,
      alerts: this.alerts,
      upkeep: this.upkeep,
      watchers: this.watchers,
      duplicates: this.duplicates,
      sources: (inbox) => this.sourcesOf(inbox),
      isPaused: (root) => this.isPaused(root),
      lookAt: (path) => this.lookAt(path),
      onProgress: this.progress,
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
      if (config.inboxes.some((inbox) => inbox.path === path)) continue;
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
    const isDone = this.dispatcher.requests.ask(items, request);
    return this.until(() => isDone() || isOff() || this.isStopping);
  }

  /** For `explain`: carries out a job that was made elsewhere. */
  carry(job: Job): Promise<void> {
    this.phase = 'running';
    const item = this.dispatcher.carry(job);
    return this.until(() => !isInHand(item.state));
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

  sourcesOf(inbox: Inbox): FactSources {
    const sources =
      this.sources.get(inbox) ??
      factSources(inbox, this, (file, inInbox) => this.duplicates.originalOf(file, inInbox));
    this.sources.set(inbox, sources);
    return sources;
  }

  /** For a single pass: resolves when nothing is left to do. */
  drained(): Promise<void> {
    return this.until(
      () => this.isStopping || this.config.inboxes.every(({ path }) => this.dispatcher.isQuiet(path, 0)),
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
    for (const part of [this.upkeep, this.dispatcher]) part.stop();
    await Promise.all(Array.from(this.watchers.values(), (watcher) => watcher.close()));
    const ended = this.until(() =>
      [...this.items.withJobs].every(({ state }) => state.name !== 'acting'),
    ).then(() => true);
    // Work may reach its next long part just after an interruption.
    for (const wait of [GRACE_MS, GRACE_MS / 3, GRACE_MS / 3]) {
      if (await within(wait, ended)) break;
      this.dispatcher.runner.interrupt();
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
      for (const path of journal.seen.pathsIn(root)) if (!items.at(path)) this.dispatcher.noteGone(path);
    if (this.options.once) this.upkeep.retryAll(root, this.options);
  }

  private readonly progress = (): void => {
    if (this.isPumpDue) return;
    this.isPumpDue = true;
    setImmediate(() => {
      this.isPumpDue = false;
      if (this.phase !== 'stopped') this.dispatcher.saveNotes();
      if (this.phase === 'running') for (const inbox of this.config.inboxes) this.dispatcher.pump(inbox);
      this.emit('progress');
    });
  };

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

  private readonly warn = (message: string): void => void this.emit('warning', message);
}
