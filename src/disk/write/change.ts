import { basename, dirname, join } from 'node:path';
import { codedError, codeOf } from '../../text/errors.ts';
import { numberedName } from '../../text/names.ts';
import { isRemote } from '../mounts.ts';
import { exists, statEntry } from '../stat.ts';
import type { System } from '../system.ts';
import { walk } from '../walk.ts';

const NO_FLAG = ['EINVAL', 'ENOSYS', 'ENOTSUP'];
const NO_LINKS = ['EPERM', 'ENOSYS', 'ENOTSUP', 'EMLINK', 'EACCES'];
// Past this many paths, one flush of the whole file system costs less than one flush each.
const FLUSH_SINGLY = 16;

/** Renames without ever replacing: fails with EEXIST if the name is taken. */
export function renameNew(system: System, from: string, to: string): void {
  const { renameNoReplace } = system;
  if (renameNoReplace && succeeds(() => renameNoReplace(from, to), NO_FLAG)) return;
  if (succeeds(() => system.link(from, to), NO_LINKS)) {
    try {
      system.unlink(from);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return;
      system.unlink(to);
      throw error;
    }
    return;
  }
  // Folders, and file systems without links, leave only a look before the rename.
  if (exists(to)) throw codedError('EEXIST', `file already exists: ${to}`);
  system.rename(from, to);
}

/** Renames to a path, or to the first free number beside it. Gives that. */
export function renameNumbered(system: System, from: string, to: string, isFolder: boolean): string {
  for (let number = 0; ; number++) {
    const free = join(dirname(to), numberedName(basename(to), number, isFolder));
    if (succeeds(() => renameNew(system, from, free), ['EEXIST'])) return free;
  }
}

export function removeAll(system: System, path: string): void {
  const stat = statEntry(path);
  if (!stat) return;
  if (stat.kind !== 'folder') return system.unlink(path);
  if ((stat.mode & 0o700) !== 0o700) system.chmod(path, stat.mode | 0o700);
  for (const entry of walk(path, { enter: () => false })) removeAll(system, entry.path);
  system.removeFolder(path);
}

/** Makes the bytes of these files, and the entries of these folders, survive a power cut. */
export function flushAll(system: System, paths: Iterable<string>): void {
  const unique = [...new Set(paths)];
  const flushed = new Set<number | undefined>();
  const covered = new Map<string, boolean>();
  const coverWhole = (folder: string): boolean => {
    // A FUSE or network server is only sure to hear of a flush of the file itself.
    if (!system.flushFileSystem || unique.length <= FLUSH_SINGLY || isRemote(folder)) return false;
    const device = statEntry(folder)?.dev;
    if (!flushed.has(device) && !succeeds(() => system.flushFileSystem?.(folder), ['EACCES'])) return false;
    flushed.add(device);
    return true;
  };
  for (const path of unique) {
    const folder = path.endsWith('/') ? path : dirname(path);
    // What has gone in the meantime needs no flush.
    succeeds(() => {
      if (!covered.has(folder)) covered.set(folder, coverWhole(folder));
      if (!covered.get(folder)) system.flush(path);
    }, ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG']);
  }
}

/** How `flushAll` is told of the folder that holds a path. */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1);
}

/** A file, or a folder and all that it holds, as `flushAll` takes them. */
export function contentsOf(path: string, isFolder: boolean): string[] {
  if (!isFolder) return [path];
  return [`${path}/`, ...Array.from(walk(path, { onError: () => undefined }), (entry) => entry.path)];
}

/** False if the call fails with one of the expected codes. */
export function succeeds(call: () => void, expected: readonly string[]): boolean {
  try {
    call();
    return true;
  } catch (error) {
    if (expected.includes(codeOf(error) ?? '')) return false;
    throw error;
  }
}
