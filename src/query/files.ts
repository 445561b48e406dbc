import { lstatSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FileStat } from '../disk/stat.ts';
import { Threads } from '../disk/threads.ts';
import { listings } from '../disk/walk.ts';
import { fromNative, native } from '../text/bytes.ts';
import { packageFile } from '../text/package.ts';
import { plural } from '../text/printable.ts';
import { type Observer, reasonOf } from './observer.ts';
import { type PackedStats, packStats, type Siblings, statAt, statOrReason } from './stats.ts';

export interface FoundFile {
  path: string;
  name: string;
  /** Ends in a slash. */
  folder: string;
  /** The nearest of the folders that were asked about. */
  root: string;
  stat: FileStat;
}

interface Listed {
  root: string;
  folder: string;
  names: string[];
}

interface Batch {
  groups: Listed[];
  stats: PackedStats | Promise<PackedStats>;
}

const SPARE_CORES = Math.min(availableParallelism() - 1, 3);
// Fewer files than this are done before a thread has started.
const FILES_ALONE = 4096;
// This thread takes little at a time, since another that has finished waits for it to hand out more.
const BATCH_FILES = { own: 256, sent: 4096 };
const MOST_BATCHES = 256;

/**
 * Every regular file below these real paths, once each, even where one of them lies inside another. They come in
 * batches, in the order of the walk. Most of the work is to stat them, which `threads` others share.
 */
export async function* filesIn(
  folders: readonly string[],
  observer: Observer,
  threads = SPARE_CORES,
): AsyncGenerator<FoundFile[]> {
  const listing = listed(folders, observer);
  const batches: Batch[] = [];
  let pool: Threads<{ packStats: typeof packStats }> | undefined;
  let [seen, busy] = [0, 0];
  const describe = (): string => `${plural(seen, 'file')} seen`;
  try {
    for (let isLast = false; !isLast;) {
      const isSent = seen >= FILES_ALONE && busy < threads;
      const { groups, total } = take(listing, isSent ? BATCH_FILES.sent : BATCH_FILES.own / 2);
      const siblings = groups.map(({ folder, names }): Siblings => [folder, names.join('/')]);
      isLast = total === 0;
      seen += total;
      observer.progress(describe);
      if (isSent && !isLast) {
        pool ??= new Threads(packageFile('dist/query.cjs'), threads);
        const sent = pool.call('packStats', siblings, total);
        const batch: Batch = { groups, stats: sent };
        batches.push(batch);
        busy++;
        // A failure is thrown when its turn comes.
        sent.then(
          (stats) => ((batch.stats = stats), busy--),
          () => undefined,
        );
      } else batches.push({ groups, stats: packStats(siblings, total) });
      for (let first = batches[0]; first; first = batches[0]) {
        if (first.stats instanceof Promise && !isLast && batches.length < MOST_BATCHES) break;
        yield withStats(first.groups, await first.stats, observer);
        batches.shift();
      }
      if (pool) await nextTurn();
    }
  } finally {
    pool?.close();
  }
}

/** The names of the files in each folder, a few hundred at a time. */
function* listed(folders: readonly string[], observer: Observer): Generator<Listed> {
  const roots = new Set(folders);
  const onError = (path: string, error: unknown): void => observer.warn(path, reasonOf(error));
  for (const root of roots) {
    for (const { folder, dirents } of listings(root, { enter: ({ path }) => !roots.has(path), onError })) {
      const names = dirents.filter((dirent) => dirent.isFile()).map(({ name }) => fromNative(name));
      for (let at = 0; at < names.length; at += BATCH_FILES.own) {
        yield { root, folder, names: names.slice(at, at + BATCH_FILES.own) };
      }
    }
  }
}

function take(listing: Iterator<Listed>, least: number): { groups: Listed[]; total: number } {
  const groups: Listed[] = [];
  let total = 0;
  for (let next; total < least && !(next = listing.next()).done; total += next.value.names.length)
    groups.push(next.value);
  return { groups, total };
}

function withStats(groups: Listed[], stats: PackedStats, observer: Observer): FoundFile[] {
  const found: FoundFile[] = [];
  let index = 0;
  for (const { root, folder, names } of groups) {
    for (const name of names) {
      const stat = statAt(stats, index++);
      if (typeof stat === 'string') observer.warn(folder + name, stat);
      else if (stat.kind === 'file') found.push({ path: folder + name, name, folder, root, stat });
    }
  }
  return found;
}

export function statOrWarn(path: string, observer: Observer): FileStat | undefined {
  const stat = statOrReason(path);
  if (typeof stat !== 'string') return stat;
  observer.warn(path, stat);
  return undefined;
}

/** Equal for all the names of one file, and for no others. */
export function identityOf(path: string, { dev, ino }: Pick<FileStat, 'dev' | 'ino'>): string {
  if (Number.isSafeInteger(dev) && Number.isSafeInteger(ino)) return `${dev}:${ino}`;
  // Overlay and network file systems use all 64 bits, and as numbers their neighbouring inodes are equal.
  try {
    const exact = lstatSync(native(path), { bigint: true });
    return `${exact.dev}:${exact.ino}`;
  } catch {
    return path;
  }
}
