import { readAt } from '../disk/read.ts';

export const MAGIC_BYTES = 5;
const PDF_TAIL_BYTES = 2048;
const ZIP_END = Buffer.from('PK\x05\x06', 'latin1');
const ZIP_END_BYTES = 22;
const ZIP_LONGEST_COMMENT = 0xffff;

/** The name of the format, if the first bytes are those of a PDF or zip that lacks its ending. */
export function truncatedFormat(fd: number, size: number, head: Buffer): string | undefined {
  if (head[0] !== 0x25 && head[0] !== 0x50) return undefined;
  const magic = head.toString('latin1', 0, MAGIC_BYTES);
  if (magic === '%PDF-') return endsAsPdf(tail(fd, size, PDF_TAIL_BYTES)) ? undefined : 'PDF';
  if (magic.startsWith('PK\x03\x04'))
    return endsAsZip(tail(fd, size, ZIP_END_BYTES + ZIP_LONGEST_COMMENT)) ? undefined : 'zip';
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

// A zip that is stored inside this one has an ending too, but more of the outer one follows it.
function endsAsZip(bytes: Buffer): boolean {
  const end = bytes.lastIndexOf(ZIP_END);
  if (end === -1 || end + ZIP_END_BYTES > bytes.length) return false;
  const rest = end + ZIP_END_BYTES + bytes.readUInt16LE(end + ZIP_END_BYTES - 2);
  return (
    rest <= bytes.length && bytes.subarray(rest).every((byte) => byte === 0 || byte === 10 || byte === 13)
  );
}
