import { dirname } from 'node:path';
import type { Job } from '../../commit/job.ts';
import { reviewKept } from '../../commit/kept.ts';
import type { Recorder } from '../../commit/record/recorder.ts';
import { decodeJob, encodeJob } from '../../commit/stored.ts';
import type { Committer } from '../../commit/work.ts';
import { type Config, destinationsOf, type Inbox } from '../../config/config.ts';
import { laneOf } from '../../disk/mount-table.ts';
import type { Mount } from '../../disk/mounts.ts';
import type { Watcher } from '../../inbox/watcher.ts';
import type { Journal } from '../../journal/journal.ts';
import { messageOf } from '../../text/errors.ts';
import { groupBy } from '../../text/lists.ts';
import { isWithin } from '../../text/names.ts';
import { within } from '../../text/time.ts';
import { DAY } from '../../text/units.ts';
import { Alarm } from '../alarm.ts';
import type { Absence, Alerts } from './alerts.ts';
import { absenceOf, blockedGroups, isStillBlocked } from './blocked.ts';
import type { Item, Items } from '../items.ts';
import { MountCheck, silentWhy } from './mount-check.ts';
import type { Services } from '../services.ts';
import { fillDigests, noteRules, prepareFolders } from './setup.ts';
import { isInHand, jobOf } from '../state.ts';

export interface UpkeepOptions extends Pick<Services, 'disk' | 'now' | 'homeTrash'> {
  once: boolean;
  journal: Journal;
  items: Items;
  recorder: Recorder;
  committer: Committer;
  alerts: Alerts;
  watchers: ReadonlyMap<string, Watcher>;
  config: () => Config;
  /** The folders that work under way is writing to. */
  destinations: () => Iterable<string>;
  reconsider: (path: string) => Promise<void>;
  /** For a job whose retries were spent just before an interruption. */
  onSpent: (item: Item, job: Job) => void;
  warn: (message: string) => void;
}

const SOON_MS = 2000;
const IDLE_MS = 60_000;

/**
 * The work that time brings: recovery, kept sources, blocked destinations, mounts that hang, and old history. Each
 * piece has at most one call open on a device, however long that takes.
 */
export class Upkeep {
  readonly mounts: MountCheck;
  /** Whether some interrupted work could not be settled. */
  isStuck = false;
  private readonly alarm = new Alarm(() => void this.tick());
  private readonly open = new Set<string>();
  private warned = new Set<string>();
  private silent: string[] = [];
  private needsRecovery = false;
  private isStopped = false;

  constructor(private readonly options: UpkeepOptions) {
    this.mounts = new MountCheck(options.disk);
  }

  start(): void {
    this.forgetOld();
    this.expectWork();
  }

  stop(): void {
    this.isStopped = true;
    this.alarm.stop();
  }

  expectWork(): void {
    this.alarm.in(
      this.options
        .config()
        .inboxes.reduce((least, { rescan }) => Math.min(least, Math.max(rescan, 100)), SOON_MS),
    );
  }

  expectRecovery(): void {
    this.needsRecovery = true;
    this.expectWork();
  }

  warnOnce(message: string): void {
    if (!this.warned.has(message) && !this.isStopped) this.options.warn(message);
    this.warned.add(message);
  }

  /** Settles what an interruption left open, and loads the saved jobs. */
  async recover(): Promise<void> {
    const { committer, journal, items, once } = this.options;
    const reasons = await committer.recover().catch((error: unknown) => [messageOf(error)]);
    if (this.isStopped) return;
    for (const reason of reasons) this.warnOnce(`interrupted work cannot be settled yet: ${reason}`);
    this.needsRecovery = this.isStuck = reasons.length > 0;
    const loaded = new Set(Array.from(items.withJobs, ({ state }) => jobOf(state)?.id));
    for (const job of journal.jobs
      .all()
      .flatMap((row) => (loaded.has(row.id) || committer.holdsJob(row.id) ? [] : decodeJob(row)))) {
      const other = items.at(job.leader.file.path);
      this.needsRecovery ||= other !== undefined && isInHand(other.state);
      if (other && isInHand(other.state)) continue;
      fillDigests(job, this.inboxOf(job), journal);
      const item = items.addJob(job);
      if (!once && job.trouble?.isReported === false) this.options.onSpent(item, job);
    }
    const reviewed = this.reviewKept();
    await (once ? reviewed : within(SOON_MS, reviewed));
  }

  /** Makes the disk ready for a configuration. */
  async prepare({ inboxes }: Config): Promise<void> {
    const { journal, disk, recorder, once, warn } = this.options;
    if (journal.isReadOnly) return;
    const warnOf = async ({ path }: Inbox): Promise<void> => {
      const warning = await disk('unseenWriters', path);
      if (warning) warn(warning);
    };
    const learn = (seen: Mount[]): void => {
      if (!this.isStopped) recorder.learnMounts(seen);
    };
    const learning = inboxes.flatMap((inbox) => prepareFolders(inbox, disk));
    await Promise.all([
      ...learning.map((mounts) => mounts.then(learn)),
      ...(once ? [] : inboxes.map(warnOf)),
    ]);
  }

  /** An edit of the rules may be just what failed files were waiting for. */
  retryMended({ inboxes }: Config): void {
    const { journal, items, once } = this.options;
    let roots: string[] = [];
    journal.commit(() => (roots = noteRules(journal, inboxes).map(({ path }) => path)));
    const mended = this.parked().filter(
      ([, job]) => roots.includes(job.root) && job.trouble && !job.leader.failedFrom,
    );
    this.renew(mended.map(([, job]) => job));
    if (!once) for (const [item] of mended) items.apply(item, { type: 'retried' });
  }

