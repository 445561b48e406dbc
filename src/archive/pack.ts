import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import type { Digest } from '../disk/digest.ts';
import type { Chunks } from './bytes/chunks.ts';
import { secondsOf } from './entry.ts';
import type { Format } from './formats.ts';
import { gzip } from './codecs/gzip.ts';
import { quoted, refused } from './refusals.ts';
import { type Source, sourceEntries, sourceEntry } from './packing/sources.ts';
import { verify } from './packing/verify.ts';
import { createFile, fillFile } from './bytes/files.ts';
import { zip } from './zip/write.ts';
import { zstd } from './codecs/zstd.ts';

export interface PackRequest {
  format: Format;
  level?: number;
  sources: Source[];
  to: string;
}

/** Writes a new archive at `to` and checks that every source can be had back from it. Gives the archive's digest. */
export async function pack(request: PackRequest): Promise<Digest> {
  const { format, sources, to } = request;
  checkNames(sources);
  const chunks = await encode(request);
  const sum = createHash('sha256');
  let size = 0;
  await fillFile(createFile(to), chunks, (chunk) => {
    sum.update(chunk);
    size += chunk.length;
  });
  await verify(to, format, sources);
  return { size, sha256: sum.digest('hex') };
}

async function encode({ format, level, sources }: PackRequest): Promise<Chunks> {
  const [first] = sources;
  if (!first) throw refused('there is nothing to pack');
  if (format === 'zip') return zip(sourceEntries(sources), level);
  if (format === 'tar.gz') return gzip((await import('./tar/write.ts')).tar(sourceEntries(sources)), level);
  const entry = sourceEntry(first.path, first.name);
  if (sources.length > 1 || entry.kind !== 'file') {
    throw refused(`${format} holds just one file; use zip or tar.gz for a folder or for several files`);
  }
  return format === 'gzip' ? gzip(entry.content, level, secondsOf(entry)) : zstd(entry.content, level);
}

/** Each source must be found again by its name alone. */
function checkNames(sources: readonly Source[]): void {
  const names = new Set<string>();
  for (const { name } of sources) {
    if (name.split('/').some((part) => ['', '.', '..'].includes(part))) {
      throw refused(`${quoted(name)} cannot be a name in an archive`);
    }
    if (names.has(name)) throw refused(`two files would both be ${quoted(name)} in the archive`);
    names.add(name);
  }
  for (const name of names) {
    for (let above = posix.dirname(name); above !== '.'; above = posix.dirname(above)) {
      if (names.has(above)) throw refused(`${quoted(name)} would be inside ${quoted(above)} in the archive`);
    }
  }
}
