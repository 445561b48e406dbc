import { chmodSync, closeSync, fdatasyncSync, lutimesSync, openSync, writeSync } from 'node:fs';
import { native } from '../../text/bytes.ts';
import { codeOf } from '../../text/errors.ts';
import type { Chunks } from './chunks.ts';

// Dirty pages that pile up would stall every other flush on the file system.
const FLUSH_BYTES = 8 * 1024 * 1024;
// How FAT and some network file systems say that they have no permission bits.
const NO_MODES = ['EPERM', 'ENOTSUP', 'ENOSYS'];
// Some 30,000 years. A header can claim far more, which the system would reject.
const MAX_MICROSECONDS = 1e18;

/** Fills a file that `createFile` opened, and closes it. `each` sees every chunk before it is written. */
export async function fillFile(fd: number, chunks: Chunks, each?: (chunk: Buffer) => void): Promise<void> {
  try {
    let dirty = 0;
    for await (const chunk of chunks) {
      each?.(chunk);
      for (let done = 0; done < chunk.length;) done += writeSync(fd, chunk, done);
      dirty += chunk.length;
      if (dirty < FLUSH_BYTES) continue;
      fdatasyncSync(fd);
      dirty = 0;
    }
  } finally {
    closeSync(fd);
  }
}

/** Fails if anything has that name, a link included. */
export function createFile(path: string, mode = 0o600): number {
  return openSync(native(path), 'wx', mode);
}

/** Not for a link: its target would be changed. */
export function setMode(path: string, mode: number | undefined): void {
  try {
    if (mode !== undefined) chmodSync(native(path), mode);
  } catch (error) {
    if (!NO_MODES.includes(codeOf(error) ?? '')) throw error;
  }
}

export function setTime(path: string, microseconds: number | undefined): void {
  if (microseconds === undefined || Math.abs(microseconds) > MAX_MICROSECONDS) return;
  // Node cuts off what is below a microsecond, so a fraction that a double holds just short would lose one.
  const nudge = microseconds % 1e6 === 0 ? 0 : Math.sign(microseconds) / 2;
  // As a number, a time before 1970 would be taken for "now".
  const seconds = String((microseconds + nudge) / 1e6);
  lutimesSync(native(path), seconds, seconds);
}
