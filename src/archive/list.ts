import { posix } from 'node:path';
import { listedPaths } from './codecs/libarchive.ts';
import { type Archive, withoutEndSlash } from './entry.ts';
import { streamedContents } from './unpacking/contents.ts';
import { Budget, UNPACK_LIMITS } from './unpacking/limits.ts';
import { recognise } from './unpacking/recognise.ts';
import { namedRecords } from './zip/read.ts';

/** The paths of the files, folders and links in an archive. Nothing if it is none that can be read. */
export async function listEntries(archive: Archive): Promise<string[] | undefined> {
  const kind = recognise(archive);
  if (!kind) return undefined;
  const budget = new Budget(UNPACK_LIMITS);
  const paths: string[] = [];
  const add = (path: string): void => budget.checkCount(paths.push(withoutEndSlash(path)));
  if (kind === 'zip') {
    for (const { path } of await namedRecords(archive, (count) => budget.checkCount(count))) add(path);
  } else if (kind === '7z' || kind === 'rar') {
    for await (const path of listedPaths(archive.path)) add(path);
  } else {
    for await (const { path } of streamedContents(archive, kind, budget)) add(path);
  }
  // Many archives do not list the folders that their files are in.
  const all = new Set<string>();
  for (const path of paths) {
    let at = path.replace(/^(?:\.?\/)+/, '');
    budget.checkDepth(at.split('/').length, at);
    for (; at !== '' && at !== '.' && !all.has(at); at = posix.dirname(at))
      budget.checkCount(all.add(at).size);
  }
  return [...all];
}
