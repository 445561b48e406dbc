import { crc32, deflateSync } from 'node:zlib';

type Directory = [tag: number, value: string | number | number[] | Directory[]][];

const u16 = (number: number) => Buffer.of(number >> 8, number & 0xff);
const u32 = (number: number) => Buffer.concat([u16(number >>> 16), u16(number & 0xffff)]);
const join = (...parts: (string | Buffer)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/** EXIF is a TIFF. A value is text, a number, whole-numbered rationals, or a directory in a list of one. */
export function tiffOf(directory: Directory) {
  return join('MM\0*', u32(8), directoryAt(8, directory));
}

/** A TIFF with a page for each binary PGM. */
export function pagedTiffOf(pgms: Buffer[]) {
  let file = join('MM\0*', u32(8));
  for (const [index, pgm] of pgms.entries()) {
    const [header = '', width, height] = /^P5\s(\d+) (\d+)\s255\s/.exec(pgm.toString('latin1', 0, 40)) ?? [];
    const pixels = pgm.subarray(header.length);
    const start = file.length + 6 + 12 * 6;
    const tags = { 256: Number(width), 257: Number(height), 258: 8, 262: 1, 273: start, 279: pixels.length };
    const directory = Object.entries(tags).map(([tag, value]): Directory[0] => [Number(tag), value]);
    const next = index + 1 < pgms.length ? start + pixels.length : 0;
    file = join(file, directoryAt(file.length, directory, next), pixels);
  }
  return file;
}

export function jpegOf(exif: Buffer) {
  return join(u16(0xffd8), u16(0xffe1), u16(exif.length + 8), 'Exif\0\0', exif, u16(0xffd9));
}

export function pngOf(exif: Buffer) {
  const chunk = (type: string, data: Buffer) =>
    join(u32(data.length), type, data, u32(crc32(join(type, data))));
  return join(
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', join(u32(1), u32(1), Buffer.of(8, 0, 0, 0, 0))),
    chunk('IDAT', deflateSync(Buffer.of(0, 0))),
    chunk('eXIf', exif),
    chunk('IEND', Buffer.of()),
  );
}

export function webpOf(exif: Buffer) {
  const chunk = (type: string, data: Buffer) =>
    join(type, u32(data.length).reverse(), data, Buffer.alloc(data.length % 2));
  return chunk('RIFF', join('WEBP', chunk('VP8X', join(Buffer.of(8), Buffer.alloc(9))), chunk('EXIF', exif)));
}

export function avifOf(exif: Buffer) {
  const box = (type: string, ...parts: (string | Buffer)[]) =>
    join(u32(8 + join(...parts).length), type, ...parts);
  const item = join(u32(0), exif);
  const head = (position: number) =>
    join(
      box('ftyp', 'avif', u32(0), 'avifmif1'),
      box(
        'meta',
        u32(0),
        box('hdlr', u32(0), u32(0), 'pict', Buffer.alloc(13)),
        box('iinf', u32(0), u16(1), box('infe', u32(2 << 24), u16(1), u16(0), 'Exif\0')),
        box('iloc', u32(0), u16(0x4400), u16(1), u16(1), u16(0), u16(1), u32(position), u32(item.length)),
      ),
    );
  return join(head(head(0).length + 8), box('mdat', item));
}

function directoryAt(position: number, directory: Directory, next = 0): Buffer {
  let values = Buffer.of();
  const entries = directory.map(([tag, value]) => {
    const at = position + 6 + 12 * directory.length + values.length;
    const entry = (type: number, count: number, bytes: Buffer) => {
      if (bytes.length > 4) values = join(values, bytes);
      return join(u16(tag), u16(type), u32(count), bytes.length > 4 ? u32(at) : Buffer.concat([bytes], 4));
    };
    if (typeof value === 'number') return entry(4, 1, u32(value));
    if (typeof value === 'string') return entry(2, value.length + 1, join(value, '\0'));
    if (Array.isArray(value[0])) return entry(4, 1, directoryAt(at, value[0]));
    return entry(5, value.length, join(...value.flatMap((whole) => [u32(Number(whole)), u32(1)])));
  });
  return join(u16(directory.length), ...entries, u32(next), values);
}

/** An MP4 of one second that has only its header. */
export function movieOf(created: string) {
  const box = (type: string, ...parts: (string | Buffer)[]) =>
    join(u32(8 + join(...parts).length), type, ...parts);
  const time = u32((Date.parse(created) - Date.parse('1904-01-01')) / 1000);
  const header = box('mvhd', u32(0), time, time, u32(1000), u32(1000), Buffer.alloc(80));
  return join(box('ftyp', 'isom', u32(0), 'isom'), box('moov', header));
}
