import { basename } from 'node:path';
import { type FileStat, sameVersion } from '../disk/stat.ts';
import type { Listing } from './look.ts';
import { claimedBy } from './names.ts';
import { hasVersionAt, statAt } from './stat-list.ts';

/** A file or whole folder in an inbox. */
export interface Entry {
  readonly path: string;
  stat: FileStat;
  /** When it was first seen. The journal may know an earlier time. */
  readonly arrived: number;
  quietSince: number;
  /** `resting` is for a file that the rules have had, and that stays. */
  state: 'settling' | 'held' | 'ready' | 'taken' | 'resting';
  /** When it is next offered to the rules. */
  due: number;
  why?: string;
  /** Something happened at its path while it was taken. */
  isStale?: boolean;
}

export interface TrackerOptions {
  settle: number;
  /** For a single pass: each file gets one chance, and nothing is waited for twice. */
  once: boolean;
  now: () => number;
  /** Called when an entry has become ready, or has stopped waiting for a time. */
  onChange: () => void;
  onStale: (path: string) => void;
}

export const STILL_WRITTEN = 'it is still being written';
const LONGEST_TIMER_MS = 60_000;

/** Keeps the files of one inbox, and offers each once it has been quiet for long enough. */
export class Tracker {
  readonly entries = new Map<string, Entry>();
  /** A server's clock says nothing of how long ago something was by ours. */
  trustsTimes = true;
  private readonly timed = new Set<Entry>();
  private readonly ready = new Set<Entry>();
  /** From the path that is claimed to the partial files that claim it. */
  private claims = new Map<string, Set<string>>();
  private timer: NodeJS.Timeout | undefined;
  private timerDue = Infinity;

  constructor(readonly options: TrackerOptions) {}

  get isClosed(): boolean {
    return this.timerDue === -Infinity;
  }

  get hasReady(): boolean {
    return this.ready.size > 0;
  }

  get isWaitingForTime(): boolean {
    return this.timed.size > 0;
  }

  /** Takes note of what is at a path now. True if a file that the rules have had has gone from it. */
  observe(path: string, stat: FileStat | undefined): boolean {
    const entry = this.entries.get(path);
    if (!entry) {
      if (stat) this.add(path, stat);
      return false;
    }
    if (stat && sameVersion(stat, entry.stat)) return false;
    if (entry.state === 'taken') entry.isStale = true;
    else if (stat) this.unsettle(entry, stat);
    else this.forget(entry);
    return !stat && entry.state !== 'taken';
  }

  observePartial(path: string, isThere: boolean): void {
    for (const claimed of claimedBy(path)) {
      const partials = this.claims.get(claimed) ?? new Set();
      if (isThere) this.claims.set(claimed, partials.add(path));
      else if (partials.delete(path) && partials.size === 0) {
        this.claims.delete(claimed);
        this.wake(claimed);
      }
    }
  }

  /** Takes a scan as the truth. Gives the paths that have gone. */
  reconcile({ items, partials, isRemote }: Pick<Listing, 'items' | 'partials' | 'isRemote'>): string[] {
    this.trustsTimes = !isRemote;
    const claimed = [...this.claims.keys()];
    this.claims = new Map();
    for (const path of partials) this.observePartial(path, true);
    let known = 0;
    const before = this.entries.size;
    items.paths.forEach((path, index) => {
      const entry = this.entries.get(path);
      if (entry) known++;
      if (!entry || !hasVersionAt(items, index, entry.stat)) this.observe(path, statAt(items, index));
    });
    const listed = known < before ? new Set(items.paths) : undefined;
    const gone = listed
      ? [...this.entries.keys()].filter((path) => !listed.has(path) && this.observe(path, undefined))
      : [];
    for (const path of claimed) if (!this.claims.has(path)) this.wake(path);
    return gone;
  }

