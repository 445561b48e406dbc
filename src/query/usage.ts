import type { Categories } from '../facts/categories.ts';
import { fold, splitName } from '../text/names.ts';
import { DAY } from '../text/units.ts';
import { filesIn, type FoundFile, identityOf } from './files.ts';
import type { Observer } from './observer.ts';
import { byText } from './order.ts';

export const GROUPINGS = ['folder', 'extension', 'category', 'size', 'age'] as const;
export type Grouping = (typeof GROUPINGS)[number];

export interface Share {
  key: string;
  files: number;
  bytes: number;
  /** The groups within it, in the order to show them. */
  parts: Share[];
}

export interface Survey {
  folder: string;
  by: Grouping;
  /** How many levels of folders are told apart. */
  depth: number;
  categories: Categories;
}

type Bands = [below: number, key: string][];

const SIZES: Bands = [
  [1, 'empty'],
  [1e4, 'under 10 KB'],
  [1e5, '10 KB to 100 KB'],
  [1e6, '100 KB to 1 MB'],
  [1e7, '1 MB to 10 MB'],
  [1e8, '10 MB to 100 MB'],
  [1e9, '100 MB to 1 GB'],
  [Infinity, '1 GB and over'],
];

const AGES: Bands = [
  [DAY, 'under 1 day'],
  [7 * DAY, '1 day to 1 week'],
  [30 * DAY, '1 week to 1 month'],
  [365 * DAY, '1 month to 1 year'],
  [5 * 365 * DAY, '1 year to 5 years'],
  [Infinity, '5 years and over'],
];

/** The whole folder, under the key `.`, with its groups as parts. */
export async function measureUsage(survey: Survey, observer: Observer): Promise<Share> {
  const whole: Share = { key: '.', files: 0, bytes: 0, parts: [] };
  const shares = new Map<string, Share>();
  const linked = new Set<string>();
  const now = Date.now();
  const add = (file: FoundFile): void => {
    const { path, stat } = file;
    // The bytes of a file with several names are on the disk once.
    const isCounted = stat.links > 1 && linked.size === linked.add(identityOf(path, stat)).size;
    const bytes = isCounted ? 0 : stat.size;
    let outer = whole;
    whole.files++;
    whole.bytes += bytes;
    for (const key of keysOf(file, survey, now)) {
      let share = shares.get(key);
      if (!share) {
        shares.set(key, (share = { key, files: 0, bytes: 0, parts: [] }));
        outer.parts.push(share);
      }
      share.files++;
      share.bytes += bytes;
      outer = share;
    }
  };
  for await (const files of filesIn([survey.folder], observer)) files.forEach(add);
  const order = orderOf(survey.by);
  whole.parts.sort(order);
  for (const { parts } of shares.values()) parts.sort(order);
  return whole;
}

/** The groups that a file counts for, the outermost first. */
function keysOf(
  { folder, name, root, stat }: FoundFile,
  { by, depth, categories }: Survey,
  now: number,
): string[] {
  switch (by) {
    case 'folder':
      return foldersOf(folder.slice(root === '/' ? 1 : root.length + 1), depth);
    case 'extension':
      return [fold(splitName(name).ext) || '(none)'];
    case 'category':
      return [categories.of(fold(name))];
    case 'size':
      return [bandOf(SIZES, stat.size)];
    case 'age':
      return [bandOf(AGES, now - stat.mtime)];
  }
}

function foldersOf(relative: string, depth: number): string[] {
  const folders: string[] = [];
  for (let end = relative.indexOf('/'); end !== -1 && folders.length < depth;) {
    folders.push(relative.slice(0, end));
    end = relative.indexOf('/', end + 1);
  }
  return folders;
}

function bandOf(bands: Bands, value: number): string {
  return bands.find(([below]) => value < below)?.[1] ?? '';
}

function orderOf(by: Grouping): (a: Share, b: Share) => number {
  if (by !== 'size' && by !== 'age') return (a, b) => b.bytes - a.bytes || byText(a.key, b.key);
  const keys = (by === 'size' ? SIZES : AGES).map(([, key]) => key);
  return (a, b) => keys.indexOf(a.key) - keys.indexOf(b.key);
}
