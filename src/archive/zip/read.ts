import { isAscii, isUtf8 } from 'node:buffer';
import { constants } from 'node:fs';
import { readAt } from '../../disk/read.ts';
import { fromBytes } from '../../text/bytes.ts';
import { ByteReader, type Chunks, collect, readRange } from '../bytes/chunks.ts';
import { inflate, Tally } from '../codecs/deflate.ts';
import { decodeWith } from '../codecs/programs.ts';
import { type Archive, type Entry, PATH_MAX_BYTES, withoutEndSlash } from '../entry.ts';
import { detectEncoding } from '../names/detect.ts';
import { decode } from '../names/encodings.ts';
import { damaged, locked, quoted } from '../refusals.ts';
import { readDirectory, type ZipRecord } from './directory.ts';
import { LOCAL_HEADER_BYTES, METHOD, SIGNATURE } from './layout.ts';

export interface NamedRecord extends ZipRecord {
  path: string;
  encoding?: string;
}

/** A zip's directory, with its names as text. `checkCount` can refuse the number of entries before any is read. */
export async function namedRecords(
  archive: Archive,
  checkCount: (count: number) => void,
): Promise<NamedRecord[]> {
  const records = await readDirectory(archive.fd, checkCount);
  const legacy = records.filter((record) => !record.isUnicode && !isUtf8(nameOf(record)));
  const system = legacy.some(({ isFromUnix }) => isFromUnix) ? 'unix' : 'dos';
  const encoding =
    archive.encoding ??
    (legacy.length > 0 ? detectEncoding(legacy.map(nameOf), system, archive.warn) : undefined);
  return records.map((record) => withPath(record, encoding));
}

/** Without an encoding, a name keeps its bytes. */
export function withPath(record: ZipRecord, encoding?: string): NamedRecord {
  const name = textOf(nameOf(record), record, encoding);
  // On Unix a backslash is a letter like any other.
  return Object.assign(record, { path: record.isFromUnix ? name : name.replaceAll('\\', '/'), encoding });
}

export async function* zipEntries(
  { fd, path }: Pick<Archive, 'fd' | 'path'>,
  records: NamedRecord[],
): AsyncGenerator<Entry> {
  if (records.some(({ isLocked }) => isLocked)) throw locked();
  const isOrdinary = records.every(
    ({ size, method }) => size === 0 || Object.values(METHOD).includes(method),
  );
  // 7-Zip prints the bytes of all entries one after another, and their sizes and checksums tell them apart.
  const printed = isOrdinary
    ? undefined
    : new ByteReader(decodeWith('7zip', ['x', '-so', '-tzip', '/dev/stdin'], path));
  try {
    for (const record of records) {
      const { size, unixMode } = record;
      const kind = kindOf(record);
      if (kind === 'link' && size > PATH_MAX_BYTES)
        throw damaged(`the link ${quoted(record.path)} is too long`);
      const content = checked(record, printed?.until(printed.position + size) ?? unpacked(fd, record));
      yield {
        path: withoutEndSlash(record.path),
        kind,
        mode: unixMode === 0 ? undefined : unixMode & 0o7777,
        mtime: record.mtime,
        size: kind === 'file' ? size : 0,
        target: kind === 'link' ? textOf(await collect(content), record, record.encoding) : '',
        content: kind === 'file' ? content : [],
      };
    }
  } finally {
    await printed?.close();
  }
}

function nameOf({ name }: ZipRecord): Buffer {
  return Buffer.from(name, 'latin1');
}

/** Unix tools write a name's bytes as they are, mostly UTF-8. Windows tools use a code page and do not say which. */
function textOf(bytes: Buffer, { isUnicode, isFromUnix }: ZipRecord, encoding?: string): string {
  const isText = isUnicode || isAscii(bytes) || (isFromUnix && isUtf8(bytes));
  return isText || !encoding ? fromBytes(bytes) : decode(bytes, encoding);
}

function kindOf({ path, unixMode, size }: NamedRecord): Entry['kind'] {
  const type = unixMode & constants.S_IFMT;
  if (size === 0 && (path.endsWith('/') || type === constants.S_IFDIR)) return 'folder';
  if (type === constants.S_IFLNK) return 'link';
  // What zip reads from a pipe is marked as one, but is an ordinary file's worth of bytes.
  if (type === constants.S_IFIFO) return size > 0 ? 'file' : 'special';
  return [constants.S_IFCHR, constants.S_IFBLK, constants.S_IFSOCK].includes(type) ? 'special' : 'file';
}

async function* unpacked(
  fd: number,
  { path, offset, method, packedSize, size }: NamedRecord,
): AsyncGenerator<Buffer> {
  const header = readAt(fd, offset, LOCAL_HEADER_BYTES);
  if (header.length < LOCAL_HEADER_BYTES || header.readUInt32LE(0) !== SIGNATURE.local) {
    throw damaged(`${quoted(path)} is not where it should be`);
  }
  const start = offset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (method !== METHOD.deflate || packedSize === 0) yield* readRange(fd, start, size);
  else yield* inflate('raw', readRange(fd, start, packedSize), packedSize);
}

/** An entry's bytes, held to the size and CRC that the directory gives. */
async function* checked({ path, size, crc }: NamedRecord, chunks: Chunks): AsyncGenerator<Buffer> {
  const tally = new Tally();
  for await (const chunk of tally.count(chunks)) {
    if (tally.size > size) break;
    yield chunk;
  }
  if (tally.size !== size) throw damaged(`${quoted(path)} is not of the size that it declares`);
  if (tally.crc !== crc) throw damaged(`${quoted(path)} has the wrong checksum`);
}
