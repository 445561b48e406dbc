import { basename, dirname, join } from 'node:path';
import { codeOf } from '../text/errors.ts';
import { numberedName } from '../text/names.ts';
import { contentsOf, removeAll, renameNew, succeeds } from './change.ts';
import { digest } from './digest.ts';
import type { Item, Outcome } from './operation.ts';
import { withOpen } from './read.ts';
import { exists, sameButCtime, statEntry, statItem } from './stat.ts';
import type { System } from './system.ts';
import type { WriterCheck } from './writers.ts';

/** The item as it stands now, if it is still the version that was hashed. */
export function unchanged(item: Item): Item | undefined {
  const stat = statItem(item.path);
  if (!stat || !sameButCtime(stat, item.stat)) return undefined;
  if (stat.ctime === item.stat.ctime) return item;
  return item.sha256 === null || digest(item.path).sha256 === item.sha256 ? { ...item, stat } : undefined;
}

/** The outcome of an operation, if any of its sources is no longer the version that was hashed. */
export function findChange(sources: readonly Item[]): Outcome | undefined {
  const intact = sources.map((item) => unchanged(item) !== undefined);
  return intact.includes(false) ? { status: 'changed', intact } : undefined;
}

/** Whatever is at a path now, hashed. */
export function itemAt(path: string): Item | undefined {
  const stat = statItem(path);
  return stat && { path, stat, sha256: digest(path).sha256 };
}

/**
 * Removes a source whose bytes are safe elsewhere, unless it has changed. It is first renamed aside, and
 * checked there, so that a new file that takes its name at the last moment cannot be removed in its place.
 */
export function removeSource(system: System, item: Item, token: string, hasWriter: WriterCheck): boolean {
  const [aside, doomed] = hidingPlaces(item, token);
  const resumed = exists(aside);
  if (!resumed && !exists(doomed)) {
    if (!unchanged(item)) return false;
    system.rename(item.path, aside);
  }
  try {
    if (exists(aside)) {
      if (!isIntact(aside, item, resumed) || isBeingWritten(aside, hasWriter)) {
        restoreSource(system, item, token);
        return false;
      }
      // Half a folder must never be mistaken for a changed one, and put back.
      if (item.stat.kind === 'folder') system.rename(aside, doomed);
      else system.unlink(aside);
    }
  } catch (error) {
    restoreSource(system, item, token);
    throw error;
  }
  removeAll(system, doomed);
  return true;
}

/** Whether `removeSource` was cut short. */
export function isSetAside(item: Item, token: string): boolean {
  return hidingPlaces(item, token).some(exists);
}

/** Puts back a source that was set aside, beside any file that has taken its name. */
export function restoreSource(system: System, item: Item, token: string): void {
  for (const hidden of hidingPlaces(item, token).filter(exists)) {
    for (let number = 0; ; number++) {
      const home = join(
        dirname(item.path),
        numberedName(basename(item.path), number, item.stat.kind === 'folder'),
      );
      if (succeeds(() => renameNew(system, hidden, home), ['EEXIST'])) break;
    }
  }
}

function hidingPlaces({ path }: Item, token: string): [aside: string, doomed: string] {
  return [`${dirname(path)}/.intray-${token}.old`, `${dirname(path)}/.intray-${token}.gone`];
}

function isIntact(aside: string, item: Item, afterRestart: boolean): boolean {
  // Inode numbers need not outlast a new mount, and what is inside a folder does not show in its own times.
  if (afterRestart || item.stat.kind === 'folder') return digest(aside).sha256 === item.sha256;
  const stat = statEntry(aside);
  return stat !== undefined && sameButCtime(stat, item.stat);
}

export function isBeingWritten(path: string, hasWriter: WriterCheck): boolean {
  return contentsOf(path, statEntry(path)?.kind === 'folder').some((inner) => {
    try {
      return statEntry(inner)?.kind === 'file' && withOpen(inner, (fd) => hasWriter(inner, fd));
    } catch (error) {
      if (codeOf(error) === 'EACCES') return false;
      throw error;
    }
  });
}
