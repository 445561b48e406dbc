import { closeSync, constants, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { native } from '../text/bytes.ts';
import { codeOf } from '../text/errors.ts';

// A symlink or FIFO may have taken a file's place since it was listed: neither follow it nor wait for it.
const READ_FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
// Our reading is nobody's access. Only a file's owner, or root, may ask for that.
const NO_ATIME = process.platform === 'linux' ? constants.O_NOATIME : 0;

const CHUNK_BYTES = 256 * 1024;

const AHEAD_BYTES = 2 * 1024 * 1024;

let shared: Buffer | undefined;

export function openToRead(path: string): number {
  try {
    return openSync(native(path), READ_FLAGS | NO_ATIME);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') throw error;
    return openSync(native(path), READ_FLAGS);
  }
}

export function withOpen<T>(path: string, use: (fd: number) => T): T {
  const fd = openToRead(path);
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

/** Hands over a whole file in pieces. A piece is valid only until `take` returns. Gives the size. */
export function eachChunk(fd: number, take: (chunk: Buffer) => void): number {
  shared ??= Buffer.allocUnsafeSlow(CHUNK_BYTES);
  for (let position = 0; ;) {
    const count = readSync(fd, shared, 0, shared.length, position);
    if (count === 0) return position;
    take(shared.subarray(0, count));
    position += count;
  }
}

/** As `eachChunk`, but another thread reads the next piece while this one is taken. */
export async function eachChunkAhead(path: string, take: (chunk: Buffer) => void): Promise<void> {
  const file = await open(native(path), READ_FLAGS | NO_ATIME).catch(() => open(native(path), READ_FLAGS));
  let [filling, spare] = [Buffer.allocUnsafeSlow(AHEAD_BYTES), Buffer.allocUnsafeSlow(AHEAD_BYTES)];
  try {
    for (let read = await file.read(filling); read.bytesRead > 0;) {
      [filling, spare] = [spare, filling];
      const next = file.read(filling);
      take(spare.subarray(0, read.bytesRead));
      read = await next;
    }
  } finally {
    await file.close();
  }
}

/** The start of a file, up to one chunk. It is valid only until the next read of a chunk. */
export function firstChunk(fd: number, length: number): Buffer {
  shared ??= Buffer.allocUnsafeSlow(CHUNK_BYTES);
  return readInto(fd, 0, shared.subarray(0, length));
}

/** Up to `length` bytes from `position`. */
export function readAt(fd: number, position: number, length: number): Buffer {
  return readInto(fd, position, Buffer.allocUnsafe(length));
}

/** Fills `bytes` from `position`, and gives the part of it that the file reached. */
export function readInto(fd: number, position: number, bytes: Buffer): Buffer {
  let filled = 0;
  for (let count = -1; count !== 0 && filled < bytes.length; filled += count) {
    count = readSync(fd, bytes, filled, bytes.length - filled, position + filled);
  }
  return bytes.subarray(0, filled);
}
