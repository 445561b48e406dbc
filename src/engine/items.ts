import type { Job } from '../commit/job.ts';
import { type Inbox, inboxOf } from '../config/config.ts';
import { type FileStat, sameVersion } from '../disk/stat.ts';
import { downloadOf } from '../text/temporary.ts';
import { Neighbours } from '../inbox/neighbours.ts';
import { type Event, isInHand, jobOf, parked, type State, STILL_WRITTEN, transition } from './state.ts';

/** What is filed as one: a file or a whole folder. Its companions rest, and go with its job. */
export interface Item {
  path: string;
  /** The path of the inbox that it lies in. A job may have taken it out. */
  home: string | undefined;
  stat: FileStat;
  /** When it was first seen. The journal may know an earlier time. */
  readonly arrived: number;
  quietSince: number;
  state: State;
  /** Something happened at its path while the engine had it in hand. */
  isStale: boolean;
  timer: NodeJS.Timeout | undefined;
}

/** The items that one inbox's rules answer for. */
export class Queue {
  readonly ready = new Set<Item>();
  readonly counts = {
    settling: 0,
    held: 0,
    ready: 0,
    deciding: 0,
    acting: 0,
    blocked: 0,
    failed: 0,
    resting: 0,
    gone: 0,
  };
  /** A server's clock says nothing of how long ago something was by ours. */
  trustsTimes = true;
  isSorted = false;

  sort(order: (items: Iterable<Item>) => Item[]): void {
    if (this.isSorted) return;
    const sorted = order(this.ready);
    this.ready.clear();
    for (const item of sorted) this.ready.add(item);
    this.isSorted = true;
  }
}

export interface ItemsOptions {
  /** For a single pass: each file gets one chance, and nothing but `settle` is waited for. */
  once: boolean;
  now: () => number;
  onChange: (item: Item, before: State) => void;
}

// Timers stand still while the machine sleeps, so one is set only when its time is near.
const NEAR_MS = 120_000;
const JOINING_MS = 2000;

/** The one table of items. Nothing else changes their state. */
export class Items {
  /** Those that have a job. */
  readonly withJobs = new Set<Item>();
  /** By their path. One in `failed`, or whose place another has taken, has no claim on it, and is its own key. */
  private readonly table = new Map<string | Item, Item>();
  private readonly queues = new Map<string, Queue>();
  private readonly redos = new WeakMap<Item, { count: number; stat: FileStat }>();
  private homes = new Map<string, { inbox: Inbox; neighbours: Neighbours }>();
  private inboxes: readonly Inbox[] = [];

  constructor(private readonly options: ItemsOptions) {}

  all(): Iterable<Item> {
    return this.table.values();
  }

  at(path: string): Item | undefined {
    return this.table.get(path);
  }

  queue(root: string): Queue {
    const queue = this.queues.get(root) ?? new Queue();
    this.queues.set(root, queue);
    return queue;
  }

  neighbours(root: string | undefined): Neighbours | undefined {
    return this.homes.get(root ?? '')?.neighbours;
  }

  configure(inboxes: readonly Inbox[]): void {
    this.inboxes = inboxes;
    const before = this.homes;
    this.homes = new Map(
      inboxes.map((inbox) => [
        inbox.path,
        { inbox, neighbours: new Neighbours(inbox, before.get(inbox.path)?.neighbours) },
      ]),
    );
    for (const [key, item] of [...this.table]) {
      this.rehome(item, key === item ? undefined : inboxOf(inboxes, item.path)?.path);
      this.neighbours(item.home)?.add(item.path, item.stat);
      if (item.home === undefined && !jobOf(item.state)) this.apply(item, { type: 'vanished' });
    }
  }

  /** Takes note of what is at a path of an inbox now. */
  observe(root: string, path: string, stat: FileStat | undefined): void {
    const item = this.table.get(path);
    const now = this.options.now();
    if (!item) {
      if (!stat) return;
      // A file whose times are old has been quiet already. An mtime in the future was set, not written.
      const touched = Math.max(stat.ctime, stat.mtime <= now ? stat.mtime : 0);
      const added = this.add(path, root, stat, this.queue(root).trustsTimes ? Math.min(now, touched) : now);
      return this.set(added, { name: 'settling', until: this.settledAt(added) });
    }
    if (stat && sameVersion(stat, item.stat)) return;
    if (isInHand(item.state)) item.isStale = true;
    else if (stat) this.change(item, stat);
    else this.apply(item, { type: 'vanished' });
  }

  /** The item has been seen to change, so its quiet time starts over. */
  change(item: Item, stat: FileStat): void {
    const isOnlyTouched = stat.size === item.stat.size && stat.mtime === item.stat.mtime;
    const hadItsChance =
      this.options.once && ['settling', 'ready', 'deciding', 'acting', 'held'].includes(item.state.name);
    item.stat = stat;
    item.quietSince = this.options.now();
    const until = hadItsChance ? Infinity : this.settledAt(item);
    this.apply(
      item,
      isInHand(item.state)
        ? { type: 'unsettled', until, why: STILL_WRITTEN }
        : { type: 'changed', until, isOnlyTouched },
    );
  }

  /** Adds the item of a job that is not in the table yet. */
  addJob(job: Job): Item {
    const { path, stat } = job.leader.file;
    const item = this.add(path, undefined, stat, 0, false);
    this.set(item, parked(job));
    this.follow(item, job);
    return item;
  }

