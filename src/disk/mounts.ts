import type { spawnSync } from 'node:child_process';
import { realpathSync, statfsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fromBytes, native } from '../text/bytes.ts';
import { codeOf } from '../text/errors.ts';
import { loadNow } from '../text/package.ts';
import { cString, libc, type LibcCall } from './libc.ts';
import { entryFor, locate } from './mount-table.ts';

export interface Mount {
  point: string;
  /** Null where any file system will do, or it is not known yet. */
  identity: string | null;
}

// These derive their id from their UUID. That of others changes with the device number, or is 0.
const HAS_LASTING_ID = /^(ext[234]|btrfs|zfs)$/;
const FSID_AT = 64;
let statvfs: LibcCall | undefined;

const ANSWER_MS = 3000;
const answers = new Map<string, { isSilent: boolean; until: number }>();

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

/** Which file system is mounted at a point, in a form that outlasts a reboot and another device number. */
export function identityOf(point: string): string {
  const entry = entryFor(point);
  const type = entry?.type.replace(/^nfs4$/, 'nfs').replace(/^smb3$/, 'cifs') ?? '';
  // The layout of the answer is that of 64-bit Linux.
  if (HAS_LASTING_ID.test(type) && process.arch.endsWith('64')) {
    const answer = Buffer.alloc(256);
    statvfs ??= libc('int statvfs(const void *path, void *answer)');
    if (statvfs?.(cString(point), answer) === 0)
      return `${type} ${answer.toString('hex', FSID_AT, FSID_AT + 8)}`;
  }
  // The empty folder that stands in for a disk is another folder of another file system.
  return entry?.point === point ? `${type} ${entry.root}` : type;
}

/** Resolves the symlinks in as much of an absolute path as exists. */
export function realPath(path: string): string {
  try {
    return fromBytes(realpathSync.native(native(path), 'buffer'));
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}

/** As `realPath`, for the main thread: on a mount that does not answer, the rest of the path is taken as written. */
export function realPathOrGiven(path: string): string {
  return isSilent(path) ? locate(path).path : realPath(path);
}

/** Whether a path is on a mount that does not answer. A child process asks, since that can be ended. */
export function isSilent(path: string): boolean {
  const { mount } = locate(path);
  if (!mount?.mayHang) return false;
  let answer = answers.get(mount.point);
  if (!answer || answer.until < performance.now()) {
    const children = loadNow('node:child_process') as { spawnSync: typeof spawnSync };
    const options = { timeout: ANSWER_MS, killSignal: 'SIGKILL', stdio: 'ignore' } as const;
    const { error } = children.spawnSync('stat', ['-f', mount.point], options);
    answer = { isSilent: codeOf(error) === 'ETIMEDOUT', until: performance.now() + ANSWER_MS };
    answers.set(mount.point, answer);
  }
  return answer.isSilent;
}

function typeOf(path: string): number {
  return statfsSync(native(path)).type >>> 0;
}

// In practice a FUSE mount of a block device is exFAT or NTFS.
function isFuseOnDisk(path: string): boolean {
  return entryFor(path)?.type === 'fuseblk';
}
