import { readFileSync, realpathSync, statfsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fromBytes, native } from '../text/bytes.ts';
import { isWithin } from '../text/names.ts';

const FUSE = 0x65735546;
const SMB = [0x517b, 0xfe534d42, 0xff534d42];
// NFS, 9P, Ceph, AFS twice, VirtualBox and Lustre.
const REMOTE = new Set([
  FUSE,
  ...SMB,
  0x6969,
  0x1021997,
  0xc36400,
  0x5346414f,
  0x6b414653,
  0x786f4256,
  0xbd00bd0,
]);
// FAT, exFAT and NTFS twice.
const WINDOWS = new Set([...SMB, 0x4d44, 0x2011bab0, 0x5346544e, 0x7366746e]);

/** On a network or FUSE mount, others may write unseen by this kernel, and by another clock. */
export function isRemote(path: string): boolean {
  return REMOTE.has(typeOf(path));
}

/** Whether the file system refuses the characters that Windows does. */
export function wantsPortableNames(path: string): boolean {
  const type = typeOf(path);
  return WINDOWS.has(type) || (type === FUSE && isFuseOnDisk(path));
}

/** Undefined where the file system does not say. */
export function freeSpace(path: string): { free: number; total: number } | undefined {
  const { bavail, blocks, bsize } = statfsSync(native(path));
  return blocks > 0 ? { free: bavail * bsize, total: blocks * bsize } : undefined;
}

/** By device number, so that the bind mounts of a sandbox do not count. */
export function mountPointOf(path: string): string {
  const { dev } = statSync(native(path));
  let point = path;
  while (point !== dirname(point) && statSync(native(dirname(point))).dev === dev) point = dirname(point);
  return point;
}

export function isMountPoint(path: string): boolean {
  try {
    return mountPointOf(path) === path;
  } catch {
    return false;
  }
}

/** Resolves the symlinks in as much of an absolute path as exists. */
export function realPath(path: string): string {
  try {
    return fromBytes(realpathSync.native(native(path), 'buffer'));
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}

function typeOf(path: string): number {
  return statfsSync(native(path)).type >>> 0;
}

// In practice a FUSE mount of a block device is exFAT or NTFS.
function isFuseOnDisk(path: string): boolean {
  return readFileSync('/proc/self/mounts', 'utf8')
    .split('\n')
    .map((line) => line.split(' '))
    .some(([, point = '', type]) => type === 'fuseblk' && isWithin(point.replaceAll('\\040', ' '), path));
}
