import { fstatSync } from 'node:fs';
import { readAt } from '../../disk/read.ts';
import { isGzip } from '../codecs/gzip.ts';
import { check7z, checkRar } from '../codecs/libarchive.ts';
import { isZstd } from '../codecs/zstd.ts';
import type { Archive } from '../entry.ts';
import { isEmptyTar, isTar } from '../tar/read.ts';
import { isZip } from '../zip/layout.ts';
import { locateZip } from '../zip/locate.ts';

export const HEAD_BYTES = 512;

const TAR_ENDING = /\.(?:tar(?:\.[^.]+)?|t[gx]z|tbz2?|tzst)$/i;
const SIGNATURES = { xz: '\xfd7zXZ\0', '7z': '7z\xbc\xaf\x27\x1c', rar: 'Rar!\x1a\x07', bzip2: 'BZh' };

export type Kind = 'zip' | 'tar' | 'gzip' | 'zstd' | keyof typeof SIGNATURES;

/** What an archive is, by its bytes. Nothing if it is none that can be read. A mere part of a 7z or rar is refused. */
export function recognise({ fd, name }: Archive): Kind | undefined {
  const { size } = fstatSync(fd);
  const head = readAt(fd, 0, HEAD_BYTES);
  // A tar begins with a name, which could look like anything.
  if (isTar(head)) return 'tar';
  if (isZip(head)) return 'zip';
  if (isGzip(head)) return 'gzip';
  if (isZstd(head)) return 'zstd';
  const start = head.toString('latin1');
  const [signed] = Object.entries(SIGNATURES).find(([, mark]) => start.startsWith(mark)) ?? [];
  if (signed === '7z') check7z(head, size);
  if (signed === 'rar') checkRar(head);
  if (signed) return signed as Kind;
  if (holdsTar(head, name)) return 'tar';
  // A zip in the middle of something else, such as a disk image, is only a part of that.
  const zip = locateZip(fd, size);
  return zip && (zip.end === size || /\.zip$/i.test(name)) ? 'zip' : undefined;
}

/** An empty tar cannot be told from a file of zeros but by its name. */
export function holdsTar(head: Buffer, name: string): boolean {
  return isTar(head) || (isEmptyTar(head) && TAR_ENDING.test(name));
}
