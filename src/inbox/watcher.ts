import type { Inbox } from '../config/config.ts';
import type { Listing, Sight } from '../disk/worker/look.ts';
import type { Scope } from '../disk/worker/scope.ts';
import type { Disk } from '../disk/worker/tasks.ts';
import { codeOf, messageOf } from '../text/errors.ts';
import { FolderTimes } from './folder-times.ts';
import { scopeOf } from './scope.ts';

export interface WatcherOptions {
  disk: Disk;
  /** For a single pass: no events, no rescans. */
  once: boolean;
  /** All that the inbox holds; or nothing, while it cannot be read. */
  onListing: (listing: Listing | undefined) => void;
  onSights: (paths: string[], sights: Sight[]) => void;
  /** A round of looking is over. */
  onIdle: () => void;
  warn: (message: string) => void;
}

const GATHER_MS = 4;
const POLL_MS = 2000;
const MISSING_POLL_MS = 1000;
// After this many events in one go, the kernel's queue may have overflowed, and Node does not say so.
const FLOOD = 2000;

/** Reports what is in one inbox, from events and scans. */
export class Watcher {
  /** Why the inbox cannot be read at present. */
  problem: string | undefined;
  isClosed = false;
  private scope: Scope;
  private readonly hints = new Set<string>();
  private readonly times = new FolderTimes();
  private wantsScan = false;
  private work: Promise<void> | undefined;
  /** The round of looking that has been asked for and has not begun. */
  private next: Promise<void> | undefined;
  private pause = 0;
  private rescan: NodeJS.Timeout | undefined;
  private watching: { identity: string; isFlawed: boolean; stop?: () => Promise<void> } | undefined;
  private warned = new Set<string>();
  private isMissing = false;

  constructor(
    public inbox: Inbox,
    private readonly options: WatcherOptions,
  ) {
    this.scope = scopeOf(inbox);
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
    const { root, folders, pages } = this.scope;
    const slash = folders === 'whole' ? path.indexOf('/', root.length + 1) : -1;
    this.hints.add(slash === -1 ? path : path.slice(0, slash));
    // A page makes an item of its folder, and another inbox may just have made this one.
    if ((pages && /\.html?$/.test(path)) || this.isMissing) this.wantsScan = true;
    return this.catchUp();
  }

  /** Takes new settings for the same folder. */
  reconfigure(inbox: Inbox): void {
    this.inbox = inbox;
    this.scope = scopeOf(inbox);
    if (this.watching) this.watching.identity = '';
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.rescan);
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
      this.options.onIdle();
    });
    return (this.work = work);
  }

  private async lookNow(paths: string[]): Promise<void> {
    const sights = await this.options.disk('look', this.scope, paths);
    if (sights.some(({ kind }) => kind === 'unclear')) void this.scan();
    if (!this.isClosed) this.options.onSights(paths, sights);
  }

  private async scanNow(mayWatch = !this.options.once): Promise<void> {
    const began = Date.now();
    const listing = await this.options.disk('scan', this.scope).catch((error: unknown) => this.fail(error));
    this.isMissing = !listing;
    this.times.note(listing, began);
    if (listing) {
      this.problem = undefined;
      if (mayWatch && listing.identity !== this.watching?.identity) {
        await this.watch(listing.identity, listing.isRemote);
        // What arrived before the watch began has raised no event.
        if (this.watching?.stop) return this.scanNow(false);
      }
      for (const trouble of listing.troubles)
        if (!this.warned.has(trouble)) this.options.warn(`cannot look inside: ${trouble}`);
      this.warned = new Set(listing.troubles);
    }
    if (!this.isClosed) this.options.onListing(listing);
  }

  private fail(error: unknown): undefined {
    const { path, create, isFed } = this.inbox;
    const isAbsent = codeOf(error) === 'ENOENT';
    // A dry run does not make the folder, and another inbox may have nothing to put there.
    if (this.options.once && isAbsent && (create || isFed)) return;
    const problem = isAbsent
      ? `the inbox ${path} is missing`
      : `the inbox cannot be read: ${messageOf(error)}`;
    if (problem !== this.problem && !this.options.once) this.options.warn(`${problem}; waiting for it`);
    this.problem = problem;
    if (this.watching) this.watching.identity = '';
  }

  private async watch(identity: string, isRemote: boolean): Promise<void> {
    if (this.watching?.identity)
      this.options.warn(`the inbox ${this.inbox.path} was replaced by another folder; watching that`);
    await this.watching?.stop?.();
    const watching: NonNullable<Watcher['watching']> = (this.watching = { identity, isFlawed: false });
    if (this.inbox.watch === 'poll' || (this.inbox.watch === 'auto' && isRemote)) return;
    const { watchEvents } = await import('./events.ts');
    watching.stop = await watchEvents(this.scope, {
      onPath: (path) => void this.lookAt(path),
      onUnclear: () => void this.scan(),
      onTrouble: (message) => {
        if (watching.isFlawed) return;
        watching.isFlawed = true;
        this.options.warn(message);
        void this.scan();
      },
    });
    if (this.isClosed) await watching.stop();
  }

  private planRescan(lastTook: number): void {
    if (this.options.once || this.isClosed) return;
    // Polling a very large inbox must not take more than a twentieth of the time.
    const poll = this.problem ? MISSING_POLL_MS : Math.max(POLL_MS, 20 * lastTook);
    const delay =
      this.method === 'poll' || this.problem ? Math.min(poll, this.inbox.rescan) : this.inbox.rescan;
    clearTimeout(this.rescan);
    this.rescan = setTimeout(() => void this.rescanNow(lastTook), Math.min(delay, 2 ** 31 - 1));
  }

  private async rescanNow(lastTook: number): Promise<void> {
    if (this.method === 'events' && (await this.times.areUnchanged())) this.planRescan(lastTook);
    else await this.scan();
  }
}
