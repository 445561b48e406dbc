import { dirname, join } from 'node:path';
import { type Config, destinationsOf, type Inbox } from '../../config/config.ts';
import { surveyFolder } from '../../disk/destination.ts';
import { realPath } from '../../disk/mounts.ts';
import type { Rule } from '../../rules/rule.ts';
import { isWithin } from '../../text/names.ts';
import { parseFlag } from '../../values/schema.ts';
import { SERVICE_HOME } from './scope.ts';

/** The inboxes and their destinations. `into` stands for all below it, so that a new rule needs only a reload. */
export function workFolders({ inboxes }: Config): string[] {
  return [...new Set(inboxes.flatMap(foldersOf))];
}

/** Each entry of ReadWritePaths is a mount of its own, and no hard link crosses mounts: one entry must hold both ends. */
export function hardLinkRoots({ inboxes }: Config): string[] {
  return inboxes.flatMap(({ path, into, rules }) =>
    rules.filter(makesHardLinks).map(({ steps }) =>
      steps
        .slice(0, steps.findLastIndex(({ action }) => action === 'link') + 1)
        .flatMap(({ destination }) => (destination ? realPath(destination.base(into)) : []))
        .reduce(commonFolder, path),
    ),
  );
}

/** The trash folders that the other disks may have for this user. Where there is none, the one in its home is used. */
export function diskTrashes(folders: string[], uid: number): string[] {
  const home = diskOf(SERVICE_HOME);
  return folders
    .flatMap((folder) => diskOf(folder) ?? [])
    .filter((top) => top !== home)
    .flatMap((top) => [join(top, `.Trash-${uid}`), join(top, '.Trash', String(uid))]);
}

/** Without those that lie inside another. */
export function outermost(folders: string[]): string[] {
  const unique = [...new Set(folders)];
  return unique
    .filter((folder) => !unique.some((other) => other !== folder && isWithin(other, folder)))
    .sort();
}

/** The programs that rules name by their path. */
export function programsOf({ inboxes }: Config): string[] {
  return inboxes
    .flatMap(({ rules }) => rules.flatMap(({ steps }) => steps))
    .flatMap(({ program }) => (program?.startsWith('/') ? program : []));
}

function foldersOf(inbox: Inbox): string[] {
  const { path, into } = inbox;
  const destinations = destinationsOf(inbox).map(({ folder }) => realPath(folder));
  return [path, ...destinations.map((folder) => (into !== '/' && isWithin(into, folder) ? into : folder))];
}

function makesHardLinks({ definition }: Rule): boolean {
  const actions = [(definition as { then: unknown }).then].flat() as { link?: { hard?: unknown } }[];
  return actions.some(({ link }) => parseFlag(String(link?.hard)));
}

function commonFolder(folder: string, other: string): string {
  return folder === '/' || isWithin(folder, other) ? folder : commonFolder(dirname(folder), other);
}

function diskOf(folder: string): string | undefined {
  try {
    return surveyFolder(folder).mountPoint;
  } catch {
    return undefined;
  }
}
