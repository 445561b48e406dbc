import { constants, fstatSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { messageOf } from '../../text/errors.ts';
import { asDamage, damaged, locked, oneVolume, quoted, refused } from '../refusals.ts';
import { EXTRA, FLAG, HOST, LOCAL_HEADER_BYTES, NTFS_EPOCH, SIGNATURE } from './layout.ts';
import { type Extent, isSigned, locateZip } from './locate.ts';

const NO_LIST = 'the archive is truncated: its list of files is missing';

/** What a zip's central directory says of one entry. */
export interface ZipRecord {
  /** Its bytes, one to a character, which takes far less memory than a Buffer. */
  name: string;
  /** Whether the archive says that the name is UTF-8. */
  isUnicode: boolean;
  isFromUnix: boolean;
  isLocked: boolean;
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
export async function readDirectory(fd: number, checkCount?: (count: number) => void): Promise<ZipRecord[]> {
  const { start, end } = extentOf(fd);
  try {
    const options = { autoClose: false, decodeStrings: false };
    const file = await yauzl.fromRandomAccessReaderPromise(new SyncReader(fd, start), end - start, options);
    checkCount?.(file.entryCount);
    const records: ZipRecord[] = [];
    for await (const entry of file.eachEntry()) records.push(toRecord(entry, start));
    const stray = records.find(({ offset, packedSize }) => offset + LOCAL_HEADER_BYTES + packedSize > end);
    if (stray) throw damaged(`${quoted(stray.name)} lies past its end`);
    // Some tools let the count wrap at 65,536. To trust it would be to drop files without a word.
    if (isSigned(fd, start + Number(file.readEntryCursor), SIGNATURE.central)) {
      throw damaged('it has more entries than it says');
    }
    return records;
  } catch (error) {
    throw explain(error);
  }
}

/** What lies around a zip is left out, unless it is more of a zip: then files would be dropped without a word. */
function extentOf(fd: number): Extent {
  const { size } = fstatSync(fd);
  const extent = locateZip(fd, size) ?? { start: 0, end: size };
  // What was found is then only a zip inside one that has lost its end, or the last of several.
  if (extent.start > 0 && isSigned(fd, 0, SIGNATURE.local)) throw refused(NO_LIST);
  if (isSigned(fd, extent.end, SIGNATURE.local)) throw refused(NO_LIST);
  return extent;
}

function toRecord(entry: yauzl.Entry, start: number): ZipRecord {
  const field = (id: number): Buffer | undefined => entry.extraFields.find((each) => each.id === id)?.data;
  const unicodeName = currentName(field(EXTRA.unicodePath), entry.fileNameRaw);
  const isFromUnix = [HOST.unix, HOST.macos].includes(entry.versionMadeBy >> 8);
  const unixMode = entry.externalFileAttributes >>> 16;
  return {
    name: (unicodeName ?? entry.fileNameRaw).toString('latin1'),
    isUnicode: unicodeName !== undefined || (entry.generalPurposeBitFlag & FLAG.utf8) !== 0,
    isFromUnix,
    isLocked: entry.isEncrypted(),
    unixMode: isFromUnix && unixMode !== constants.S_IFREG ? unixMode : 0,
    mtime: ntfsTime(field(EXTRA.ntfsTimes)) ?? entry.getLastModDate().getTime() * 1000,
    method: entry.compressionMethod,
    crc: entry.crc32,
    size: entry.uncompressedSize,
    packedSize: entry.compressedSize,
    offset: start + entry.relativeOffsetOfLocalHeader,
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
  if (message.startsWith('strong encryption')) return locked();
  if (message.startsWith('multi-disk')) return oneVolume();
  if (message.startsWith('End of central')) return refused(NO_LIST);
  if (message.startsWith('Invalid comment')) return damaged('it does not end where it says');
  return asDamage(error);
}

/** The library's own reader makes two trips to the thread pool for every entry. */
class SyncReader extends yauzl.RandomAccessReader {
  constructor(
    private readonly fd: number,
    private readonly start: number,
  ) {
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
      count = Number.isSafeInteger(position)
        ? readSync(this.fd, buffer, offset, length, this.start + position)
        : 0;
    } catch (error) {
      callback(error as Error);
      return;
    }
    callback(null, count);
  }
}
