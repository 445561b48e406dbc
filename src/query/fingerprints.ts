import { hash } from 'node:crypto';
import { digestFile } from '../disk/digest.ts';
import { readInto, withOpen } from '../disk/read.ts';
import { reasonOf } from './observer.ts';

export const HEAD_BYTES = 4096;

export type Extent = 'head' | 'whole';
export type Fingerprint = string | { failure: string };

const head = Buffer.allocUnsafeSlow(HEAD_BYTES);

/** The SHA-256 of each file's first block, or of all of it. Runs in any thread. */
export function fingerprints(extent: Extent, paths: string[], sizes: number[]): Fingerprint[] {
  return paths.map((path, index) => {
    try {
      if (extent === 'head') return withOpen(path, (fd) => hash('sha256', readInto(fd, 0, head)));
      const { size, sha256 } = digestFile(path);
      return size === sizes[index] ? sha256 : { failure: 'its size changed after it was listed' };
    } catch (error) {
      return { failure: reasonOf(error) };
    }
  });
}
