import { basename, dirname, join } from 'node:path';
import type { Inbox } from '../config/config.ts';
import type { FileStat } from '../disk/stat.ts';
import { currentValues } from '../facts/variables.ts';
import { claimedBy, downloadOf, isPartial, pageOf } from '../text/temporary.ts';
import { leaderOf, stemsOf } from '../text/sets.ts';

/** The ready_file that a file waits for. A marker inside a folder is not asked of a plain file. */
export function markerOf({ readyFile }: Inbox, path: string, stat: FileStat): string | undefined {
  if (!readyFile || isPartial(path) || (readyFile.isInside && stat.kind !== 'folder')) return undefined;
  return join(
    readyFile.isInside ? path : dirname(path),
    readyFile.name.render(currentValues(path, stat, null)),
  );
}

/** Whether a marker names this file in full. A companion waits only for such a one: any other is its leader's. */
export function isMarkerOf(path: string, marker: string | undefined): marker is string {
  return marker !== undefined && pageOf(path) === undefined && basename(marker).includes(basename(path));
}

/** How the names in one inbox bear on each other: partial downloads, markers and sets. */
export class Neighbours {
  /** The files under their stems, their download and their marker; the partial ones under what they may become. */
  private readonly files = new Index();
  private readonly markers = new Index();
  private readonly claims = new Index();
  private readonly partials = new Set<string>();

  constructor(
    private readonly inbox: Inbox,
    before?: Neighbours,
  ) {
    for (const partial of before?.partials ?? []) this.setPartial(partial, true);
  }

  add(path: string, stat: FileStat): void {
    for (const key of this.keysOf(path)) this.files.add(key, path);
    const marker = markerOf(this.inbox, path, stat);
    if (marker !== undefined) this.markers.add(marker, path);
  }

  remove(path: string, stat: FileStat): void {
    for (const key of this.keysOf(path)) this.files.delete(key, path);
    this.passMarker(path, stat);
  }

  /** The file no longer needs its marker, which this gives. */
  passMarker(path: string, stat: FileStat): string | undefined {
    const marker = markerOf(this.inbox, path, stat);
    if (marker !== undefined) this.markers.delete(marker, path);
    return marker;
  }

  markedBy(marker: string): ReadonlySet<string> {
    return this.markers.get(marker);
  }

  /** Gives the files that this partial download, now gone, may have held. */
  setPartial(partial: string, isThere: boolean): string[] {
    if (isThere === this.partials.has(partial)) return [];
    this.partials[isThere ? 'add' : 'delete'](partial);
    const keys = claimedBy(partial).flatMap((path) => [path, ...this.keysOf(path)]);
    for (const key of keys) this.claims[isThere ? 'add' : 'delete'](key, partial);
    return isThere ? [] : keys.flatMap((key) => [key, ...this.files.get(key)]);
  }

  /** As `setPartial`, for all that a scan has found. */
  setPartials(listed: string[]): string[] {
    const present = new Set(listed);
    return [...new Set([...this.partials, ...listed])].flatMap((path) =>
      this.setPartial(path, present.has(path)),
    );
  }

  /** The unfinished download that a file has to wait for. */
  claimOn(path: string): string | undefined {
    const download = isPartial(path) ? undefined : downloadOf(path);
    if (download !== undefined) {
      const joining = [...this.files.get(`${download}/`)].find(
        (other) => other !== path && /\.temp\.\w+$/.test(other),
      );
      const [partial = joining] = this.claims.get(`${download}/`);
      if (partial !== undefined) return partial;
    }
    if (this.partials.size === 0) return undefined;
    const { together = [] } = this.inbox;
    const isOfSet = (other: string): boolean =>
      other === path ||
      leaderOf(other, together, () => [path]) === path ||
      leaderOf(path, together, () => [other]) === other;
    return [path, ...this.keysOf(path)]
      .flatMap((key) => [...this.claims.get(key)])
      .find((partial) => claimedBy(partial).some(isOfSet));
  }

  leaderOf(path: string): string {
    const { together } = this.inbox;
    return together && !isPartial(path) ? leaderOf(path, together, (stem) => this.files.get(stem)) : path;
  }

  /** The others of the set that this file leads. */
  companionsOf(path: string): string[] {
    return this.related(path)
      .filter((other) => this.leaderOf(other) === path)
      .sort();
  }

  /** Those whose set or claim may change with this file. */
  related(path: string): string[] {
    const keys = this.keysOf(path);
    return keys.length === 0
      ? keys
      : [...new Set(keys.flatMap((key) => [...this.files.get(key)]))].filter((other) => other !== path);
  }

  // The slash keeps the key of a download apart from paths and stems.
  private keysOf(path: string): string[] {
    if (isPartial(path)) return [];
    const download = downloadOf(path);
    const stems = this.inbox.together ? stemsOf(path) : [];
    return download === undefined ? stems : [...stems, `${download}/`];
  }
}

const NONE: ReadonlySet<string> = new Set();

class Index {
  private readonly sets = new Map<string, Set<string>>();

  get(key: string): ReadonlySet<string> {
    return this.sets.get(key) ?? NONE;
  }

  add(key: string, path: string): void {
    this.sets.set(key, (this.sets.get(key) ?? new Set<string>()).add(path));
  }

  delete(key: string, path: string): void {
    if (this.sets.get(key)?.delete(path) && this.get(key).size === 0) this.sets.delete(key);
  }
}
