import { accessSync, constants, lstatSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative } from 'node:path';
import { native, toBytes } from '../text/bytes.ts';
import { surveyFolder } from './destination.ts';
import { mountPointOf } from './mounts.ts';
import { exists, statEntry } from './stat.ts';

export const INFO_ENDING = '.trashinfo';

export interface Trash {
  /** Holds `files` and `info`. */
  root: string;
  /** On a disk's own trash, paths are written from the top of that disk, since it may be mounted elsewhere later. */
  top?: string;
}

export function homeTrash(env: NodeJS.ProcessEnv = process.env): string {
  const data = env.XDG_DATA_HOME;
  return join(data && isAbsolute(data) ? data : join(env.HOME ?? homedir(), '.local/share'), 'Trash');
}

/** The trash that the freedesktop.org specification gives to the files of a folder. */
export function trashFor(folder: string, home: string): Trash {
  const device = statEntry(folder)?.dev;
  if (device === undefined || device === deviceOf(home)) return { root: home };
  const top = mountPointOf(folder);
  const uid = process.getuid?.() ?? 0;
  const shared = statEntry(join(top, '.Trash'));
  // Without the sticky bit, users could take each other's folders in a shared trash.
  const roots = shared?.kind === 'folder' && shared.mode & 0o1000 ? [join(top, '.Trash', String(uid))] : [];
  const root = [...roots, join(top, `.Trash-${uid}`)].find((candidate) => isUsable(candidate, uid));
  return root ? { root, top } : { root: home };
}

export function trashInfoPath(entry: string): string {
  return join(dirname(entry), '../info', basename(entry) + INFO_ENDING);
}

export function trashInfoText({ top }: Trash, original: string, time: Date): string {
  const path = toBytes(top === undefined ? original : relative(top, original))
    .toString('latin1')
    .replace(/[^\w/.~-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
  const localTime = new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
  return `[Trash Info]\nPath=${path}\nDeletionDate=${localTime}\n`;
}

function deviceOf(folder: string): number | undefined {
  try {
    return surveyFolder(folder).device;
  } catch {
    return undefined;
  }
}

function isUsable(root: string, uid: number): boolean {
  try {
    const made = exists(root);
    accessSync(native(made ? root : dirname(root)), constants.W_OK);
    if (!made) return true;
    const stats = lstatSync(native(root));
    // On a disk that keeps no owners, everything belongs to whoever owns its top.
    return stats.isDirectory() && [uid, lstatSync(native(dirname(root))).uid].includes(stats.uid);
  } catch {
    return false;
  }
}
