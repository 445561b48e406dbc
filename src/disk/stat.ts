import { lstatSync, type Stats } from 'node:fs';
import { native } from '../text/bytes.ts';
import { codeOf } from '../text/errors.ts';
import { type EntryKind, kindOf, walk } from './walk.ts';

/** What tells one version of a file from the next. Times are in milliseconds. */
export interface Version {
  ino: number;
  size: number;
  mtime: number;
  ctime: number;
}

export interface FileStat extends Version {
  kind: EntryKind;
  dev: number;
  mode: number;
  uid: number;
  gid: number;
  /** How many names it has. */
  links: number;
  /** 0 where the file system keeps no birth time. */
  birth: number;
  /** When it was last read. */
  atime: number;
  /** Of a folder: the latest mtime in it. */
  newest?: number;
}

/** A folder stands for all that it holds: its size is their sum, and its ctime their latest. */
export function statItem(path: string): FileStat | undefined {
  const stat = statEntry(path);
  if (stat?.kind !== 'folder') return stat;
  stat.size = 0;
  stat.newest = stat.mtime;
  // What cannot be listed shows up as an error when the folder is hashed.
  for (const entry of walk(path, { onError: () => undefined })) {
    const inner = statEntry(entry.path);
    if (!inner) continue;
    if (inner.kind === 'file') stat.size += inner.size;
    stat.ctime = Math.max(stat.ctime, inner.ctime);
    stat.newest = Math.max(stat.newest, inner.mtime);
  }
  return stat;
}

export function statEntry(path: string): FileStat | undefined {
  const stats = lstatIfThere(path);
  return (
    stats && {
      kind: kindOf(stats),
      dev: stats.dev,
      ino: stats.ino,
      size: stats.size,
      mtime: stats.mtimeMs,
      ctime: stats.ctimeMs,
      birth: stats.birthtimeMs,
      atime: stats.atimeMs,
      mode: stats.mode & 0o7777,
      uid: stats.uid,
      gid: stats.gid,
      links: stats.nlink,
    }
  );
}

export function exists(path: string): boolean {
  return lstatIfThere(path) !== undefined;
}

export function sameVersion(a: Version, b: Version): boolean {
  return sameButCtime(a, b) && a.ctime === b.ctime;
}

/** A rename, a new link or a chmod moves the ctime, though the bytes stay. */
export function sameButCtime(a: Version, b: Version): boolean {
  return a.ino === b.ino && a.size === b.size && a.mtime === b.mtime;
}

function lstatIfThere(path: string): Stats | undefined {
  try {
    return lstatSync(native(path), { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR' || codeOf(error) === 'ENAMETOOLONG') return undefined;
    throw error;
  }
}
