import { fstatSync } from 'node:fs';
import { readAt } from '../../disk/read.ts';
import { splitName } from '../../text/names.ts';
import { ByteReader, type Chunks, readRange } from '../bytes/chunks.ts';
import { inflate } from '../codecs/deflate.ts';
import type { Entry } from '../entry.ts';
import { gzipTime, isGzip } from '../codecs/gzip.ts';
import type { Budget } from './limits.ts';
import { partsOf } from './paths.ts';
import { refused } from '../refusals.ts';
import { isZip } from '../zip/layout.ts';
import { unzstd } from '../codecs/zstd-read.ts';
import { isZstd, zstdSize } from '../codecs/zstd.ts';

const HEAD_BYTES = 512;
const TAR_ENDING = /\.(?:tar(?:\.[^.]+)?|tgz|tzst)$/i;
const PACKED_ENDING = /(?<=[^.])\.(?:gz|gzip|zst|zstd|tgz|tzst)$/i;

export interface Archive {
  fd: number;
  name: string;
  encoding?: string;
}

/** The entries of any archive, which is known by its bytes, each held to the budget before and while it is read. */
export async function* contents(archive: Archive, budget: Budget): AsyncGenerator<Entry> {
  const head = readAt(archive.fd, 0, HEAD_BYTES);
  if (head.length === 0) throw refused('the archive is empty');
  const { isTar } = await import('../tar/read.ts');
  // A tar begins with a name, which could look like anything.
  const wrapping = isTar(head) ? undefined : isGzip(head) ? 'gzip' : isZstd(head) ? 'zstd' : undefined;
  if (isZip(head) && !isTar(head)) yield* listedContents(archive, budget);
  else yield* streamedContents(archive, budget, head, wrapping);
}

/** An archive's name without its extension. */
export function stemOf(name: string): string {
  const { stem } = splitName(name);
  return /^\.+$/.test(stem) ? name : stem;
}

/** A zip lists its entries, so all of them are judged before the first is written. */
async function* listedContents({ fd, encoding }: Archive, budget: Budget): AsyncGenerator<Entry> {
  const { zipEntries } = await import('../zip/read.ts');
  const { size } = fstatSync(fd);
  const entries = await zipEntries(fd, size, { encoding, checkCount: (count) => budget.checkCount(count) });
  let declared = 0;
  for (const entry of entries) {
    budget.checkDepth(partsOf(entry).length, entry.path);
    declared += entry.size;
  }
  budget.checkDeclared(declared, size);
  yield* entries;
}

async function* streamedContents(
  { fd, name, encoding }: Archive,
  budget: Budget,
  head: Buffer,
  wrapping: 'gzip' | 'zstd' | undefined,
): AsyncGenerator<Entry> {
  const { isEmptyTar, isTar, tarEntries } = await import('../tar/read.ts');
  const { size, mode, mtimeMs } = fstatSync(fd);
  const file = new ByteReader(readRange(fd, 0, size));
  const packed = file.until();
  const reader = new ByteReader(
    wrapping === 'gzip' ? inflate('gzip', packed, size) : wrapping === 'zstd' ? unzstd(packed) : packed,
  );
  // What is not declared is judged by the bytes read so far, so that a large bomb stops as soon as a small one.
  const checkSoFar = (unpacked: number): void => budget.checkSize(unpacked, file.position);
  try {
    const start = await reader.peek(HEAD_BYTES);
    if (isTar(start) || (isEmptyTar(start) && TAR_ENDING.test(name))) {
      let count = 0;
      let unpacked = 0;
      for await (const entry of tarEntries(reader, encoding)) {
        budget.checkCount(++count);
        checkSoFar(unpacked);
        budget.checkDeclared((unpacked += entry.size), size);
        yield entry;
      }
      return;
    }
    if (!wrapping) throw refused('the file is not a zip, tar, gzip or zstd archive');
    const declared = wrapping === 'zstd' ? zstdSize(head) : 0;
    budget.checkDeclared(declared, size);
    yield {
      path: name.replace(PACKED_ENDING, ''),
      kind: 'file',
      mode,
      mtime: (wrapping === 'gzip' ? gzipTime(head) : undefined) ?? Math.round(mtimeMs * 1000),
      size: 0,
      target: '',
      content: metered(reader.until(), declared, checkSoFar),
    };
  } finally {
    await reader.close();
  }
}

/** Has the running total checked once it is past what was declared. */
async function* metered(
  chunks: Chunks,
  declared: number,
  check: (total: number) => void,
): AsyncGenerator<Buffer> {
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (total > declared) check(total);
    yield chunk;
  }
}
