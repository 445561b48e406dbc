import { isAscii, isUtf8 } from 'node:buffer';
import { constants } from 'node:fs';
import { readAt } from '../../disk/read.ts';
import { fromBytes } from '../../text/bytes.ts';
import { collect, readRange } from '../bytes/chunks.ts';
import { inflate, Tally } from '../codecs/deflate.ts';
import { decode } from '../names/encodings.ts';
import { type Entry, PATH_MAX_BYTES, withoutEndSlash } from '../entry.ts';
import { damaged, quoted, refused } from '../refusals.ts';
import { readDirectory, type ZipRecord } from './directory.ts';
import { METHOD, SIGNATURE } from './layout.ts';

const LOCAL_HEADER_BYTES = 30;
const OTHER_METHODS: Record<number, string> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'zstd',
  95: 'xz',
  98: 'PPMd',
};

export interface ZipOptions {
  /** Of names that the archive does not say are UTF-8. */
  encoding?: string;
  /** Can refuse the number of entries before any is read. */
  checkCount?: (count: number) => void;
}

/** All entries at once, so that they can be judged before anything is written. */
export async function zipEntries(fd: number, size: number, options: ZipOptions = {}): Promise<Entry[]> {
  const records = await readDirectory(fd, size, options.checkCount);
  const entries: Entry[] = [];
  for (const record of records) {
    const name = textOf(Buffer.from(record.name, 'latin1'), record, options.encoding);
    // On Unix a backslash is a letter like any other.
    const path = record.isFromUnix ? name : name.replaceAll('\\', '/');
    const kind = kindOf(path, record);
    if (record.offset + LOCAL_HEADER_BYTES + record.packedSize > size) {
      throw damaged(`${quoted(path)} lies past its end`);
    }
    if (record.size > 0 && !Object.values(METHOD).includes(record.method)) {
      const method = OTHER_METHODS[record.method] ?? `method ${record.method}`;
      throw refused(`${quoted(path)} is packed with ${method}; only stored and deflated files can be read`);
    }
    if (kind === 'link' && record.size > PATH_MAX_BYTES)
      throw damaged(`the link ${quoted(path)} is too long`);
    const content = new Content(fd, record, path);
    entries.push({
      path: withoutEndSlash(path),
      kind,
      mode: record.unixMode === 0 ? undefined : record.unixMode & 0o7777,
      mtime: record.mtime,
      size: kind === 'file' ? record.size : 0,
      target: kind === 'link' ? textOf(await collect(content), record, options.encoding) : '',
      content: kind === 'file' ? content : [],
    });
  }
  return entries;
}

/** Unix tools write a name's bytes as they are, mostly UTF-8. Windows tools use a code page and do not say which. */
function textOf(bytes: Buffer, { isUnicode, isFromUnix }: ZipRecord, encoding?: string): string {
  if (isUnicode || isAscii(bytes)) return fromBytes(bytes);
  if (isFromUnix) return encoding && !isUtf8(bytes) ? decode(bytes, encoding) : fromBytes(bytes);
  return !encoding && isUtf8(bytes) ? bytes.toString() : decode(bytes, encoding ?? 'cp437');
}

function kindOf(path: string, { unixMode, size }: ZipRecord): Entry['kind'] {
  const type = unixMode & constants.S_IFMT;
  if (size === 0 && (path.endsWith('/') || type === constants.S_IFDIR)) return 'folder';
  if (type === constants.S_IFLNK) return 'link';
  // What zip reads from a pipe is marked as one, but is an ordinary file's worth of bytes.
  if (type === constants.S_IFIFO) return size > 0 ? 'file' : 'special';
  return [constants.S_IFCHR, constants.S_IFBLK, constants.S_IFSOCK].includes(type) ? 'special' : 'file';
}

/** An entry's bytes, held to the size and CRC that the directory gives. */
class Content implements AsyncIterable<Buffer> {
  constructor(
    private readonly fd: number,
    private readonly record: ZipRecord,
    private readonly path: string,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    const { offset, method, packedSize, size, crc } = this.record;
    const header = readAt(this.fd, offset, LOCAL_HEADER_BYTES);
    if (header.length < LOCAL_HEADER_BYTES || header.readUInt32LE(0) !== SIGNATURE.local) {
      throw damaged(`${quoted(this.path)} is not where it should be`);
    }
    const start = offset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
    const isDeflated = method === METHOD.deflate && packedSize > 0;
    const packed = readRange(this.fd, start, isDeflated ? packedSize : size);
    const tally = new Tally();
    for await (const chunk of tally.count(isDeflated ? inflate('raw', packed, packedSize) : packed)) {
      if (tally.size > size) break;
      yield chunk;
    }
    if (tally.size !== size) throw damaged(`${quoted(this.path)} is not of the size that it declares`);
    if (tally.crc !== crc) throw damaged(`${quoted(this.path)} has the wrong checksum`);
  }
}
