import { lstatSync } from 'node:fs';
import { type FileStat, statEntry } from '../disk/stat.ts';
import { walk } from '../disk/walk.ts';
import { native } from '../text/bytes.ts';
import { plural } from '../text/printable.ts';
import { type Observer, reasonOf, VANISHED } from './observer.ts';

export interface FoundFile {
  path: string;
  name: string;
  /** The nearest of the folders that were asked about. */
  root: string;
  stat: FileStat;
}

/** Every regular file below these real paths, once each, even where one of them lies inside another. */
export function* filesIn(folders: readonly string[], observer: Observer): Generator<FoundFile> {
  const roots = new Set(folders);
  const onError = (path: string, error: unknown): void => observer.warn(path, reasonOf(error));
  let count = 0;
  const describe = (): string => `${plural(count, 'file')} seen`;
  for (const root of roots) {
    for (const { path, name, kind } of walk(root, { enter: ({ path }) => !roots.has(path), onError })) {
      observer.progress(describe);
      const stat = kind === 'file' ? statOrWarn(path, observer) : undefined;
      if (stat?.kind !== 'file') continue;
      count++;
      yield { path, name, root, stat };
    }
  }
}

export function statOrWarn(path: string, observer: Observer): FileStat | undefined {
  try {
    const stat = statEntry(path);
    if (stat) return stat;
    observer.warn(path, VANISHED);
  } catch (error) {
    observer.warn(path, reasonOf(error));
  }
  return undefined;
}

/** Equal for all the names of one file, and for no others. */
export function identityOf(path: string, { dev, ino }: Pick<FileStat, 'dev' | 'ino'>): string {
  if (Number.isSafeInteger(dev) && Number.isSafeInteger(ino)) return `${dev}:${ino}`;
  // Overlay and network file systems use all 64 bits, and as numbers their neighbouring inodes are equal.
  try {
    const exact = lstatSync(native(path), { bigint: true });
    return `${exact.dev}:${exact.ino}`;
  } catch {
    return path;
  }
}
