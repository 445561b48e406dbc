import { constants } from 'node:fs';
import { toBytes } from '../../text/bytes.ts';
import { codedError } from '../../text/errors.ts';
import { quoted } from '../refusals.ts';
import { deflate, Tally } from '../codecs/deflate.ts';
import { type Entry, secondsOf } from '../entry.ts';
import { u16, u32, u64 } from '../bytes/fields.ts';
import type { SourceEntry } from '../packing/sources.ts';
import { EXTRA, FLAG, HOST, METHOD, NTFS_EPOCH, SIGNATURE } from './layout.ts';

const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;
// Zip64 is chosen before a file is packed, and deflate can make it slightly larger.
const LARGE_BYTES = 0xff000000;
const VERSION = { plain: 20, zip64: 45 };
const FILE_TYPES = { file: constants.S_IFREG, folder: constants.S_IFDIR, link: constants.S_IFLNK };
const DOS_FOLDER = 0x10;

/** Written here because no library keeps a name's bytes and a time's fraction, or deflates on all cores. */
export async function* zip(entries: Iterable<SourceEntry>, level?: number): AsyncGenerator<Buffer> {
  // As text, a byte to a character: a small Buffer would keep the whole slab that it was cut from alive.
  const directory: string[] = [];
  let offset = 0;
  for (const entry of entries) {
    for await (const chunk of member(entry, level, offset, directory)) {
      offset += chunk.length;
      yield chunk;
    }
  }
  const listing = Buffer.from(directory.join(''), 'latin1');
  yield listing;
  yield ending(directory.length, offset, listing.length);
}

/** One entry's header, data and descriptor. Its record for the central directory is added to `directory`. */
async function* member(
  entry: SourceEntry,
  level: number | undefined,
  offset: number,
  directory: string[],
): AsyncGenerator<Buffer> {
  const { kind, path, mode = 0 } = entry;
  const name = toBytes(kind === 'folder' ? `${path}/` : path);
  const isLarge = entry.size >= LARGE_BYTES;
  const isFar = offset >= MAX_32;
  const isDeflated = entry.size > 0 && level !== 0;
  const bytes = kind === 'link' ? [toBytes(entry.target)] : entry.content;
  // A reader of a stream finds the end of deflated bytes by itself, but must be told beforehand of stored ones.
  const ahead = new Tally();
  if (!isDeflated) for (const chunk of bytes) ahead.add(chunk);
  const times = timeFields(entry);
  const common = Buffer.concat([
    u16(isLarge || isFar ? VERSION.zip64 : VERSION.plain),
    u16((path.isWellFormed() ? FLAG.utf8 : 0) | (isDeflated ? FLAG.descriptor : 0)),
    u16(isDeflated ? METHOD.deflate : METHOD.store),
    u32(dosTime(entry)),
  ]);
  const sizes = (crc: number, packed: number, size: number, extra: Buffer): Buffer[] => [
    u32(crc),
    u32(isLarge ? MAX_32 : packed),
    u32(isLarge ? MAX_32 : size),
    u16(name.length),
    u16(extra.length),
  ];

  const localExtra = Buffer.concat([zip64Field(isLarge ? [ahead.size, ahead.size] : []), times]);
  yield Buffer.concat([
    u32(SIGNATURE.local),
    common,
    ...sizes(ahead.crc, ahead.size, ahead.size, localExtra),
    name,
    localExtra,
  ]);

  const tally = new Tally();
  const content = tally.count(bytes);
  let packed = 0;
  for await (const chunk of isDeflated ? deflate(content, level) : content) {
    packed += chunk.length;
    yield chunk;
  }
  const { crc, size } = tally;
  if (!isDeflated && crc !== ahead.crc)
    throw codedError('EMISMATCH', `${quoted(path)} changed while it was being packed`);
  const wide = isLarge ? u64 : u32;
  if (isDeflated) yield Buffer.concat([u32(SIGNATURE.descriptor), u32(crc), wide(packed), wide(size)]);

  const extra = Buffer.concat([
    zip64Field([...(isLarge ? [size, packed] : []), ...(isFar ? [offset] : [])]),
    times,
  ]);
  directory.push(
    Buffer.concat([
      u32(SIGNATURE.central),
      Buffer.of(VERSION.zip64, HOST.unix),
      common,
      ...sizes(crc, packed, size, extra),
      Buffer.alloc(6), // No comment, the first disk, no internal attributes.
      u16(kind === 'folder' ? DOS_FOLDER : 0),
      u16(FILE_TYPES[kind] | mode),
      u32(Math.min(offset, MAX_32)),
      name,
      extra,
    ]).toString('latin1'),
  );
}

function ending(count: number, start: number, length: number): Buffer {
  const end = [
    u32(SIGNATURE.end),
    u32(0),
    u16(Math.min(count, MAX_16)),
    u16(Math.min(count, MAX_16)),
    u32(Math.min(length, MAX_32)),
    u32(Math.min(start, MAX_32)),
    u16(0),
  ];
  if (count < MAX_16 && start + length < MAX_32) return Buffer.concat(end);
  const body = Buffer.concat([
    Buffer.of(VERSION.zip64, HOST.unix),
    u16(VERSION.zip64),
    ...[0, count, count, length, start].map(u64),
  ]);
  const locator = [u32(SIGNATURE.locator64), u32(0), u64(start + length), u32(1)];
  return Buffer.concat([u32(SIGNATURE.end64), u64(body.length), body, ...locator, ...end]);
}

function zip64Field(values: number[]): Buffer {
  return values.length > 0 ? extraField(EXTRA.zip64, values.map(u64)) : Buffer.alloc(0);
}

/** unzip reads the Unix field, which has whole seconds until 2038. The NTFS one has the rest. */
function timeFields(entry: Entry): Buffer {
  const seconds = Math.max(-(2 ** 31), Math.min(secondsOf(entry), 2 ** 31 - 1));
  const ticks = u64((BigInt(entry.mtime ?? 0) + NTFS_EPOCH) * 10n);
  return Buffer.concat([
    extraField(EXTRA.ntfsTimes, [u32(0), u16(1), u16(24), ticks, ticks, ticks]),
    extraField(EXTRA.unixTimes, [Buffer.of(1), u32(seconds >>> 0)]),
  ]);
}

function extraField(id: number, parts: Buffer[]): Buffer {
  const data = Buffer.concat(parts);
  return Buffer.concat([u16(id), u16(data.length), data]);
}

/** Local time, to two seconds, from 1980 to 2107. */
function dosTime(entry: Entry): number {
  const date = new Date(secondsOf(entry) * 1000);
  const year = Math.max(0, Math.min(date.getFullYear() - 1980, 127));
  const day = (year << 9) | ((date.getMonth() + 1) << 5) | date.getDate();
  return day * 2 ** 16 + ((date.getHours() << 11) | (date.getMinutes() << 5) | (date.getSeconds() >> 1));
}
