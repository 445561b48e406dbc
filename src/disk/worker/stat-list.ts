import type { FileStat, Version } from '../stat.ts';

/**
 * The stats of many files as one block of numbers. It crosses from a thread as a plain copy, and a rescan
 * that finds nothing new makes no object of it, which is what keeps an idle daemon small.
 */
export interface StatList {
  paths: string[];
  numbers: Float64Array;
}

const WIDTH = 12;

export function emptyList(): StatList {
  return { paths: [], numbers: new Float64Array(0) };
}

export function append(list: StatList, path: string, stat: FileStat): void {
  const at = list.paths.length * WIDTH;
  if (at === list.numbers.length) {
    const roomier = new Float64Array(Math.ceil(list.paths.length * 1.25 + 64) * WIDTH);
    roomier.set(list.numbers);
    list.numbers = roomier;
  }
  const { ino, size, mtime, ctime, dev, mode, uid, gid, links, birth, newest = NaN, atime } = stat;
  list.numbers.set([ino, size, mtime, ctime, dev, mode, uid, gid, links, birth, newest, atime], at);
  list.paths.push(path);
}

export function statAt({ numbers }: StatList, index: number): FileStat {
  const field = (offset: number): number => numbers[index * WIDTH + offset] ?? NaN;
  const stat: FileStat = {
    kind: 'file',
    dev: field(4),
    ino: field(0),
    size: field(1),
    mtime: field(2),
    ctime: field(3),
    birth: field(9),
    atime: field(11),
    mode: field(5),
    uid: field(6),
    gid: field(7),
    links: field(8),
  };
  return Number.isNaN(field(10)) ? stat : { ...stat, kind: 'folder', newest: field(10) };
}

export function hasVersionAt(
  { numbers }: StatList,
  index: number,
  { ino, size, mtime, ctime }: Version,
): boolean {
  const at = index * WIDTH;
  return (
    numbers[at] === ino && numbers[at + 1] === size && numbers[at + 2] === mtime && numbers[at + 3] === ctime
  );
}
