import { Header } from 'tar/header';
import { toBytes } from '../../text/bytes.ts';
import { secondsOf } from '../entry.ts';
import type { SourceEntry } from '../packing/sources.ts';

const BLOCK = 512;
const TYPES = { file: 'File', folder: 'Directory', link: 'SymbolicLink' } as const;
const FITS_HEADER = /^[ -~]{0,99}$/;

/**
 * A POSIX (pax) tar. The library lays out each header, but names travel in records written here, since it
 * would turn their bytes into UTF-8.
 */
export function* tar(entries: Iterable<SourceEntry>): Generator<Buffer> {
  for (const entry of entries) {
    const { kind, mode, size, target, mtime = 0 } = entry;
    const path = kind === 'folder' ? `${entry.path}/` : entry.path;
    const records = Buffer.concat([
      ...(FITS_HEADER.test(path) ? [] : [record('path', path)]),
      ...(FITS_HEADER.test(target) ? [] : [record('linkpath', target)]),
      ...(mtime % 1e6 === 0 ? [] : [record('mtime', (mtime / 1e6).toFixed(6))]),
    ]);
    const common = { mode, uid: 0, gid: 0, mtime: new Date(secondsOf(entry) * 1000) };
    if (records.length > 0) {
      const extended = header({ ...common, type: 'ExtendedHeader', path: 'PaxHeader', size: records.length });
      yield Buffer.concat([extended, records, padding(records.length)]);
    }
    yield header({ ...common, type: TYPES[kind], path: standIn(path), linkpath: standIn(target), size });
    yield* entry.content;
    yield padding(size);
  }
  yield Buffer.alloc(2 * BLOCK);
}

function header(fields: ConstructorParameters<typeof Header>[0]): Buffer {
  const block = Buffer.alloc(BLOCK);
  new Header(fields).encode(block);
  return block;
}

/** `LENGTH key=value\n`, where the length counts its own digits. */
function record(key: string, value: string): Buffer {
  const body = toBytes(` ${key}=${value}\n`);
  const digits = String(body.length + String(body.length).length).length;
  return Buffer.concat([Buffer.from(String(body.length + digits)), body]);
}

/** What a reader that knows nothing of pax records sees. */
function standIn(text: string): string {
  if (FITS_HEADER.test(text)) return text;
  return text
    .replace(/[^ -~]/g, '_')
    .slice(0, 99)
    .replace(/\/+$/, '');
}

function padding(size: number): Buffer {
  return Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);
}
