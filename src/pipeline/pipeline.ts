import { EventEmitter } from 'node:events';
import { type Config, type Inbox, inboxOf } from '../config/config.ts';
import type { FactSources } from '../facts/facts.ts';
import { Lookout } from '../inbox/lookout.ts';
import type { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { messageOf } from '../text/errors.ts';
import { Asking } from './asking.ts';
import { BundleClock } from './bundle-clock.ts';
import { Custody } from './custody.ts';
import type { Desk } from './desk.ts';
import { Duplicates } from './duplicates.ts';
import { DiskExecutor } from './executor.ts';
import { Housekeeper } from './housekeeper.ts';
import { Intake } from './intake.ts';
import { type Job, SMALL_BYTES } from './job.ts';
import { Ledger } from './ledger.ts';
import { Rehearsal } from './rehearsal.ts';
import { BATCH_BYTES, BATCH_FILES, Runner } from './runner.ts';
import type { Services } from './services.ts';
import { factSources } from './sources.ts';
import type { Executor } from './work.ts';

export interface PipelineOptions {
  /** One pass, rather than a daemon. */
  once: boolean;
  /** For a pass: the only rules that may fire, and the only files to take. */
  rules?: ReadonlySet<string>;
  paths?: ReadonlySet<string>;
}

interface Events {
  records: [records: ActionRecord[]];
  warning: [message: string];
  /** Something has moved on. */
  progress: [];
}

const STOP_GRACE_MS = 3000;
const STALL_MS = 5000;

/** Carries files from their inboxes through the rules and onto the record. A read-only journal makes it a dry run. */
export class Pipeline extends EventEmitter<Events> implements Desk {
  readonly ledger: Ledger;
  readonly executor: Executor;
  readonly runner: Runner;
  readonly housekeeper: Housekeeper;
  readonly duplicates: Duplicates;
  readonly asking = new Asking();
  readonly lookouts = new Map<string, Lookout>();
  /** Whether work was dropped because the journal or a flush failed. */
  hasStalled = false;
  private readonly intake: Intake;
  private readonly custody = new Custody(this);
  private readonly sources = new WeakMap<Inbox, FactSources>();
  private readonly paused = new Map<string, boolean>();
  private readonly admitting = new Set<Lookout>();
  private readonly bundleClock: BundleClock;
  private isPumpDue = false;
  private phase: 'starting' | 'running' | 'stopping' = 'starting';

  constructor(
    public config: Config,
    readonly journal: Journal,
    readonly services: Services,
    private readonly options: PipelineOptions,
  ) {
    super();
    this.setMaxListeners(0);
    const { once, rules } = options;
    const inboxes = (): Inbox[] => this.config.inboxes;
    this.ledger = new Ledger(journal, services, {
      inboxes,
      once,
      spentMarkers: (jobs) => this.custody.spentMarkers(jobs),
      onRecords: (records) => this.emit('records', records),
      onResults: (results) => this.custody.follow(results),
    });
    this.executor = new (journal.isReadOnly ? Rehearsal : DiskExecutor)(this);
    this.duplicates = new Duplicates(journal, services, (path) => this.executor.holds(path));
    this.runner = new Runner(this, {
      onMoved: (job) => this.custody.moved(job),
      onStall: (error, jobs) => this.stall(error, jobs),
    });
    this.bundleClock = new BundleClock(this.runner, once, () => this.hasFilesUpstream());
    this.housekeeper = new Housekeeper(this, {
      once,
      warn: this.warn,
      mayResume: (job) => this.mayResume(job),
    });
    this.intake = new Intake(this, {
      once,
      sources: (inbox) => this.sourcesOf(inbox),
      asked: (entry) => {
        const named = rules ?? this.asking.rulesFor(entry);
        return named && { rules: named, alone: rules !== undefined };
      },
      onJob: (job, lookout, entry, changesAt) => {
        if (job.started) this.asking.answered(entry);
        this.custody.take(job, lookout, entry, changesAt);
      },
      onLeft: (entry) => {
        this.asking.answered(entry);
        this.duplicates.release(entry.path);
      },
      onError: (error) => this.stall(error, []),
      isStopping: () => this.phase === 'stopping',
    });
  }

  /** Settles what an interruption left open, and then begins to take files. */
  async start(): Promise<void> {
    await this.housekeeper.recover();
    await this.configure(this.config);
    if (this.phase === 'starting') this.phase = 'running';
    this.progress();
  }

  /** The journal remembers what has fired, so no file is missed or handled twice across the change. */
  async configure(config: Config): Promise<void> {
    await this.housekeeper.prepare(config);
    this.config = config;
    for (const [path, lookout] of this.lookouts) {
      if (config.inboxes.some((inbox) => inbox.path === path)) continue;
      this.lookouts.delete(path);
      await lookout.close();
    }
    await Promise.all(
      config.inboxes.map((inbox) => this.lookouts.get(inbox.path)?.reconfigure(inbox) ?? this.watch(inbox)),
    );
    await this.housekeeper.attend();
    this.progress();
  }

  /** Tries a scheduled rule on every file that is at rest in an inbox. True if it got to the end. */
  async fire(root: string, rule: string): Promise<boolean> {
    const lookout = this.lookouts.get(root);
    await lookout?.scan();
    if (!lookout || lookout.problem) return false;
    await this.until(this.asking.ask(lookout.tracker, rule));
    return !lookout.tracker.isClosed;
  }

  isPaused(root: string): boolean {
    if (!this.paused.has(root))
      this.paused.set(root, !this.options.once && this.journal.settings.get(`paused ${root}`) === 1);
    return this.paused.get(root) === true;
  }

  setPaused(root: string, isPaused: boolean): void {
    this.journal.commit(() => this.journal.settings.set(`paused ${root}`, Number(isPaused)));
    this.paused.set(root, isPaused);
    this.housekeeper.wakeAt(0);
    this.progress();
  }

  /** For a single pass: resolves when nothing is left to do. */
  drained(): Promise<void> {
    return this.until(
      () => this.phase === 'stopping' || (!this.hasFilesUpstream() && this.runner.active.size === 0),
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
      check();
    });
  }

  /** Begins nothing more, and lets what is under way end. Long work is cut short and rolled back. */
  async stop(): Promise<void> {
    this.phase = 'stopping';
    this.housekeeper.stop();
    this.runner.stop();
    this.bundleClock.stop();
    const impatience = setInterval(() => {
      this.runner.interrupt();
      void this.services.interrupt();
    }, STOP_GRACE_MS);
    await Promise.all(Array.from(this.lookouts.values(), (lookout) => lookout.close()));
    this.progress();
    await this.until(() => this.runner.active.size + this.admitting.size === 0);
    clearInterval(impatience);
    // Recovery leaves no temporary file behind of what was cut short.
    await this.housekeeper.recover();
  }

  readonly progress = (): void => {
    if (this.isPumpDue) return;
    this.isPumpDue = true;
    setImmediate(() => {
      this.isPumpDue = false;
      if (this.phase === 'running') this.pump();
      this.emit('progress');
    });
  };

  readonly reconsider = async (path: string): Promise<void> => {
    const lookout = this.lookouts.get(inboxOf(this.config.inboxes, path)?.path ?? '');
    await lookout?.lookAt(path);
    lookout?.tracker.wake(path);
  };

  sourcesOf(inbox: Inbox): FactSources {
    const sources =
      this.sources.get(inbox) ??
      factSources(inbox, this.config.categories, this.services, (file) => this.duplicates.originalOf(file));
    this.sources.set(inbox, sources);
    return sources;
  }

  private readonly warn = (message: string): void => void this.emit('warning', message);

  private watch(inbox: Inbox): Promise<void> {
    const { journal, services } = this;
    const lookout = new Lookout(inbox, {
      disk: services.disk,
      now: services.now,
      once: this.options.once,
      warn: this.warn,
      onChange: this.progress,
      onGone: (paths) => this.custody.gone(paths),
      remembered: () => journal.seen.pathsIn(inbox.path),
    });
    this.lookouts.set(inbox.path, lookout);
    return lookout.scan();
  }

  private pump(): void {
    for (const [root, lookout] of this.lookouts) {
      const { tracker } = lookout;
      if (
        !tracker.hasReady ||
        this.admitting.has(lookout) ||
        this.runner.backlog >= BATCH_FILES ||
        this.isPaused(root)
      )
        continue;
      const entries = tracker.take(BATCH_FILES, BATCH_BYTES, ({ stat }) =>
        stat.size > SMALL_BYTES ? 0 : stat.size,
      );
      const { paths } = this.options;
      for (const entry of entries) if (paths && !paths.has(entry.path)) tracker.forget(entry);
      this.admitting.add(lookout);
      void this.intake
        .admit(
          lookout,
          entries.filter(({ state }) => state === 'taken'),
        )
        .catch((error: unknown) => {
          this.stall(error, []);
          for (const entry of entries)
            if (entry.state === 'taken' && !this.custody.has(entry))
              tracker.hold(entry, messageOf(error), this.services.now() + STALL_MS);
        })
        .finally(() => {
          this.admitting.delete(lookout);
          this.progress();
        });
    }
    this.bundleClock.check();
  }

  private hasFilesUpstream(): boolean {
    if (this.admitting.size + this.intake.deciding.size + this.asking.size > 0) return true;
    return [...this.lookouts].some(
      ([root, { tracker, isLooking }]) =>
        (tracker.hasReady && !this.isPaused(root)) ||
        (this.options.once && (isLooking || tracker.isWaitingForTime)),
    );
  }

  private mayResume({ root, rules, item, origin }: Job): boolean {
    const { rules: named, paths } = this.options;
    const lookout = this.lookouts.get(root);
    if (!lookout || this.isPaused(root) || (lookout.problem && inboxOf(this.config.inboxes, item.path)))
      return false;
    return (
      (named?.has(rules[0]?.name ?? '') ?? true) && (!paths || paths.has(item.path) || paths.has(origin))
    );
  }

  private stall(error: unknown, jobs: Job[]): void {
    this.hasStalled = true;
    this.warn(`work was put off, and no file is lost: ${messageOf(error)}`);
    for (const job of jobs) this.custody.drop(job, messageOf(error), this.services.now() + STALL_MS);
    this.housekeeper.wakeAt(this.services.now() + STALL_MS / 2);
    this.progress();
  }
}