  /** The next ready entries, up to a number and a total weight. Each must be given back by one of the methods below. */
  take(most: number, budget: number, weigh: (entry: Entry) => number): Entry[] {
    const taken: Entry[] = [];
    let weight = 0;
    for (const entry of this.ready) {
      if (taken.length === most || weight >= budget) break;
      this.ready.delete(entry);
      const [partial] = this.claims.get(entry.path) ?? [];
      if (partial !== undefined) {
        this.hold(entry, `${basename(partial)} beside it is an unfinished download`, Infinity);
        continue;
      }
      entry.state = 'taken';
      entry.why = undefined;
      weight += weigh(entry);
      taken.push(entry);
    }
    return taken;
  }

  hold(entry: Entry, why: string | undefined, until: number): void {
    this.set(entry, 'held', this.options.once ? Infinity : until, why);
  }

  rest(entry: Entry, why: string | undefined, until: number): void {
    this.set(entry, 'resting', this.options.once ? Infinity : until, why);
  }

  /** It has been seen to change, so its quiet time starts over. */
  unsettle(entry: Entry, stat: FileStat): void {
    const hadItsChance = this.options.once && entry.state !== 'resting';
    entry.stat = stat;
    entry.quietSince = this.options.now();
    if (hadItsChance) this.hold(entry, STILL_WRITTEN, Infinity);
    else this.set(entry, 'settling', entry.quietSince + this.options.settle, STILL_WRITTEN);
  }

  forget(entry: Entry): void {
    this.entries.delete(entry.path);
    this.set(entry, 'resting', Infinity, undefined);
  }

  /** Offers a held or resting file again, as soon as it has settled. */
  wake(path: string): void {
    const entry = this.entries.get(path);
    if (entry?.state !== 'held' && entry?.state !== 'resting') return;
    this.set(entry, 'settling', entry.quietSince + this.options.settle, undefined);
  }

  close(): void {
    clearTimeout(this.timer);
    this.timerDue = -Infinity;
  }

  private add(path: string, stat: FileStat): void {
    const now = this.options.now();
    // A file whose times are old has been quiet already. An mtime in the future was set, not written.
    const lastTouched = Math.max(stat.ctime, stat.mtime <= now ? stat.mtime : 0);
    const quietSince = this.trustsTimes ? Math.min(now, lastTouched) : now;
    const entry: Entry = {
      path,
      stat,
      arrived: now,
      quietSince,
      state: 'settling',
      due: 0,
      why: undefined,
      isStale: false,
    };
    this.entries.set(path, entry);
    this.set(entry, 'settling', quietSince + this.options.settle, undefined);
  }

  private set(entry: Entry, state: Entry['state'], due: number, why: string | undefined): void {
    this.ready.delete(entry);
    this.timed.delete(entry);
    entry.state = state;
    entry.due = due;
    entry.why = why;
    if (entry.isStale) {
      entry.isStale = false;
      this.options.onStale(entry.path);
    }
    if (due === Infinity) return;
    this.timed.add(entry);
    this.arm(due);
  }

  private arm(due: number): void {
    if (due >= this.timerDue) return;
    clearTimeout(this.timer);
    // Capped, because timers stand still while the machine sleeps.
    const delay = Math.min(Math.max(0, Math.ceil(due - this.options.now())), LONGEST_TIMER_MS);
    this.timerDue = this.options.now() + delay;
    this.timer = setTimeout(() => this.tick(), delay);
  }

  private tick(): void {
    const now = this.options.now();
    let next = Infinity;
    this.timerDue = Infinity;
    for (const entry of this.timed) {
      // The clock has been set back.
      if (entry.quietSince > now && entry.state === 'settling')
        entry.due = (entry.quietSince = now) + this.options.settle;
      if (entry.due > now) {
        next = Math.min(next, entry.due);
        continue;
      }
      this.timed.delete(entry);
      entry.state = 'ready';
      this.ready.add(entry);
    }
    this.arm(next);
    this.options.onChange();
  }
}
