import { closeSync, fstatSync } from 'node:fs';
import { extname } from 'node:path';
import { openToRead, readAt } from '../../disk/read.ts';
import { formatSize } from '../../text/units.ts';
import type { Limits } from '../limits.ts';
import { HEAD_BYTES, type Kind, kindOf } from './kind.ts';

export interface FileRequest {
  path: string;
  ocr: readonly string[];
  /** OCR takes long, so a read first only finds out whether it is needed, and is then sent again. */
  mayRunOcr: boolean;
}

/** Thrown to have a read sent again, in the lane for slow ones. */
export class NeedsOcr extends Error {}

/** The file that a read is about. It is opened once, so that every step sees the same one. */
export class OpenFile {
  readonly size: number;
  readonly isFolder: boolean;
  /** In lower case, without its dot. */
  readonly extension: string;
  kind: Kind = { mime: 'inode/directory', signature: undefined, isText: false };

  private constructor(
    readonly fd: number,
    readonly request: FileRequest,
    readonly limits: Limits,
  ) {
    const stats = fstatSync(fd);
    this.isFolder = stats.isDirectory();
    if (!stats.isFile() && !this.isFolder) throw new Error('it is not a regular file');
    this.size = stats.size;
    this.extension = extname(request.path).slice(1).toLowerCase();
  }

  static async use<T>(
    request: FileRequest,
    limits: Limits,
    use: (file: OpenFile) => T | Promise<T>,
  ): Promise<T> {
    const fd = openToRead(request.path);
    try {
      const file = new OpenFile(fd, request, limits);
      if (!file.isFolder) file.kind = await kindOf(file.bytes(0, HEAD_BYTES), file.extension, file.blob);
      return await use(file);
    } finally {
      closeSync(fd);
    }
  }

  /** As much of a Blob as libraries use to read here and there. Given a path, they would open it anew. */
  get blob(): Blob {
    const slice = (start = 0, end = this.size): Pick<Blob, 'arrayBuffer'> => ({
      arrayBuffer: () => Promise.resolve(new Uint8Array(this.bytes(start, end - start)).buffer),
    });
    return Object.defineProperties(new Blob([]), { size: { value: this.size }, slice: { value: slice } });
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
