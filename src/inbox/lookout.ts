import type { Inbox } from '../config/config.ts';
import type { Caller } from '../disk/threads.ts';
import { codeOf, messageOf } from '../text/errors.ts';
import type { look, scan } from './look.ts';
import { isPartial } from './names.ts';
import { type Scope, scopeOf } from './scope.ts';
import { emptyList } from './stat-list.ts';
import { type Entry, Tracker } from './tracker.ts';

export interface LookoutOptions {
  disk: Caller<{ scan: typeof scan; look: typeof look }>;
  now: () => number;
  /** For a single pass: no events, no rescans. */
  once: boolean;
  onChange: () => void;
  onGone: (paths: string[]) => void;
  /** Gives the paths that were in the inbox when intray last ran. */
  remembered: () => string[];
  warn: (message: string) => void;
}

const GATHER_MS = 4;
const POLL_MS = 2000;
const MISSING_POLL_MS = 1000;
// After this many events in one go, the kernel's queue may have overflowed, and Node does not say so.
const FLOOD = 2000;

/** Keeps one inbox's tracker true to the disk, from events and scans. */
export class Lookout {
  readonly tracker: Tracker;
  /** Why the inbox cannot be read at present. */
  problem: string | undefined;
  /** Held files, by the marker that each waits for. */
  private readonly awaited = new Map<string, Set<string>>();
  private scope: Scope;
  private readonly hints = new Set<string>();
  private wantsScan = false;
  private work: Promise<void> | undefined;
  /** The round of looking that has been asked for and has not begun. */
  private next: Promise<void> | undefined;
  private pause = 0;
  private rescan: NodeJS.Timeout | undefined;
  private watching: { identity: string; isFlawed: boolean; stop?: () => Promise<void> } | undefined;
  private warned = new Set<string>();
  private isFirstScan = true;
  private isClosed = false;

  constructor(
    public inbox: Inbox,
    private readonly options: LookoutOptions,
  ) {
    this.scope = scopeOf(inbox);
    const { once, now, onChange } = options;
    this.tracker = new Tracker({
      settle: inbox.settle,
      once,
      now,
      onChange,
      onStale: (path) => this.hint(path),
    });
  }

  get isLooking(): boolean {
    return this.work !== undefined;
  }

  get method(): 'events' | 'poll' {
    return this.watching?.stop && !this.watching.isFlawed ? 'events' : 'poll';
  }

  /** Resolves when a scan that began after this call has ended. */
  scan(): Promise<void> {
    this.wantsScan = true;
    return this.catchUp();
  }

  /** Resolves when the path has been looked at. */
  lookAt(path: string): Promise<void> {
    this.hint(path);
    return this.catchUp();
  }

  hint(path: string): void {
    const { root, folders } = this.scope;
    const slash = folders === 'whole' ? path.indexOf('/', root.length + 1) : -1;
    this.hints.add(slash === -1 ? path : path.slice(0, slash));
    void this.catchUp();
  }

  /** Offers a held file again as soon as its marker appears. */
  await(marker: string, path: string): void {
    this.awaited.set(marker, (this.awaited.get(marker) ?? new Set<string>()).add(path));
  }

  /** For a taken entry whose file has turned out to be gone. */
  lose(entry: Entry): void {
    this.tracker.forget(entry);
    this.options.onGone([entry.path]);
    this.hint(entry.path);
  }

