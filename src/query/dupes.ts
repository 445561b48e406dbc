import { fold } from '../text/names.ts';
import { filesIn, type FoundFile, identityOf } from './files.ts';
import { type Extent, HEAD_BYTES } from './fingerprints.ts';
import { Hasher } from './hasher.ts';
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

interface Candidate {
  path: string;
  size: number;
  dev: number;
  ino: number;
}

/** What files must share to be looked at together. */
export const LIKENESSES = {
  content: ({ stat }: FoundFile): number => stat.size,
  name: ({ name }: FoundFile): string => fold(name),
  // Archives and many file systems drop the fraction of a second.
  metadata: ({ name, stat }: FoundFile): string =>
    [stat.size, Math.floor(stat.mtime / 1000), fold(name)].join('/'),
};

export type Likeness = keyof typeof LIKENESSES;

// Up to here, to read all of a file costs little more than to open it twice.
const SMALL_BYTES = 4 * HEAD_BYTES;

/** The groups of files that are alike, the most wasteful first. */
export async function findDuplicates(
  folders: readonly string[],
  by: Likeness,
  observer: Observer,
): Promise<Duplicates[]> {
  const groups = gather(filesIn(folders, observer), by);
  const found =
    by === 'content' ? await confirm(groups, observer) : groups.map((group) => summarise(group, null));
  return found.sort((a, b) => b.wasted - a.wasted || byText(a.paths[0] ?? '', b.paths[0] ?? ''));
}

function gather(files: Iterable<FoundFile>, by: Likeness): Candidate[][] {
  const alike = new Groups<Candidate>();
  for (const file of files) {
    const { size, dev, ino } = file.stat;
    if (size > 0) alike.add(LIKENESSES[by](file), { path: file.path, size, dev, ino });
  }
  return Array.from(alike.several(), ([, group]) => oneNameEach(group)).filter(({ length }) => length > 1);
}

/** A hard link, or a file that a bind mount shows again, takes no space. Its first name stands for it. */
function oneNameEach(group: Candidate[]): Candidate[] {
  group.sort((a, b) => byText(a.path, b.path));
  if (new Set(group.map(({ ino }) => ino)).size === group.length) return group;
  const seen = new Set<string>();
  return group.filter((file) => seen.size < seen.add(identityOf(file.path, file)).size);
}

async function confirm(groups: Candidate[][], observer: Observer): Promise<Duplicates[]> {
  const hasher = new Hasher(observer);
  const split = async (extent: Extent, unsplit: Candidate[][], keep: Keep): Promise<void> => {
    const hashes = (await hasher.hash(extent, unsplit.flat())).values();
    for (const group of unsplit) {
      const alike = new Groups<Candidate, string>();
      for (const file of group) {
        const hash = hashes.next().value;
        if (hash !== undefined) alike.add(hash, file);
      }
      for (const [hash, files] of alike.several()) keep(files, hash);
    }
  };
  const isSmall = ([file]: Candidate[]): boolean => (file?.size ?? 0) <= SMALL_BYTES;
  const likely = groups.filter(isSmall);
  const found: Duplicates[] = [];
  try {
    const large = groups.filter((group) => !isSmall(group));
    await split('head', large, (files) => likely.push(files));
    // The largest first, so that no thread is left alone with one at the end.
    likely.sort(([a], [b]) => (b?.size ?? 0) - (a?.size ?? 0));
    await split('whole', likely, (files, sha256) => found.push(summarise(files, sha256)));
  } finally {
    hasher.close();
  }
  return found;
}

type Keep = (files: Candidate[], hash: string) => void;

function summarise(files: Candidate[], sha256: string | null): Duplicates {
  const size = files.reduce((most, file) => Math.max(most, file.size), 0);
  const total = files.reduce((sum, file) => sum + file.size, 0);
  return { size, sha256, paths: files.map(({ path }) => path), wasted: total - size };
}

/** Most keys have one item, and an array for each would double the memory. */
class Groups<T extends Candidate, Key = string | number> {
  private readonly byKey = new Map<Key, T | T[]>();

  add(key: Key, item: T): void {
    const known = this.byKey.get(key);
    if (Array.isArray(known)) known.push(item);
    else this.byKey.set(key, known ? [known, item] : item);
  }

  *several(): Generator<[Key, T[]]> {
    for (const [key, items] of this.byKey) if (Array.isArray(items)) yield [key, items];
  }
}
