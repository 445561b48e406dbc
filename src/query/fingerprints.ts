import { hash } from 'node:crypto';
import { readSync } from 'node:fs';
import { digestFile } from '../disk/digest.ts';
import { readAt, withOpen } from '../disk/read.ts';
import { reasonOf } from './observer.ts';
import { sameBytes } from './same-bytes.ts';

const HEAD_BYTES = 4096;
// Up to here, to read all of a file costs little more than to open it twice.
const SMALL_BYTES = 4 * HEAD_BYTES;
const HELD_BYTES = 256 * 1024;

/** The head of a small file is all of it. */
export type Extent = 'head' | 'whole';
export type Fingerprint = string | { failure: string };

let [free, held] = [Buffer.allocUnsafeSlow(HELD_BYTES), Buffer.allocUnsafeSlow(HELD_BYTES)];

/**
 * The SHA-256 of each file's first block, or of all of it. Runs in any thread. Likely copies should come one
 * after another: bytes equal to the last ones get their hash, and to compare is several times faster.
 */
export function fingerprints(extent: Extent, paths: string[], sizes: number[]): Fingerprint[] {
  let last = { length: -1, sha256: '' };
  let lastLarge = { path: '', size: -1, sha256: '' };

  const hashRead = (length: number): string => {
    if (length === last.length && free.compare(held, 0, length, 0, length) === 0) return last.sha256;
    last = { length, sha256: hash('sha256', free.subarray(0, length)) };
    [free, held] = [held, free];
    return last.sha256;
  };
  const hashLarge = (path: string, size: number): Fingerprint => {
    if (size === lastLarge.size && isCopy(lastLarge.path, path)) return lastLarge.sha256;
    lastLarge = { path, ...digestFile(path) };
    return lastLarge.size === size ? lastLarge.sha256 : { failure: 'its size changed after it was listed' };
  };

  return paths.map((path, index) => {
    const size = sizes[index] ?? 0;
    const wanted = bytesRead(extent, size);
    // Asking for one byte more shows in the same call that the file ends there.
    const asked = wanted < size ? wanted : size + 1;
    try {
      if (asked <= HELD_BYTES && withOpen(path, (fd) => readSync(fd, free, 0, asked, 0)) === wanted)
        return hashRead(wanted);
      if (wanted === size) return hashLarge(path, size);
      // A network file system may give less than was asked for.
      return hash(
        'sha256',
        withOpen(path, (fd) => readAt(fd, 0, wanted)),
      );
    } catch (error) {
      return { failure: reasonOf(error) };
    }
  });
}

export function bytesRead(extent: Extent, size: number): number {
  return extent === 'head' && size > SMALL_BYTES ? HEAD_BYTES : size;
}

function isCopy(original: string, path: string): boolean {
  try {
    return sameBytes(original, path);
  } catch {
    // The original may be the one that went away. If not, hashing meets the error again.
    return false;
  }
}