  /** Takes new settings for the same folder, and offers every file to the new rules. */
  async reconfigure(inbox: Inbox): Promise<void> {
    this.inbox = inbox;
    this.scope = scopeOf(inbox);
    this.tracker.options.settle = inbox.settle;
    if (this.watching) this.watching.identity = '';
    await this.scan();
    for (const path of this.tracker.entries.keys()) this.tracker.wake(path);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.rescan);
    this.tracker.close();
    await this.work;
    await this.watching?.stop?.();
  }

  // Looks and scans take turns, so that an older sight never overrules a newer one.
  private catchUp(): Promise<void> {
    if (this.isClosed) return Promise.resolve();
    return (this.next ??= this.round(this.work));
  }

  private round(previous: Promise<void> | undefined): Promise<void> {
    const work = (async (): Promise<void> => {
      await previous;
      // Looking at a large folder for each of its events would never let up.
      await new Promise((resume) => setTimeout(resume, this.options.once ? 0 : this.pause));
      this.next = undefined;
      if (this.isClosed) return;
      const started = performance.now();
      const paths = [...this.hints];
      const scans = this.wantsScan || (paths.length >= FLOOD && !this.options.once);
      this.hints.clear();
      this.wantsScan = false;
      try {
        await (scans ? this.scanNow() : this.lookNow(paths));
      } catch (error) {
        this.options.warn(`cannot look at ${this.inbox.path}: ${messageOf(error)}`);
      }
      const took = performance.now() - started;
      this.pause =
        scans || this.scope.folders === 'whole' ? Math.max(GATHER_MS, Math.min(took, 1000)) : GATHER_MS;
      if (scans) this.planRescan(took);
    })().finally(() => {
      if (this.work === work) this.work = undefined;
      this.options.onChange();
    });
    return (this.work = work);
  }

  private async lookNow(paths: string[]): Promise<void> {
    const sights = await this.options.disk('look', this.scope, paths);
    const gone = paths.filter((path, index) => {
      const sight = sights[index];
      if (sight?.kind === 'unclear') void this.scan();
      if (isPartial(path)) this.tracker.observePartial(path, sight?.kind === 'partial');
      for (const waiting of this.awaited.get(path) ?? []) this.tracker.wake(waiting);
      this.awaited.delete(path);
      return this.tracker.observe(path, sight?.kind === 'item' ? sight.stat : undefined);
    });
    if (gone.length > 0) this.options.onGone(gone);
  }

  private async scanNow(mayWatch = !this.options.once): Promise<void> {
    const { path } = this.inbox;
    const listing = await this.options.disk('scan', this.scope).catch((error: unknown) => {
      // A dry run does not make the folder that a real one would.
      if (this.options.once && this.inbox.create && codeOf(error) === 'ENOENT') return;
      const problem =
        codeOf(error) === 'ENOENT'
          ? `the inbox ${path} is missing`
          : `the inbox cannot be read: ${messageOf(error)}`;
      if (problem !== this.problem)
        this.options.warn(this.options.once ? problem : `${problem}; waiting for it`);
      this.problem = problem;
      if (this.watching) this.watching.identity = '';
    });
    if (!listing) return void this.tracker.reconcile({ items: emptyList(), partials: [], isRemote: false });
    this.problem = undefined;
    if (mayWatch && listing.identity !== this.watching?.identity) {
      await this.watch(listing.identity, listing.isRemote);
      // What arrived before the watch began has raised no event.
      if (this.watching?.stop) return this.scanNow(false);
    }
    for (const trouble of listing.troubles)
      if (!this.warned.has(trouble)) this.options.warn(`cannot look inside: ${trouble}`);
    this.warned = new Set(listing.troubles);

    const gone = this.tracker.reconcile(listing);
    const missed = this.isFirstScan
      ? this.options.remembered().filter((known) => !this.tracker.entries.has(known))
      : [];
    this.isFirstScan = false;
    for (const paths of this.awaited.values()) for (const waiting of paths) this.tracker.wake(waiting);
    this.awaited.clear();
    if (gone.length + missed.length > 0) this.options.onGone([...gone, ...missed]);
  }

  private async watch(identity: string, isRemote: boolean): Promise<void> {
    if (this.watching?.identity)
      this.options.warn(`the inbox ${this.inbox.path} was replaced by another folder; watching that`);
    await this.watching?.stop?.();
    const watching: NonNullable<Lookout['watching']> = (this.watching = { identity, isFlawed: false });
    if (this.inbox.watch === 'poll' || (this.inbox.watch === 'auto' && isRemote)) return;
    const { watchEvents } = await import('./events.ts');
    watching.stop = await watchEvents(this.scope, {
      onPath: (path) => this.hint(path),
      onUnclear: () => void this.scan(),
      onTrouble: (message) => {
        if (watching.isFlawed) return;
        watching.isFlawed = true;
        this.options.warn(message);
        void this.scan();
      },
    });
  }

  private planRescan(lastTook: number): void {
    if (this.options.once || this.isClosed) return;
    // Polling a very large inbox must not take more than a twentieth of the time.
    const poll = this.problem ? MISSING_POLL_MS : Math.max(POLL_MS, 20 * lastTook);
    const delay =
      this.method === 'poll' || this.problem ? Math.min(poll, this.inbox.rescan) : this.inbox.rescan;
    clearTimeout(this.rescan);
    this.rescan = setTimeout(() => void this.scan(), Math.min(delay, 2 ** 31 - 1));
  }
}
