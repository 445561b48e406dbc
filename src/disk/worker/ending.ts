import { locateZip } from '../../archive/zip/locate.ts';
import { readAt } from '../read.ts';

export const MAGIC_BYTES = 5;
// The longer ones are for files that a scanner or a server has padded after their end.
const PDF_TAIL_BYTES = [2048, 128 * 1024, 4 * 1024 * 1024];

/** The name of the format, if the first bytes are those of a PDF or zip that lacks its ending. */
export function truncatedFormat(fd: number, size: number, head: Buffer): string | undefined {
  if (head[0] !== 0x25 && head[0] !== 0x50) return undefined;
  const magic = head.toString('latin1', 0, MAGIC_BYTES);
  if (magic === '%PDF-')
    return PDF_TAIL_BYTES.some((length) => endsAsPdf(tail(fd, size, length))) ? undefined : 'PDF';
  // A zip that is stored inside this one has an ending too, but does not start where the file does.
  if (magic.startsWith('PK\x03\x04')) return locateZip(fd, size)?.start === 0 ? undefined : 'zip';
  return undefined;
}

function tail(fd: number, size: number, length: number): Buffer {
  return readAt(fd, Math.max(0, size - length), Math.min(size, length));
}

// A PDF that is made for the web has an early %%EOF as well, with more objects after it.
function endsAsPdf(bytes: Buffer): boolean {
  const end = bytes.lastIndexOf('%%EOF');
  return end !== -1 && !bytes.includes(' obj', end);
}