  /** Keeps an item under the path where its job has left it. */
  follow(item: Item, { leader: { file, failedFrom } }: Job): void {
    const isPlaced = this.table.get(item.path) === item;
    const inbox = failedFrom === undefined ? inboxOf(this.inboxes, file.path) : undefined;
    if ((isPlaced || failedFrom !== undefined) && file.path === item.path)
      return void (item.stat = file.stat);
    const other = failedFrom === undefined ? this.table.get(file.path) : undefined;
    if (other) this.unplace(other);
    if (other && !jobOf(other.state)) this.remove(other);
    this.unplace(item);
    Object.assign(item, { path: file.path, stat: file.stat });
    if (failedFrom !== undefined) return this.rehome(item, undefined);
    this.table.delete(item);
    this.place(item, inbox?.path);
  }

  apply(item: Item, event: Event): void {
    const state = transition(item.state, event);
    if (state !== item.state) this.set(item, state);
  }

  /** Drops an item, with its job, unless the engine has it in hand. */
  remove(item: Item): void {
    if (isInHand(item.state)) return;
    this.apply(item, { type: 'taken' });
    this.apply(item, { type: 'finished' });
  }

  /** Notes that an item was begun for nothing. */
  redo(item: Item): void {
    this.redos.set(item, { count: this.redone(item) + 1, stat: item.stat });
  }

  /** How often that has happened to it while its size and time stayed the same. */
  redone(item: Item): number {
    const redo = this.redos.get(item);
    return redo?.stat.size === item.stat.size && redo.stat.mtime === item.stat.mtime ? redo.count : 0;
  }

  /** Offers a held or resting file again, as soon as it has settled. */
  wake(path: string): void {
    const item = this.table.get(path);
    if (!item) return;
    // The pieces of a download are joined and removed a moment after the last has come.
    const grace = downloadOf(path) === undefined ? 0 : this.options.now() + JOINING_MS;
    this.apply(item, { type: 'woken', until: Math.max(this.settledAt(item), grace) });
  }

  settledAt({ home, quietSince }: Item): number {
    // The clock may have been set back.
    return Math.min(quietSince, this.options.now()) + (this.homes.get(home ?? '')?.inbox.settle ?? 0);
  }

  /** Call it every minute. */
  setTimers(): void {
    for (const item of this.table.values()) if (!item.timer) this.setTimer(item);
  }

  close(): void {
    for (const { timer } of this.table.values()) clearTimeout(timer);
  }

  private add(
    path: string,
    home: string | undefined,
    stat: FileStat,
    quietSince: number,
    isPlaced = true,
  ): Item {
    const arrived = this.options.now();
    const item: Item = {
      path,
      home: undefined,
      stat,
      arrived,
      quietSince,
      state: { name: 'gone' },
      isStale: false,
      timer: undefined,
    };
    if (isPlaced) this.place(item, home);
    else this.table.set(item, item);
    return item;
  }

  private rehome(item: Item, home: string | undefined): void {
    this.count(item, -1);
    item.home = home;
    this.count(item, 1);
  }

  private place(item: Item, home: string | undefined): void {
    this.rehome(item, home);
    this.table.set(item.path, item);
    this.neighbours(home)?.add(item.path, item.stat);
  }

  private unplace(item: Item): void {
    if (this.table.get(item.path) !== item) return;
    this.neighbours(item.home)?.remove(item.path, item.stat);
    this.table.delete(item.path);
    this.table.set(item, item);
  }

  private set(item: Item, given: State): void {
    // What would settle only after a single pass is over is held.
    const state: State =
      given.name === 'settling' && given.until === Infinity
        ? { ...given, name: 'held', why: STILL_WRITTEN }
        : given;
    const before = item.state;
    this.count(item, -1);
    item.state = state;
    this.count(item, 1);
    if (jobOf(state)) this.withJobs.add(item);
    else this.withJobs.delete(item);
    if (state.name === 'gone' && this.table.get(item.path) === item) {
      this.neighbours(item.home)?.remove(item.path, item.stat);
      this.table.delete(item.path);
    } else if (state.name === 'gone') this.table.delete(item);
    clearTimeout(item.timer);
    item.timer = undefined;
    this.options.onChange(item, before);
    if (item.state === state) this.setTimer(item);
  }

  private setTimer(item: Item): void {
    const { state } = item;
    if (!('until' in state) || state.until === Infinity || (this.options.once && state.name !== 'settling'))
      return;
    const delay = Math.ceil(state.until - this.options.now());
    if (delay <= 0) this.apply(item, { type: 'due' });
    else if (delay <= NEAR_MS || this.options.once)
      item.timer = setTimeout(() => this.apply(item, { type: 'due' }), Math.min(delay, 2 ** 31 - 1));
  }

  private count(item: Item, change: 1 | -1): void {
    const { name } = item.state;
    if (name === 'gone') return;
    const queue = this.queue(rootOf(item));
    queue.counts[name] += change;
    if (name === 'ready') queue.ready[change > 0 ? 'add' : 'delete'](item);
    if (name === 'ready' && change > 0) queue.isSorted = false;
  }
}

/** The path of the inbox whose rules answer for it. */
export function rootOf({ state, home }: Item): string {
  return jobOf(state)?.root ?? home ?? '';
}
