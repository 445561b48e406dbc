import { fstatSync } from 'node:fs';
import { extname } from 'node:path';
import { readAt } from '../../disk/read.ts';
import { formatSize } from '../../text/units.ts';
import type { Limits } from '../limits.ts';
import type { Request } from '../process/messages.ts';

/** Thrown to have a read sent again, in the lane for slow ones. */
export class NeedsOcr extends Error {}

/** The file that a read is about. It is opened once, so that every step sees the same one. */
export class OpenFile {
  readonly size: number;
  readonly isFolder: boolean;
  /** In lower case, without its dot. */
  readonly extension: string;
  readonly limits: Limits;
  /** For libraries that want a path. The real one may not be UTF-8, and so not fit in a string. */
  readonly alias: string;

  constructor(
    readonly fd: number,
    readonly request: Request,
  ) {
    const stats = fstatSync(fd);
    this.isFolder = stats.isDirectory();
    if (!stats.isFile() && !this.isFolder) throw new Error('it is not a regular file');
    this.size = stats.size;
    this.extension = extname(request.path).slice(1).toLowerCase();
    this.limits = request.limits;
    this.alias = `/dev/fd/${fd}`;
  }

  /** Up to `length` bytes from `position`. */
  bytes(position: number, length: number): Buffer {
    return readAt(this.fd, position, Math.max(0, Math.min(length, this.size - position)));
  }

  whole(): Buffer {
    if (this.size > this.limits.bytes) {
      throw new Error(
        `it is larger than ${formatSize(this.limits.bytes)}, the most that is read of one file`,
      );
    }
    return this.bytes(0, this.size);
  }
}
