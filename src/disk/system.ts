import * as fs from 'node:fs';
import { native } from '../text/bytes.ts';
import { codeOf } from '../text/errors.ts';
import { cString, libc, type LibcCall, libcError } from './libc.ts';
import { eachChunk, withOpen } from './read.ts';

/**
 * Every call by which a user's files are changed. It is passed around so that a test can stop the work at
 * any one of them. The optional calls are Linux's own, and each has a portable fallback.
 */
export interface System {
  makeFolder: (path: string, mode?: number) => void;
  removeFolder: (path: string) => void;
  rename: (from: string, to: string) => void;
  link: (from: string, to: string) => void;
  symlink: (target: string, path: string) => void;
  unlink: (path: string) => void;
  /** These two fail if the new file exists. */
  writeNew: (path: string, content: Buffer) => void;
  copyNew: (from: string, to: string) => void;
  chmod: (path: string, mode: number) => void;
  chown: (path: string, uid: number, gid: number) => void;
  /** In nanoseconds. */
  setTimes: (path: string, atime: bigint, mtime: bigint) => void;
  flush: (path: string) => void;
  renameNoReplace?: (from: string, to: string) => void;
  flushFileSystem?: (path: string) => void;
  /** Whether any process has the file open for writing, or with `orReader` at all, if a lease can tell. */
  leaseFindsWriter?: (fd: number, orReader?: boolean) => boolean | undefined;
}

const AT_FDCWD = -100;
const AT_SYMLINK_NOFOLLOW = 0x100;
const RENAME_NOREPLACE = 1;
const [F_SETSIG, F_SETLEASE, F_RDLCK, F_WRLCK, F_UNLCK, SIGURG, EAGAIN] = [10, 1024, 0, 1, 2, 23, 11];
const BILLION = 1_000_000_000n;
const HOLE = Buffer.alloc(4096);
// Dirty pages of one large copy would otherwise hold up every other flush on that disk.
const FLUSH_EVERY_BYTES = 32 * 1024 * 1024;

export const portableSystem: System = {
  makeFolder: (path, mode) => fs.mkdirSync(native(path), { mode }),
  removeFolder: (path) => fs.rmdirSync(native(path)),
  rename: (from, to) => fs.renameSync(native(from), native(to)),
  link: (from, to) => fs.linkSync(native(from), native(to)),
  symlink: (target, path) => fs.symlinkSync(native(target), native(path)),
  unlink: (path) => fs.unlinkSync(native(path)),
  writeNew: (path, content) => fs.writeFileSync(native(path), content, { flag: 'wx' }),
  copyNew,
  chmod: (path, mode) => fs.chmodSync(native(path), mode),
  chown: (path, uid, gid) => fs.lchownSync(native(path), uid, gid),
  // As text, because Node takes a negative number of seconds to mean now.
  setTimes: (path, atime, mtime) =>
    fs.lutimesSync(native(path), String(Number(atime) / 1e9), String(Number(mtime) / 1e9)),
  flush,
};

export function nativeSystem(): System {
  const renameat2 = libc('int renameat2(int, const void *from, int, const void *to, int flags)');
  const syncfs = libc('int syncfs(int fd)');
  const fcntl = libc('int fcntl(int fd, int command, int argument)');
  // The layout of timespec below is that of 64-bit Linux.
  const utimensat = process.arch.endsWith('64')
    ? libc('int utimensat(int, const void *path, const void *times, int flags)')
    : undefined;
  return {
    ...portableSystem,
    renameNoReplace:
      renameat2 &&
      ((from, to) =>
        check(renameat2(AT_FDCWD, cString(from), AT_FDCWD, cString(to), RENAME_NOREPLACE), from, to)),
    flushFileSystem: syncfs && ((path) => check(withOpen(path, syncfs), path)),
    leaseFindsWriter: fcntl && ((fd, orReader) => leaseFindsWriter(fcntl, fd, orReader ? F_WRLCK : F_RDLCK)),
    setTimes: utimensat
      ? (path, atime, mtime) => {
          const times = BigInt64Array.of(...timespec(atime), ...timespec(mtime));
          check(utimensat(AT_FDCWD, cString(path), times, AT_SYMLINK_NOFOLLOW), path);
        }
      : portableSystem.setTimes,
  };
}

function copyNew(from: string, to: string): void {
  withOpen(from, (source) => {
    const copy = fs.openSync(native(to), 'wx', 0o600);
    try {
      const { blocks, size } = fs.fstatSync(source);
      const isSparse = blocks * 512 < size;
      let [position, unflushed] = [0, 0];
      eachChunk(source, (chunk) => {
        if (isSparse) writeAroundHoles(copy, chunk, position);
        else fs.writeFileSync(copy, chunk);
        position += chunk.length;
        unflushed += chunk.length;
        if (unflushed < FLUSH_EVERY_BYTES) return;
        fs.fdatasyncSync(copy);
        unflushed = 0;
      });
      if (isSparse) fs.ftruncateSync(copy, position);
    } finally {
      fs.closeSync(copy);
    }
  });
}

function writeAroundHoles(fd: number, chunk: Buffer, position: number): void {
  const isHole = (at: number): boolean => chunk.subarray(at, at + HOLE.length).equals(HOLE);
  for (let at = 0; at < chunk.length; at += HOLE.length) {
    let written = at;
    while (at < chunk.length && !isHole(at)) at += HOLE.length;
    const end = Math.min(at, chunk.length);
    while (written < end) written += fs.writeSync(fd, chunk, written, end - written, position + written);
  }
}

function flush(path: string): void {
  try {
    withOpen(path, fs.fsyncSync);
  } catch (error) {
    // Links, write-only drop folders files under an oplock and some file systems' folders cannot be flushed by themselves.
    if (!['EINVAL', 'ENOTSUP', 'ELOOP', 'EACCES', 'EBADF', 'EAGAIN'].includes(codeOf(error) ?? ''))
      throw error;
  }
}

function leaseFindsWriter(fcntl: LibcCall, fd: number, kind: number): boolean | undefined {
  // A writer that opens during the lease raises a signal: SIGIO would kill us, while SIGURG is ignored.
  if (fcntl(fd, F_SETSIG, SIGURG) < 0) return undefined;
  const result = fcntl(fd, F_SETLEASE, kind);
  if (result < 0) return result === -EAGAIN ? true : undefined;
  fcntl(fd, F_SETLEASE, F_UNLCK);
  return false;
}

function timespec(nanoseconds: bigint): [bigint, bigint] {
  const fraction = ((nanoseconds % BILLION) + BILLION) % BILLION;
  return [(nanoseconds - fraction) / BILLION, fraction];
}

function check(result: number, ...paths: string[]): void {
  if (result < 0) throw libcError(result, paths.join(' -> '));
}
