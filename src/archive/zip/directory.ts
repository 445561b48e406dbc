import { constants, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { readAt } from '../../disk/read.ts';
import { messageOf } from '../../text/errors.ts';
import { asDamage, damaged, refused } from '../refusals.ts';
import { EXTRA, FLAG, HOST, NTFS_EPOCH, SIGNATURE } from './layout.ts';

const LOCKED = 'the archive is locked with a password';

/** What a zip's central directory says of one entry. */
export interface ZipRecord {
  /** Its bytes, one to a character, which takes far less memory than a Buffer. */
  name: string;
  /** Whether the archive says that the name is UTF-8. */
  isUnicode: boolean;
  isFromUnix: boolean;
  /** File type and permissions; 0 where they are not given. */
  unixMode: number;
  mtime?: number;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

/** `checkCount` can refuse the number of entries before any is read. */
export async function readDirectory(
  fd: number,
  size: number,
  checkCount?: (count: number) => void,
): Promise<ZipRecord[]> {
  try {
    const options = { autoClose: false, decodeStrings: false };
    const file = await yauzl.fromRandomAccessReaderPromise(new SyncReader(fd), size, options);
    checkCount?.(file.entryCount);
    const records: ZipRecord[] = [];
    for await (const entry of file.eachEntry()) records.push(toRecord(entry));
    // Some tools let the count wrap at 65,536. To trust it would be to drop files without a word.
    const next = readAt(fd, Number(file.readEntryCursor), 4);
    if (next.length === 4 && next.readUInt32LE(0) === SIGNATURE.central) {
      throw damaged('it has more entries than it says');
    }
    return records;
  } catch (error) {
    throw explain(error);
  }
}

function toRecord(entry: yauzl.Entry): ZipRecord {
  if (entry.isEncrypted()) throw refused(LOCKED);
  const field = (id: number): Buffer | undefined => entry.extraFields.find((each) => each.id === id)?.data;
  const unicodeName = currentName(field(EXTRA.unicodePath), entry.fileNameRaw);
  const isFromUnix = [HOST.unix, HOST.macos].includes(entry.versionMadeBy >> 8);
  const unixMode = entry.externalFileAttributes >>> 16;
  return {
    name: (unicodeName ?? entry.fileNameRaw).toString('latin1'),
    isUnicode: unicodeName !== undefined || (entry.generalPurposeBitFlag & FLAG.utf8) !== 0,
    isFromUnix,
    unixMode: isFromUnix && unixMode !== constants.S_IFREG ? unixMode : 0,
    mtime: ntfsTime(field(EXTRA.ntfsTimes)) ?? entry.getLastModDate().getTime() * 1000,
    method: entry.compressionMethod,
    crc: entry.crc32,
    size: entry.uncompressedSize,
    packedSize: entry.compressedSize,
    offset: entry.relativeOffsetOfLocalHeader,
  };
}

/** The name in a Unicode Path field, unless the entry has been renamed since by a tool that ignores it. */
function currentName(field: Buffer | undefined, plainName: Buffer): Buffer | undefined {
  const isCurrent = field && field.length > 5 && field[0] === 1 && field.readUInt32LE(1) === crc32(plainName);
  return isCurrent ? field.subarray(5) : undefined;
}

function ntfsTime(field: Buffer | undefined): number | undefined {
  if (field?.length !== 32 || field.readUInt16LE(4) !== 1) return undefined;
  const ticks = field.readBigInt64LE(8);
  return ticks > 0n ? Number(ticks / 10n - NTFS_EPOCH) : undefined;
}

function explain(error: unknown): unknown {
  const message = messageOf(error);
  if (message.startsWith('strong encryption')) return refused(LOCKED);
  if (message.startsWith('multi-disk')) return refused('the archive is one volume of several');
  if (message.startsWith('End of central'))
    return refused('the archive is truncated: its list of files is missing');
  if (message.startsWith('Invalid comment')) return damaged('it does not end where it says');
  return asDamage(error);
}

/** The library's own reader makes two trips to the thread pool for every entry. */
class SyncReader extends yauzl.RandomAccessReader {
  constructor(private readonly fd: number) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, count?: number) => void,
  ): void {
    let count: number;
    try {
      count = Number.isSafeInteger(position) ? readSync(this.fd, buffer, offset, length, position) : 0;
    } catch (error) {
      callback(error as Error);
      return;
    }
    callback(null, count);
  }
}