  /** A single pass is somebody asking, so it tries every saved job, whatever its time. */
  retryAll(
    root: string,
    { rules, paths }: { rules?: ReadonlySet<string>; paths?: ReadonlySet<string> },
  ): void {
    const { items, journal } = this.options;
    for (const [item, job] of this.parked()) {
      const isNamed = !job.started || (rules?.has(job.rules[0]?.name ?? '') ?? true);
      // A dry retry has not brought it back from `failed`.
      const isHere = job.leader.failedFrom === undefined || (journal.isReadOnly && paths !== undefined);
      if (job.root === root && isNamed && isHere && (paths?.has(item.path) ?? true))
        items.apply(item, { type: 'retried' });
    }
  }

  /** Gives jobs their retries back, and makes them due. */
  renew(jobs: Job[]): void {
    for (const job of jobs) {
      const due = job.leader.failedFrom === undefined ? this.options.now() : null;
      job.trouble &&= { error: job.trouble.error, tries: 0, due };
    }
    this.save(jobs);
  }

  save(jobs: Job[]): void {
    const { journal, now } = this.options;
    if (jobs.length === 0) return;
    journal.commit(() => {
      for (const job of jobs)
        journal.jobs.save(
          job.id,
          job.leader.file.path,
          job.trouble ? job.trouble.due : now(),
          encodeJob(job),
        );
    });
  }

  /** The folders whose mounts an inbox depends on. */
  foldersOf(inbox: Inbox): string[] {
    const named = destinationsOf(inbox).map(({ folder }) => folder);
    const written = [...this.options.destinations()].filter((folder) =>
      named.some((base) => isWithin(base, folder)),
    );
    return [...new Set([inbox.path, ...named, ...written])];
  }

  private async tick(): Promise<void> {
    const { items, once, journal, watchers } = this.options;
    try {
      const { inboxes } = this.options.config();
      const isBusy = ({ path }: Inbox): boolean => {
        const { deciding, acting } = items.queue(path).counts;
        return deciding + acting > 0 || watchers.get(path)?.isLooking === true;
      };
      const busy = inboxes.filter(isBusy);
      const absent = await this.checkMounts(busy);
      if (once) this.alarm.in(SOON_MS);
      if (this.isStopped || once) return;
      if (this.needsRecovery) await this.recover();
      else void this.reviewKept();
      items.setTimers();
      this.forgetOld();
      absent.push(...this.probeBlocked());
      for (const inbox of inboxes) {
        const error = watchers.get(inbox.path)?.problem;
        if (error) absent.push({ inbox, folder: inbox.path, error });
      }
      this.options.alerts.absent(absent);
      if (busy.length + absent.length > 0 || this.needsRecovery || !journal.kept.isEmpty()) this.expectWork();
      else this.warned.clear();
      this.alarm.in(IDLE_MS);
    } catch (error) {
      this.warnOnce(`cannot use the journal: ${messageOf(error)}`);
      this.expectWork();
    }
  }

  private async checkMounts(busy: Inbox[]): Promise<Absence[]> {
    const reports = await Promise.all(busy.map((inbox) => this.mounts.check(this.foldersOf(inbox), true)));
    const absent = busy.flatMap((inbox, index) =>
      (reports[index]?.silent ?? []).map((folder) => ({ inbox, folder, error: silentWhy(folder) })),
    );
    for (const error of new Set(absent.map((absence) => absence.error)))
      if (!this.silent.includes(error)) this.options.warn(error);
    this.silent = absent.map(({ error }) => error);
    return absent;
  }

  private probeBlocked(): Absence[] {
    const { items, journal, now } = this.options;
    const mounts = journal.mounts.all();
    const blocked = this.parked().filter(([{ state }]) => state.name === 'blocked');
    return [...blockedGroups(blocked)].flatMap(([key, group]) => {
      const due = group.filter(([, { trouble }]) => (trouble?.due ?? 0) <= now());
      const [, job] = (due[0] ?? group[0]) as [Item, Job];
      const inbox = this.inboxOf(job);
      if (inbox && due.length > 0)
        void this.singly(key, async () => {
          if (!(await isStillBlocked(job, inbox, mounts, this.options)))
            for (const [item] of due) items.apply(item, { type: 'retried' });
        });
      return inbox ? [absenceOf(job, inbox, mounts)] : [];
    });
  }

  private reviewKept(): Promise<unknown> {
    const { journal, disk, recorder, now, reconsider } = this.options;
    const lanes = groupBy(journal.isReadOnly ? [] : journal.kept.all(), ({ path }) => laneOf(dirname(path)));
    return Promise.all(
      [...lanes].map(([lane, rows]) =>
        this.singly(`kept ${lane}`, async () => {
          for (const path of await reviewKept(rows, disk, recorder, now())) void reconsider(path);
        }),
      ),
    );
  }

  private forgetOld(): void {
    const { journal } = this.options;
    const [now, { history }] = [this.options.now(), this.options.config()];
    if (now - (journal.settings.get('pruned') ?? 0) < Math.min(DAY, history)) return;
    journal.forgetBefore(Math.max(0, now - history), now);
    journal.commit(() => journal.settings.set('pruned', now));
  }

  private parked(): [Item, Job][] {
    return [...this.options.items.withJobs].flatMap((item): [Item, Job][] =>
      item.state.name === 'failed' || item.state.name === 'blocked' ? [[item, item.state.job]] : [],
    );
  }

  private inboxOf({ root }: Job): Inbox | undefined {
    return this.options.config().inboxes.find(({ path }) => path === root);
  }

  private async singly(key: string, work: () => Promise<void>): Promise<void> {
    if (this.open.has(key)) return;
    this.open.add(key);
    await work().catch((error: unknown) => this.warnOnce(`upkeep was put off: ${messageOf(error)}`));
    this.open.delete(key);
  }
}
