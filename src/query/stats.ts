import { closeSync, constants, openSync } from 'node:fs';
import { libc, type LibcCall } from '../disk/libc.ts';
import { type FileStat, statEntry } from '../disk/stat.ts';
import { native } from '../text/bytes.ts';
import { reasonOf, VANISHED } from './observer.ts';

// Linux's struct statx, in 32-bit words. It is the same on every processor.
const WORDS = 64;
const AT = {
  mask: 0,
  links: 4,
  uid: 5,
  gid: 6,
  mode: 7,
  ino: 8,
  size: 10,
  atime: 16,
  birth: 20,
  ctime: 24,
  mtime: 28,
  dev: 34,
};
const KEPT_WORDS = 36;
const [FIELDS, BIRTH_FIELD, NO_FOLLOW] = [0xfff, 0x800, 0x100];
// For fewer, it does not pay to load the bridge to the C library.
const FILES_BEFORE_STATX = 4000;

/** The stats of many files. One array of numbers passes between threads far faster than as many objects. */
export interface PackedStats {
  words: Uint32Array;
  /** By index, those that are not in `words`: the stat, or the reason why there is none. */
  others: Map<number, FileStat | string>;
}

const answer = new Uint32Array(WORDS);
const kept = answer.subarray(0, KEPT_WORDS);
let count = 0;
let statx: LibcCall | null | undefined;

/** Some files of one folder. Its path ends in a slash, and slashes divide their names. */
export type Siblings = [folder: string, names: string];

/**
 * Runs in any thread. Node's lstat resolves the whole path and makes four dates each time, so it is used only for
 * what statx cannot do.
 */
export function packStats(groups: Siblings[], total: number): PackedStats {
  if (statx === undefined && (count += total) > FILES_BEFORE_STATX)
    statx = libc('int statx(int, const char *, int, uint32_t, void *)') ?? null;
  const packed: PackedStats = { words: new Uint32Array(total * KEPT_WORDS), others: new Map() };
  let index = 0;
  for (const [folder, names] of groups) {
    const fd = statx ? openFolder(folder) : undefined;
    for (const name of names.split('/')) {
      const isDone =
        fd !== undefined && name.isWellFormed() && statx?.(fd, name, NO_FOLLOW, FIELDS, answer) === 0;
      if (isDone && (word(answer, AT.mode) & constants.S_IFMT) === constants.S_IFREG)
        packed.words.set(kept, index * KEPT_WORDS);
      else packed.others.set(index, statOrReason(folder + name));
      index++;
    }
    if (fd !== undefined) closeSync(fd);
  }
  return packed;
}

export function statAt({ words, others }: PackedStats, index: number): FileStat | string {
  const other = others.size > 0 ? others.get(index) : undefined;
  if (other) return other;
  const start = index * KEPT_WORDS;
  const [major, minor] = [word(words, start + AT.dev), word(words, start + AT.dev + 1)];
  return {
    kind: 'file',
    // As makedev(3) joins them.
    dev: (minor >>> 8) * 2 ** 20 + major * 256 + (minor & 0xff),
    ino: wide(words, start + AT.ino),
    size: wide(words, start + AT.size),
    mtime: time(words, start + AT.mtime),
    ctime: time(words, start + AT.ctime),
    birth: word(words, start + AT.mask) & BIRTH_FIELD ? time(words, start + AT.birth) : 0,
    atime: time(words, start + AT.atime),
    mode: word(words, start + AT.mode) & 0o7777,
    uid: word(words, start + AT.uid),
    gid: word(words, start + AT.gid),
    links: word(words, start + AT.links),
  };
}

export function statOrReason(path: string): FileStat | string {
  try {
    return statEntry(path) ?? VANISHED;
  } catch (error) {
    return reasonOf(error);
  }
}

function openFolder(path: string): number | undefined {
  try {
    return openSync(native(path), constants.O_DIRECTORY);
  } catch {
    return undefined;
  }
}

function word(words: Uint32Array, at: number): number {
  return words[at] ?? 0;
}

function wide(words: Uint32Array, at: number): number {
  return word(words, at + 1) * 2 ** 32 + word(words, at);
}

/** In milliseconds, from signed seconds and their nanoseconds. */
function time(words: Uint32Array, at: number): number {
  return ((word(words, at + 1) | 0) * 2 ** 32 + word(words, at)) * 1e3 + word(words, at + 2) / 1e6;
}
