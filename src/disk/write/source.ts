import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { native, toBytes } from '../../text/bytes.ts';
import { removeAll, renameNumbered } from './change.ts';
import { digest } from '../digest.ts';
import { isRemote } from '../mounts.ts';
import type { HashedFile, KeptSource, Operation, Original, Outcome } from '../operation.ts';
import { exists, sameButCtime, statEntry, statItem } from '../stat.ts';
import type { System } from '../system.ts';
import { findWriter, type WriterCheck } from '../writers.ts';

export type Removal = 'removed' | 'changed' | 'no original' | KeptSource;

/** The item as it stands now, if it is still the version that was hashed. */
export function unchanged(item: HashedFile): HashedFile | undefined {
  const stat = statItem(item.path);
  if (!stat || !sameButCtime(stat, item.stat)) return undefined;
  if (stat.ctime === item.stat.ctime) return item;
  return item.sha256 === null || digest(item.path).sha256 === item.sha256 ? { ...item, stat } : undefined;
}

/** The outcome of an operation, if any of its sources is no longer the version that was hashed. */
export function findChange(sources: readonly HashedFile[]): Outcome | undefined {
  const intact = sources.map((item) => unchanged(item) !== undefined);
  return intact.includes(false) ? { status: 'changed', intact } : undefined;
}

/** Whatever is at a path now, hashed. */
export function itemAt(path: string): HashedFile | undefined {
  const stat = statItem(path);
  return stat && { path, stat, sha256: digest(path).sha256 };
}

/**
 * Removes a source whose bytes are safe elsewhere, unless it has changed. It is first renamed aside, and
 * checked there, so that a new file that takes its name at the last moment cannot be removed in its place.
 */
export function removeSource(
  system: System,
  item: HashedFile,
  token: string,
  hasWriter: WriterCheck,
  { original, patience = 0 }: Pick<Operation, 'original' | 'patience'>,
): Removal {
  const [aside, doomed, kept] = hidingPlaces(item, token);
  const due = Math.ceil(item.stat.ctime + patience);
  const asKept = (): KeptSource => ({
    path: kept,
    item,
    home: item.path,
    due,
    folder: statEntry(dirname(kept))?.ino,
  });
  if (exists(kept)) return asKept();
  const resumed = exists(aside);
  if (!resumed && !exists(doomed)) {
    if (!unchanged(item)) return exists(item.path) ? 'changed' : 'removed';
    system.rename(item.path, aside);
  }
  const putBack = (why: Removal): Removal => {
    restoreSource(system, item, token);
    return why;
  };
  try {
    if (exists(aside)) {
      if (original && !isThere(original)) return putBack('no original');
      const writer = findWriter(aside, hasWriter);
      if (writer === true || !isIntact(aside, item, resumed)) return putBack('changed');
      if (writer === 'unknown' && Date.now() < due) {
        system.rename(aside, kept);
        return asKept();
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
  return 'removed';
}

/**
 * Call it once the source has left its name. Device and inode cannot tell two files from two views of one, and a
 * stat may be answered from a cache: only opening and reading shows that the other is a file of its own.
 */
export function isThere({ path, sha256 }: Original): boolean {
  try {
    if (digest(path).sha256 !== sha256) return false;
    // NFS opens by a handle that it remembers, but a listing goes to the server.
    const name = toBytes(basename(path));
    return (
      !isRemote(path) || readdirSync(native(dirname(path)), 'buffer').some((other) => sameName(other, name))
    );
  } catch {
    return false;
  }
}

/** Whether `removeSource` has begun. */
export function isSetAside(item: HashedFile, token: string): boolean {
  return hidingPlaces(item, token).some(exists);
}

/** Puts back a source that was set aside, beside any file that has taken its name. */
export function restoreSource(system: System, item: HashedFile, token: string): void {
  for (const hidden of hidingPlaces(item, token).filter(exists))
    renameNumbered(system, hidden, item.path, item.stat.kind === 'folder');
}

export function hidingPlaces(
  { path }: HashedFile,
  token: string,
): [aside: string, doomed: string, kept: string] {
  const hidden = `${dirname(path)}/.intray-${token}`;
  return [`${hidden}.old`, `${hidden}.gone`, `${hidden}.kept`];
}

function isIntact(aside: string, item: HashedFile, afterRestart: boolean): boolean {
  const stat = statEntry(aside);
  if (item.stat.kind !== 'folder' && !afterRestart) {
    if (stat?.size !== item.stat.size || stat.mtime !== item.stat.mtime) return false;
    if (stat.ino === item.stat.ino) return true;
  }
  // Inode numbers need not outlast a new mount or, in a pool, a rename; and a folder's own times show nothing.
  return digest(aside).sha256 === item.sha256;
}

// Some disks that ignore letter case list all names in lower case.
function sameName(a: Buffer, b: Buffer): boolean {
  return a.equals(b) || a.toString() === b.toString().toLowerCase();
}
