import { codedError } from '../../text/errors.ts';
import { formatSize } from '../../text/units.ts';
import { quoted, refused } from '../refusals.ts';

export interface UnpackLimits {
  /** Files, folders and links. */
  entries: number;
  /** Parts in an entry's path. */
  depth: number;
  /** Unpacked, in all. */
  bytes: number;
  /** Unpacked bytes for each packed one. Deflate can reach about 1,000, and only on runs of one byte. */
  ratio: number;
  /** Up to this many unpacked bytes, any ratio is allowed. */
  ratioFloor: number;
}

export const UNPACK_LIMITS: Readonly<UnpackLimits> = {
  entries: 500_000,
  depth: 128,
  bytes: 500e9,
  ratio: 250,
  ratioFloor: 1e9,
};

/** Holds one archive to the limits, and to the space that was free when it was begun. */
export class Budget {
  constructor(
    private readonly limits: UnpackLimits,
    private readonly free = Infinity,
  ) {}

  checkCount(count: number): void {
    if (count <= this.limits.entries) return;
    throw refused(
      `the archive has more entries than the limit of ${this.limits.entries.toLocaleString('en')}`,
    );
  }

  checkDepth(depth: number, path: string): void {
    if (depth <= this.limits.depth) return;
    throw refused(`${quoted(path)} is nested deeper than the limit of ${this.limits.depth}`);
  }

  /** That `packed` bytes of the archive may unpack to `bytes`. */
  checkSize(bytes: number, packed: number): void {
    const { bytes: most, ratio, ratioFloor } = this.limits;
    if (bytes > most) throw refused(`the archive unpacks to more than the limit of ${formatSize(most)}`);
    if (bytes <= ratioFloor || bytes <= ratio * packed) return;
    throw refused(
      `the archive looks like a bomb: ${formatSize(packed)} unpacks to ${formatSize(bytes)}, ` +
        `and above ${formatSize(ratioFloor)} the limit is ${ratio} times the packed size`,
    );
  }

  /** The same for bytes that are yet to be written, which must also fit. */
  checkDeclared(bytes: number, packed: number): void {
    this.checkSize(bytes, packed);
    if (bytes <= this.free) return;
    const message = `the archive needs ${formatSize(bytes)}, and ${formatSize(this.free)} is free`;
    throw codedError('ENOSPC', `no space left on device: ${message}`);
  }
}
