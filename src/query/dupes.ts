import { fold } from '../text/names.ts';
import { formatSize } from '../text/units.ts';
import { filesIn, type FoundFile, identityOf } from './files.ts';
import { bytesRead } from './fingerprints.ts';
import { type Hashable, Hasher } from './hasher.ts';
import type { Observer } from './observer.ts';
import { byText } from './order.ts';

export interface Duplicates {
  /** Of the largest, where they differ. */
  size: number;
  /** Null where the bytes were not read. */
  sha256: string | null;
  paths: string[];
  /** The bytes of all but the largest. */
  wasted: number;
}

interface Candidate extends Hashable {
  dev: number;
  ino: number;
}

type Group = [Candidate, Candidate, ...Candidate[]];

/** What files must share to be looked at together. */
export const LIKENESSES = {
  content: ({ stat }: FoundFile): number => stat.size,
  name: ({ name }: FoundFile): string => fold(name),
  // Archives and many file systems drop the fraction of a second.
  metadata: ({ name, stat }: FoundFile): string =>
    [stat.size, Math.floor(stat.mtime / 1000), fold(name)].join('/'),
};

export type Likeness = keyof typeof LIKENESSES;

/** The groups of files that are alike, the most wasteful first. */
export async function findDuplicates(
  folders: readonly string[],
  by: Likeness,
  observer: Observer,
): Promise<Duplicates[]> {
  const hasher = by === 'content' ? new Hasher('head', observer) : undefined;
  try {
    // The hasher keeps the other cores busy.
    const alike = await gather(filesIn(folders, observer, hasher && 0), by, hasher);
    const groups = hasher ? await confirm(alike, hasher, observer) : alike;
    return groups
      .map(summarise)
      .sort((a, b) => b.wasted - a.wasted || byText(a.paths[0] ?? '', b.paths[0] ?? ''));
  } finally {
    hasher?.close();
  }
}

/** While the walk goes on, the other cores read the first block of each file whose size has come up twice. */
async function gather(batches: AsyncIterable<FoundFile[]>, by: Likeness, hasher?: Hasher): Promise<Group[]> {
  const alike = new Groups();
  for await (const files of batches)
    for (const file of files) {
      const { size, dev, ino, links } = file.stat;
      if (size === 0) continue;
      const candidate = { path: file.path, size, dev, ino, hash: undefined };
      const first = alike.add(LIKENESSES[by](file), candidate);
      // Hard links wait until it is known which name stands for them.
      if (!hasher || !first || links > 1) continue;
      if (first.hash === undefined) hasher.add(first);
      hasher.add(candidate);
      if (hasher.isFull) await hasher.send();
    }
  return alike.several.map(oneNameEach).filter((files): files is Group => files.length > 1);
}

/** A hard link, or a file that a bind mount shows again, takes no space. Its first name stands for it. */
function oneNameEach(group: Group): Candidate[] {
  if (new Set(group.map(({ ino }) => ino)).size === group.length) return group;
  const seen = new Set<string>();
  return group
    .sort((a, b) => byText(a.path, b.path))
    .filter((file) => seen.size < seen.add(identityOf(file.path, file)).size);
}

async function confirm(sameSize: Group[], hasher: Hasher, observer: Observer): Promise<Group[]> {
  for (const file of sameSize.flat()) {
    if (file.hash === undefined) hasher.add(file);
    if (hasher.isFull) await hasher.send();
  }
  await hasher.finish('whole');
  const sameHead = sameSize.flatMap(splitByHash);
  const isRead = ([{ size }]: Group): boolean => bytesRead('head', size) === size;
  // The largest first, so that no thread is left alone with one at the end.
  const unread = sameHead.filter((group) => !isRead(group)).sort(([a], [b]) => b.size - a.size);

  const total = unread.reduce((sum, group) => sum + group.length * group[0].size, 0);
  const describe = (): string => `${formatSize(hasher.doneBytes)} of ${formatSize(total)} hashed`;
  const ticker = setInterval(() => observer.progress(describe), 200).unref();
  for (const file of unread.flat()) {
    hasher.add(file);
    if (hasher.isFull) await hasher.send();
  }
  await hasher.finish();
  clearInterval(ticker);
  return sameHead.filter(isRead).concat(unread.flatMap(splitByHash));
}

function splitByHash(group: Group): Group[] {
  const [{ hash }] = group;
  if (hash && group.every((file) => file.hash === hash)) return [group];
  const alike = new Groups();
  for (const file of group) if (file.hash) alike.add(file.hash, file);
  return alike.several;
}

function summarise(files: Group): Duplicates {
  const size = files.reduce((most, file) => Math.max(most, file.size), 0);
  const total = files.reduce((sum, file) => sum + file.size, 0);
  return {
    size,
    sha256: files[0].hash ?? null,
    paths: files.map(({ path }) => path).sort(),
    wasted: total - size,
  };
}

/** Most keys have one file, and an array for each would double the memory. */
class Groups {
  readonly several: Group[] = [];
  private readonly byKey = new Map<string | number, Candidate | Group>();

  /** Gives the first file with that key, if this is not it. */
  add(key: string | number, file: Candidate): Candidate | undefined {
    const known = this.byKey.get(key);
    if (Array.isArray(known)) {
      known.push(file);
      return known[0];
    }
    const group: Group | undefined = known && [known, file];
    if (group) this.several.push(group);
    this.byKey.set(key, group ?? file);
    return known;
  }
}
