import { fstatSync } from 'node:fs';
import { readAt } from '../../disk/read.ts';
import { toBytes } from '../../text/bytes.ts';
import { ByteReader, type Chunks, readRange } from '../bytes/chunks.ts';
import { inflate } from '../codecs/deflate.ts';
import { gzipTime } from '../codecs/gzip.ts';
import { asTar } from '../codecs/libarchive.ts';
import { decodeWith } from '../codecs/programs.ts';
import { unzstd } from '../codecs/zstd-read.ts';
import { zstdSize } from '../codecs/zstd.ts';
import type { Archive, Entry } from '../entry.ts';
import { detectEncoding } from '../names/detect.ts';
import { decodeStray } from '../names/encodings.ts';
import { refused } from '../refusals.ts';
import { tarEntries } from '../tar/read.ts';
import type { Budget } from './limits.ts';
import { partsOf } from './paths.ts';
import { HEAD_BYTES, holdsTar, type Kind, recognise } from './recognise.ts';

const PACKED_ENDING = /(?<=[^.])\.(?:gz|gzip|zst|zstd|xz|bz2?|bzip2|t[gx]z|tbz2?|tzst)$/i;

type Streamed = Exclude<Kind, 'zip'>;

/** The entries of any archive, each held to the budget before and while it is read. */
export function contents(archive: Archive, budget: Budget): AsyncGenerator<Entry> {
  if (fstatSync(archive.fd).size === 0) throw refused('the archive is empty');
  const kind = recognise(archive);
  if (!kind) throw refused('the file is not a zip, tar, gzip, zstd, xz, bzip2, 7z or rar archive');
  return kind === 'zip' ? zipContents(archive, budget) : streamedContents(archive, kind, budget);
}

/** A zip lists its entries, so all of them are judged before the first is written. */
async function* zipContents(archive: Archive, budget: Budget): AsyncGenerator<Entry> {
  const { namedRecords, zipEntries } = await import('../zip/read.ts');
  const records = await namedRecords(archive, (count) => budget.checkCount(count));
  let declared = 0;
  for (const { path, size } of records) {
    budget.checkDepth(partsOf({ path, kind: 'folder', target: '' }).length, path);
    declared += size;
  }
  budget.checkDeclared(declared, fstatSync(archive.fd).size);
  yield* zipEntries(archive, records);
}

/** One name says little of its code page. So at the first that is not UTF-8, all the names are read. */
export async function* streamedContents(
  archive: Archive,
  kind: Streamed,
  budget: Budget,
): AsyncGenerator<Entry> {
  let { encoding } = archive;
  let isSettled = encoding !== undefined;
  for await (const entry of rawEntries(archive, kind, budget)) {
    if (!isSettled && !entry.path.isWellFormed()) {
      const names: Buffer[] = [];
      for await (const { path } of rawEntries(archive, kind, budget)) {
        if (!path.isWellFormed()) names.push(toBytes(path));
      }
      encoding = detectEncoding(names, 'unix', archive.warn);
      isSettled = true;
    }
    yield { ...entry, path: decodeStray(entry.path, encoding), target: decodeStray(entry.target, encoding) };
  }
}

async function* rawEntries(archive: Archive, kind: Streamed, budget: Budget): AsyncGenerator<Entry> {
  const { fd, name, warn } = archive;
  const { size, mode, mtimeMs } = fstatSync(fd);
  const head = readAt(fd, 0, HEAD_BYTES);
  const file = new ByteReader(readRange(fd, 0, size));
  const reader = new ByteReader(decoded(kind, file.until(), size, archive.path));
  // What is not declared is judged by the bytes read so far, so that a large bomb stops as soon as a small one.
  // An outside program reads the file itself, and so is taken to have read all of it.
  const checkSoFar = (unpacked: number): void => budget.checkSize(unpacked, file.position || size);
  try {
    if (kind === '7z' || kind === 'rar' || holdsTar(await reader.peek(HEAD_BYTES), name)) {
      let count = 0;
      let unpacked = 0;
      for await (const entry of tarEntries(reader, warn)) {
        budget.checkCount(++count);
        checkSoFar(unpacked);
        budget.checkDeclared((unpacked += entry.size), size);
        yield entry;
      }
      return;
    }
    const declared = kind === 'zstd' ? zstdSize(head) : 0;
    budget.checkDeclared(declared, size);
    yield {
      path: name.replace(PACKED_ENDING, ''),
      kind: 'file',
      mode,
      mtime: (kind === 'gzip' ? gzipTime(head) : undefined) ?? Math.round(mtimeMs * 1000),
      size: 0,
      target: '',
      content: metered(reader.until(), declared, checkSoFar),
    };
  } finally {
    await reader.close();
  }
}

function decoded(kind: Streamed, packed: Chunks, size: number, path: string): Chunks {
  switch (kind) {
    case 'tar':
      return packed;
    case 'gzip':
      return inflate('gzip', packed, size);
    case 'zstd':
      return unzstd(packed);
    case 'xz':
      return decodeWith('xz-utils', ['-dc'], path);
    case 'bzip2':
      return decodeWith('bzip2', ['-dc'], path);
    case '7z':
    case 'rar':
      return asTar(path);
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
