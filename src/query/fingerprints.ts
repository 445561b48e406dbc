import { hash } from 'node:crypto';
import { readSync } from 'node:fs';
import { digestFile } from '../disk/digest.ts';
import { readInto, withOpen } from '../disk/read.ts';
import { reasonOf } from './observer.ts';

const HEAD_BYTES = 4096;
// Up to here, to read all of a file costs little more than to open it twice.
const SMALL_BYTES = 4 * HEAD_BYTES;
const MOST_HELD_BYTES = 16 * 1024 * 1024;

/** The head of a small file is all of it. */
export type Extent = 'head' | 'whole';
export type Fingerprint = string | { failure: string };

let buffers: [Buffer, Buffer] | undefined;

/**
 * The SHA-256 of each file's first block, or of all of it. Runs in any thread. Likely copies should come one
 * after another: bytes equal to the last ones get their hash, and to compare is several times faster.
 */
export function fingerprints(extent: Extent, paths: string[], sizes: number[]): Fingerprint[] {
  let [free, held] = (buffers ??= [
    Buffer.allocUnsafeSlow(MOST_HELD_BYTES),
    Buffer.allocUnsafeSlow(MOST_HELD_BYTES),
  ]);
  let last: { bytes: Buffer; sha256: string } | undefined;
  const hashOf = (bytes: Buffer): string => {
    if (last?.bytes.equals(bytes)) return last.sha256;
    last = { bytes, sha256: hash('sha256', bytes) };
    [free, held] = [held, free];
    return last.sha256;
  };

  return paths.map((path, index) => {
    const size = sizes[index] ?? 0;
    try {
      if (bytesRead(extent, size) < size)
        return hashOf(withOpen(path, (fd) => readInto(fd, 0, free.subarray(0, HEAD_BYTES))));
      // Asking for one byte more shows in the same call that the file ends there.
      const isHeld =
        size < MOST_HELD_BYTES && withOpen(path, (fd) => readSync(fd, free, 0, size + 1, 0)) === size;
      if (isHeld) return hashOf(free.subarray(0, size));
      const digest = digestFile(path);
      return digest.size === size ? digest.sha256 : { failure: 'its size changed after it was listed' };
    } catch (error) {
      return { failure: reasonOf(error) };
    }
  });
}

export function bytesRead(extent: Extent, size: number): number {
  return extent === 'head' && size > SMALL_BYTES ? HEAD_BYTES : size;
}
