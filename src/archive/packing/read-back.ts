import { closeSync, fstatSync } from 'node:fs';
import { openToRead } from '../../disk/read.ts';
import { ByteReader, readRange } from '../bytes/chunks.ts';
import { inflate } from '../codecs/deflate.ts';
import type { Entry } from '../entry.ts';
import type { Format } from '../formats.ts';
import { truncated } from '../refusals.ts';
import { unzstd } from '../codecs/zstd-read.ts';

/** The entries of an archive that `pack` wrote. gzip and zstd hold no name, so their one file is called `name`. */
export async function* readBack(archive: string, format: Format, name: string): AsyncGenerator<Entry> {
  const fd = openToRead(archive);
  let reader: ByteReader | undefined;
  try {
    const { size } = fstatSync(fd);
    if (format === 'zip') {
      const { readDirectory } = await import('../zip/directory.ts');
      const { withPath, zipEntries } = await import('../zip/read.ts');
      const records = (await readDirectory(fd)).map((record) => withPath(record));
      yield* zipEntries({ fd, path: archive }, records);
      return;
    }
    const packed = readRange(fd, 0, size);
    reader = new ByteReader(format === 'zstd' ? unzstd(packed) : inflate('gzip', packed, size));
    if (format === 'tar.gz') yield* (await import('../tar/read.ts')).tarEntries(reader, refuseDoubt);
    else yield { path: name, kind: 'file', size: 0, target: '', content: reader.until() };
  } finally {
    await reader?.close();
    closeSync(fd);
  }
}

/** What we write always has its end mark. */
function refuseDoubt(): never {
  throw truncated();
}
