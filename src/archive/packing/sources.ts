import { closeSync, lstatSync, readlinkSync } from 'node:fs';
import { openToRead } from '../../disk/read.ts';
import { kindOf, walk } from '../../disk/walk.ts';
import { fromBytes, native } from '../../text/bytes.ts';
import { codedError } from '../../text/errors.ts';
import { readRange } from '../bytes/chunks.ts';
import type { Entry } from '../entry.ts';
import { quoted, refused } from '../refusals.ts';

export interface Source {
  path: string;
  /** Its name in the archive, which may hold folders. */
  name: string;
  sha256: string;
}

export interface SourceEntry extends Entry {
  kind: 'file' | 'folder' | 'link';
  /** Read from the disk anew each time. */
  content: Iterable<Buffer>;
}

/** The sources and all that is in them, a folder before its contents. */
export function* sourceEntries(sources: readonly Source[]): Generator<SourceEntry> {
  for (const { path, name } of sources) {
    const top = sourceEntry(path, name);
    yield top;
    if (top.kind !== 'folder') continue;
    for (const below of walk(path)) yield sourceEntry(below.path, name + below.path.slice(path.length));
  }
}

export function sourceEntry(path: string, name: string): SourceEntry {
  const stats = lstatSync(native(path), { bigint: true });
  const kind = kindOf(stats);
  if (kind === 'special')
    throw refused(`${quoted(path)} is a socket, pipe or device, which cannot be packed`);
  const size = kind === 'file' ? Number(stats.size) : 0;
  return {
    path: name,
    kind,
    mode: Number(stats.mode) & 0o7777,
    mtime: Number(stats.mtimeNs / 1000n),
    size,
    target: kind === 'link' ? fromBytes(readlinkSync(native(path), 'buffer')) : '',
    content: kind === 'file' ? { [Symbol.iterator]: () => readExactly(path, size) } : [],
  };
}

function* readExactly(path: string, size: number): Generator<Buffer> {
  const fd = openToRead(path);
  try {
    let count = 0;
    // The extra byte shows whether the file has grown.
    for (const chunk of readRange(fd, 0, size + 1)) {
      count += chunk.length;
      yield chunk;
    }
    if (count !== size)
      throw codedError('EMISMATCH', `${quoted(path)} changed size while it was being packed`);
  } finally {
    closeSync(fd);
  }
}
