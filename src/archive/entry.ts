import type { Chunks } from './bytes/chunks.ts';

/** An open archive that came from elsewhere. */
export interface Archive {
  fd: number;
  path: string;
  /** Its file name. */
  name: string;
  /** Of names that are not UTF-8. Default: detected. */
  encoding?: string;
  /** Told of what may be wrong with the result, though it can be had. */
  warn?: (doubt: string) => void;
}

/** One thing in an archive, whatever the format, on its way in or out. */
export interface Entry {
  /** As the archive gives it, so not to be trusted. Parts are divided by `/`; none is at the end. */
  path: string;
  kind: 'file' | 'folder' | 'link' | 'hardlink' | 'special';
  /** Permission bits, where they are known. */
  mode?: number;
  /** Microseconds since 1970, which is as fine as Node can set them. */
  mtime?: number;
  /** Of a file, where it is known in advance; else 0. */
  size: number;
  /** Where a link of either kind points; else empty. */
  target: string;
  /** Whether it is a later version of any earlier entry with its path, as in a tar that was added to. */
  supersedes?: boolean;
  /** A file's bytes. They can be read once, and only until the next entry is asked for. */
  content: Chunks;
}

export type Entries = AsyncIterable<Entry> | Iterable<Entry>;

/** The most that Linux accepts as a path, or as the target of a link. */
export const PATH_MAX_BYTES = 4095;

export function withoutEndSlash(path: string): string {
  return path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path;
}

export function secondsOf({ mtime = 0 }: Entry): number {
  return Math.floor(mtime / 1e6);
}
