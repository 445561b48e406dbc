import { digestFile } from '../digest.ts';
import { isRemote, realPath } from '../mounts.ts';
import type { HashedFile } from '../operation.ts';
import { statEntry } from '../stat.ts';

/** Whether a candidate is, right now, another regular file with the same bytes. */
export function isOriginal({ path, stat, sha256 }: HashedFile, candidate: string): boolean {
  try {
    const found = statEntry(candidate);
    if (found?.kind !== 'file' || found.size !== stat.size) return false;
    // By a hard link, a bind mount or a linked folder, it may be the newcomer itself.
    if ((found.ino === stat.ino && found.dev === stat.dev) || realPath(candidate) === path) return false;
    // Through FUSE or a share it has other numbers. This only foresees what a removal would find out.
    const ending = (full: string): string => full.split('/').slice(-2).join('/');
    const isAlike = found.ctime === stat.ctime && found.mtime === stat.mtime;
    if (isAlike && ending(candidate) === ending(path) && [candidate, path].some(isRemote)) return false;
    return digestFile(candidate).sha256 === sha256;
  } catch {
    return false;
  }
}
