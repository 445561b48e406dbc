import { readFileSync } from 'node:fs';
import { fromBytes } from '../text/bytes.ts';
import { isWithin } from '../text/names.ts';

export interface MountEntry {
  point: string;
  /** The folder of its file system that it shows, which for a bind mount is not the top. */
  root: string;
  type: string;
}

/** Reading it waits on no mount. It is empty where there is no /proc. */
export function mountTable(): MountEntry[] {
  const unescape = (field = ''): string =>
    field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  try {
    const lines = fromBytes(readFileSync('/proc/self/mountinfo')).trimEnd().split('\n');
    return lines
      .map((line) => line.split(' '))
      .map((fields) => ({
        root: unescape(fields[3]),
        point: unescape(fields[4]),
        type: fields[fields.indexOf('-') + 1] ?? '',
      }));
  } catch {
    return [];
  }
}

/** The mount that a path without symlinks is on. */
export function entryFor(path: string, table = mountTable()): MountEntry | undefined {
  let found: MountEntry | undefined;
  for (const entry of table)
    if (isWithin(entry.point, path) && entry.point.length >= (found?.point.length ?? 0)) found = entry;
  return found;
}
