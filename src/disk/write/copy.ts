import { lstatSync, readlinkSync } from 'node:fs';
import { fromBytes, native } from '../../text/bytes.ts';
import { copyAttributes } from '../attributes.ts';
import { succeeds } from './change.ts';
import type { System } from '../system.ts';
import { walk } from '../walk.ts';

const REFUSED = ['EPERM', 'EACCES', 'ENOTSUP', 'ENOSYS', 'EINVAL'];

/** Gives the name for the copy of what is at a path, in the new folder. */
export type Namer = (path: string, folder: string, isFolder: boolean) => string;

/** Copies a file, link or whole folder to a new path. Gives what the destination would not keep. */
export function copyItem(system: System, from: string, to: string, nameOf: Namer): string[] {
  const stats = lstatSync(native(from), { bigint: true });
  const refused = new Set<string>();
  if (stats.isDirectory()) {
    system.makeFolder(to, 0o700);
    for (const { path, kind } of walk(from, { enter: () => false })) {
      for (const what of copyItem(system, path, `${to}/${nameOf(path, to, kind === 'folder')}`, nameOf))
        refused.add(what);
    }
  } else if (stats.isSymbolicLink()) {
    system.symlink(fromBytes(readlinkSync(native(from), 'buffer')), to);
  } else if (stats.isFile()) {
    system.copyNew(from, to);
  } else {
    throw new Error(`${from} is a socket, pipe or device, which cannot be copied`);
  }
  const sameOwner = keepOwner(system, to, Number(stats.uid), Number(stats.gid));
  for (const name of copyAttributes(from, to)) refused.add(`the attribute ${name}`);
  // Set-user-ID under another owner would hand out our own rights.
  const mode = Number(stats.mode) & (sameOwner ? 0o7777 : 0o777);
  for (const what of stamp(
    system,
    to,
    stats.isSymbolicLink() ? undefined : mode,
    stats.mtimeNs,
    stats.atimeNs,
  )) {
    refused.add(what);
  }
  return [...refused];
}

/** Sets mode and times. Gives what the destination would not keep. */
export function stamp(
  system: System,
  path: string,
  mode: number | undefined,
  mtime: bigint,
  atime = mtime,
): string[] {
  const refused: string[] = [];
  if (!succeeds(() => system.setTimes(path, atime, mtime), REFUSED)) refused.push('the modification time');
  if (mode === undefined) return refused;
  // Some file systems accept any mode, and keep none.
  const kept =
    succeeds(() => system.chmod(path, mode), REFUSED) && (lstatSync(native(path)).mode & 0o7777) === mode;
  return kept ? refused : [...refused, 'the mode'];
}

/** As with `mv`, only root can keep another user's ownership, and nobody is warned of that. */
export function keepOwner(system: System, path: string, uid: number, gid: number): boolean {
  if (uid === process.getuid?.() && gid === process.getgid?.()) return true;
  if (succeeds(() => system.chown(path, uid, gid), REFUSED)) return true;
  // The group is often what lets people read the file, and any of its members may keep that.
  succeeds(() => system.chown(path, -1, gid), REFUSED);
  return false;
}
