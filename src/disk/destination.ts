import { accessSync, constants, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { native } from '../text/bytes.ts';
import { codedError, codeOf } from '../text/errors.ts';
import { isWithin, portableName } from '../text/names.ts';
import { freeSpace, isMountPoint, mountPointOf, realPath, wantsPortableNames } from './mounts.ts';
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
export function surveyDestination(folder: string, knownMounts: readonly string[]): Survey {
  const survey = surveyFolder(folder, knownMounts);
  accessSync(
    native(survey.missing[0] ? dirname(survey.missing[0]) : survey.folder),
    constants.W_OK | constants.X_OK,
  );
  return survey;
}

export function surveyFolder(folder: string, knownMounts: readonly string[]): Survey {
  const names: string[] = [];
  let base = folder;
  for (; !exists(base); base = dirname(base)) names.unshift(basename(base));
  const device = deviceOfFolder(base);
  base = realPath(base);
  guardMounts(join(base, ...names), knownMounts);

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

/** An unmounted disk leaves a folder behind. What is written there would be hidden when the disk returns. */
export function guardMounts(path: string, knownMounts: readonly string[]): void {
  const gone = knownMounts.find((point) => isWithin(point, path) && !isMountPoint(point));
  if (gone === undefined) return;
  throw codedError(
    'EUNMOUNTED',
    `${gone} is no longer mounted, so files wait for it. If that is deliberate, run: intray retry --forget-mount ${shellWord(gone)}`,
  );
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
