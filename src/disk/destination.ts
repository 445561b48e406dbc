import { accessSync, constants, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { native } from '../text/bytes.ts';
import { codedError, codeOf } from '../text/errors.ts';
import { isWithin, portableName } from '../text/names.ts';
import {
  freeSpace,
  identityOf,
  isMountPoint,
  type Mount,
  mountPointOf,
  realPath,
  wantsPortableNames,
} from './mounts.ts';
import { exists } from './stat.ts';

export interface Survey {
  /** With its symlinks resolved. */
  folder: string;
  /** The folders that do not exist yet, outermost first. */
  missing: string[];
  device: number;
  mountPoint: string;
  free: number;
  wantsPortableNames: boolean;
}

/** Looks at a destination folder, which need not exist yet. Throws if nothing may be written there. */
export function surveyDestination(folder: string): Survey {
  const survey = surveyFolder(folder);
  checkWritable(survey);
  return survey;
}

export function checkWritable({ missing, folder }: Survey): void {
  accessSync(native(missing[0] ? dirname(missing[0]) : folder), constants.W_OK | constants.X_OK);
}

export function surveyFolder(folder: string): Survey {
  const names: string[] = [];
  let base = folder;
  for (; !exists(base); base = dirname(base)) names.unshift(basename(base));
  const device = deviceOfFolder(base);
  base = realPath(base);

  const portable = wantsPortableNames(base);
  const paths = names.map((_, depth) =>
    join(base, ...names.slice(0, depth + 1).map((name) => (portable ? portableName(name) : name))),
  );
  return {
    folder: paths.at(-1) ?? base,
    missing: portable ? paths.filter((path) => !exists(path)) : paths,
    device,
    mountPoint: mountPointOf(base),
    free: freeSpace(base)?.free ?? Infinity,
    wantsPortableNames: portable,
  };
}

/**
 * An unmounted disk leaves a folder behind, and what is written there would be hidden when the disk returns. In a
 * container that folder is a mount too, of another file system. A file that comes `from` the same mount cannot end
 * up on the wrong disk, so that may be any, as one card after another is.
 */
export function guardMounts(path: string, known: readonly Mount[], from = ''): void {
  for (const { point, identity } of known) {
    if (!isWithin(point, path)) continue;
    const isMounted = isMountPoint(point);
    if (isMounted && (identity === null || isWithin(point, from) || identityOf(point) === identity)) continue;
    const how = isMounted ? ' (another file system is in its place)' : '';
    throw codedError(
      'EUNMOUNTED',
      `${point} is no longer mounted${how}, so files wait for it. If that is deliberate, run: intray retry --forget-mount ${shellWord(point)}`,
    );
  }
}

/** What to remember of the mount at a point, to which files go `from` a path. */
export function mountAt(point: string, from: string): Mount {
  return { point, identity: isWithin(point, from) ? null : identityOf(point) };
}

function deviceOfFolder(path: string): number {
  try {
    const stats = statSync(native(path));
    if (stats.isDirectory()) return stats.dev;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    throw codedError('EUNMOUNTED', `${path} is a link to a folder that is not there, so files wait for it`);
  }
  throw codedError(
    'ENOTDIR',
    `${path} is a file, but a folder is needed there. Rename it, or change the rule`,
  );
}

export function shellWord(text: string): string {
  return /^[\w/.-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
