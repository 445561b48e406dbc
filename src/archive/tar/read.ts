import { Header } from 'tar/header';
import { fromBytes } from '../../text/bytes.ts';
import { type ByteReader, collect } from '../bytes/chunks.ts';
import { type Entry, withoutEndSlash } from '../entry.ts';
import { damaged, oneVolume, quoted, refused, truncated } from '../refusals.ts';

const BLOCK = 512;
const ZEROS = Buffer.alloc(BLOCK);
// Some tars fill their last record, after the end mark, with whatever was in memory.
const RECORD = 20 * BLOCK;
// Headers and padding are never written out, so no other limit would stop a flood of them.
const OVERHEAD_BYTES = 16 * 1024 * 1024;
const OVERHEAD_BYTES_PER_ENTRY = 16 * 1024;

// By type flag. As POSIX asks, a flag that is not known means a file.
const KINDS: Record<string, Entry['kind']> = {
  1: 'hardlink',
  2: 'link',
  3: 'special',
  4: 'special',
  5: 'folder',
  6: 'special',
  D: 'folder',
};
// Not entries: pax records, GNU's long names and link targets, global records, and a volume's label.
const NOTES = 'xXLKgV';

type Records = Map<string, Buffer>;

/**
 * The entries of a v7, ustar, GNU or pax tar. The library reads each header's numbers and checksum, but names
 * are taken here, since it would lose their bytes.
 */
export async function* tarEntries(reader: ByteReader, warn?: (doubt: string) => void): AsyncGenerator<Entry> {
  let records: Records = new Map();
  let allowed = OVERHEAD_BYTES;
  const checkOverhead = (position: number): void => {
    if (position > allowed) throw refused('the archive holds more headers and padding than the limit allows');
  };
  // Reading goes on past the end mark: another tar may follow, and a gzip's CRC comes last.
  let zeros = 0;
  while (!(await reader.atEnd())) {
    const block = await reader.take(BLOCK);
    checkOverhead(reader.position);
    if (block.equals(ZEROS.subarray(0, block.length))) {
      zeros++;
      continue;
    }
    const header = block.length < BLOCK ? undefined : parseHeader(block);
    if (!header && zeros >= 2) {
      await skipTrailer(reader, checkOverhead);
      break;
    }
    zeros = 0;
    if (block.length < BLOCK) throw truncated();
    if (!header) throw damaged('a tar header has the wrong checksum');
    const flag = block.toString('latin1', 156, 157);
    const start = reader.position;
    let size = header.size ?? 0;
    if (NOTES.includes(flag)) {
      checkOverhead(start + size);
      note(records, flag, await collect(reader.until(start + size)));
    } else {
      const entry = describe(block, header, records);
      if (entry.kind === 'file') size = entry.size;
      else if (flag !== 'D') size = 0;
      records = new Map();
      allowed += OVERHEAD_BYTES_PER_ENTRY + entry.size;
      checkOverhead(start + size);
      yield { ...entry, supersedes: true, content: reader.until(start + entry.size) };
    }
    await reader.skipTo(start + Math.ceil(size / BLOCK) * BLOCK);
  }
  if (records.size > 0) throw truncated();
  if (zeros === 0)
    warn?.('the tar has no end mark. Its files are whole, but if it was cut short, some are missing');
}

/** Passes over the bytes after the end mark. If entries go on among them, the mark was a hole in the archive. */
async function skipTrailer(reader: ByteReader, checkOverhead: (position: number) => void): Promise<void> {
  await reader.take(RECORD);
  while (!(await reader.atEnd())) {
    if (isTar(await reader.take(BLOCK))) throw damaged('a tar header is missing');
    checkOverhead(reader.position);
  }
}

export function isTar(head: Buffer): boolean {
  return parseHeader(head) !== undefined;
}

/** A tar with no entries is nothing but its end mark. */
export function isEmptyTar(head: Buffer): boolean {
  return head.subarray(0, BLOCK).equals(ZEROS);
}

function parseHeader(block: Buffer): Header | undefined {
  try {
    // Without a path of its own, it would take a long name that was cut at a slash for a folder's.
    const header = new Header(block, 0, { path: 'entry' });
    return header.cksumValid ? header : undefined;
  } catch {
    return undefined;
  }
}

function describe(block: Buffer, header: Header, records: Records): Omit<Entry, 'content'> {
  const flag = block.toString('latin1', 156, 157);
  const path = fromBytes(records.get('GNU.sparse.name') ?? records.get('path') ?? headerPath(block));
  if (flag === 'M') throw oneVolume();
  if (flag === 'S' || records.has('GNU.sparse.major') || records.has('GNU.sparse.size')) {
    throw refused(`${quoted(path)} is stored as a sparse file, which cannot be unpacked`);
  }
  const stated = Number(records.get('size')?.toString() ?? header.size ?? 0);
  const kind = KINDS[flag] ?? (path.endsWith('/') && stated === 0 ? 'folder' : 'file');
  if (!Number.isSafeInteger(stated) || stated < 0) throw damaged(`${quoted(path)} has no valid size`);
  const seconds = Number(records.get('mtime')?.toString() ?? Number(header.mtime) / 1000);
  const isLink = kind === 'link' || kind === 'hardlink';
  return {
    path: withoutEndSlash(path),
    kind,
    mode: header.mode === undefined ? undefined : header.mode & 0o7777,
    mtime: Number.isFinite(seconds * 1e6) ? Math.round(seconds * 1e6) : undefined,
    size: kind === 'file' ? stated : 0,
    target: isLink ? fromBytes(records.get('linkpath') ?? untilNul(block.subarray(157, 257))) : '',
  };
}

function headerPath(block: Buffer): Buffer {
  const name = untilNul(block.subarray(0, 100));
  const hasPrefix = block.toString('latin1', 257, 263) === 'ustar\0' && block[345] !== 0;
  return hasPrefix ? Buffer.concat([untilNul(block.subarray(345, 500)), Buffer.from('/'), name]) : name;
}

function note(records: Records, flag: string, body: Buffer): void {
  if (flag === 'L') records.set('path', untilNul(body));
  if (flag === 'K') records.set('linkpath', untilNul(body));
  if (flag !== 'x' && flag !== 'X') return;
  for (let at = 0; at < body.length && body[at] !== 0;) {
    const found = /^(\d+) ([^=]+)=/.exec(body.toString('latin1', at, at + BLOCK));
    const end = at + Number(found?.[1]);
    if (!found?.[2] || end <= at + found[0].length || body[end - 1] !== 0x0a) {
      throw damaged('a tar header has a broken pax record');
    }
    const value = body.subarray(at + found[0].length, end - 1);
    if (value.length > 0) records.set(found[2], value);
    at = end;
  }
}

function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}
