import { loadNow } from '../../../text/package.ts';
import type * as ExifReader from 'exifreader';
import type { ClockTime } from '../../content.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { clockTime, field } from '../field.ts';
import { damaged } from '../problems.ts';
import { readTags } from './exiftool.ts';

interface Photo {
  date?: ClockTime;
  make?: string;
  model?: string;
  latitude?: number;
  longitude?: number;
}

// Each with the tag that completes it. The one named plain DateTime is when the picture was last edited.
const DATES = [
  ['EXIF:DateTimeOriginal', 'OffsetTimeOriginal'],
  ['XMP:DateTimeOriginal'],
  ['DateTimeOriginal'],
  ['EXIF:CreateDate', 'OffsetTimeDigitized'],
  ['XMP:DateCreated'],
  ['IPTC:DateCreated', 'TimeCreated'],
  ['XMP:CreateDate'],
  ['DigitalCreationDate', 'DigitalCreationTime'],
  ['CreationTime'],
];
const GPS = ['GPSLatitude', 'GPSLatitudeRef', 'GPSLongitude', 'GPSLongitudeRef'];
const TAGS = [...new Set([...DATES.flat().map((name) => name.replace(/.*:/, '')), 'Make', 'Model', ...GPS])];
// In these, tags may follow the picture.
const TAGS_ANYWHERE = /png|hei[cf]|avif|jxl/;
const HEIC_HEAD_BYTES = 256 * 1024;
const [APP0, APP1, APP13, START_OF_SCAN] = [0xe0, 0xe1, 0xed, 0xda];
const MOST_SEGMENTS = 1000;

/** What the camera wrote. Plain JPEG and HEIC are read here, several times faster than ExifTool does it. */
export async function readPhoto(file: OpenFile): Promise<Photo> {
  const { signature = '', isText } = file.kind;
  if (isText) throw damaged('image', 'it does not begin as one');
  if (signature === 'image/jpeg') {
    const { exif, hasMore } = jpegTags(file);
    const photo = exif ? plainExif(exif) : {};
    if (photo && (photo.date ?? !hasMore)) return photo;
  } else if (/hei[cf]/.test(signature)) {
    const photo = plainExif(file.bytes(0, HEIC_HEAD_BYTES));
    if (photo?.date) return photo;
  }
  const tags = await readTags(file, TAGS, { isQuick: !TAGS_ANYWHERE.test(signature) });
  const dates = DATES.map(([name = '', rest = '']) =>
    rest.startsWith('Offset')
      ? clockTime(tags.text(name), tags.text(rest))
      : clockTime(`${tags.text(name) ?? ''} ${tags.text(rest) ?? ''}`),
  );
  const date = dates.find(Boolean);
  if (!date && tags.text('Error')) throw damaged('image', tags.text('Error'));
  const degrees = (name: string): number =>
    (/^[SW]/.test(tags.text(`${name}Ref`) ?? '') ? -Math.abs(tags.number(name) ?? NaN) : tags.number(name)) ??
    NaN;
  return {
    date,
    make: field(tags.text('Make')),
    model: field(tags.text('Model')),
    ...position(degrees('GPSLatitude'), degrees('GPSLongitude')),
  };
}

/** A JPEG's EXIF, and whether it has other tags or a form that only ExifTool may make sense of. */
function jpegTags(file: OpenFile): { exif?: Buffer; hasMore: boolean } {
  let exif: Buffer | undefined;
  let hasMore = false;
  for (let at = 2, count = 0; count < MOST_SEGMENTS; count++) {
    const head = file.bytes(at, 10);
    const [mark, type = 0] = head;
    if (head.length < 10 || mark !== 0xff || type === 0xff) break;
    if (type === START_OF_SCAN) return { exif, hasMore };
    const length = head.readUInt16BE(2);
    if (type === APP1 && head.toString('latin1', 4, 9) === 'Exif\0' && !exif)
      exif = file.bytes(at + 10, length - 8);
    else if (type === APP1 || type === APP13 || (type === APP0 && head[4] !== 0x4a)) hasMore = true;
    at += 2 + length;
  }
  return { exif, hasMore: true };
}

/** Gives nothing where ExifTool should have a look. */
function plainExif(bytes: Buffer): Photo | undefined {
  const names = ['DateTimeOriginal', 'OffsetTimeOriginal', 'DateTimeDigitized', 'Make', 'Model', ...GPS];
  try {
    const { exif = {}, gps } = (loadNow('exifreader') as typeof ExifReader).load(bytes, {
      expanded: true,
      includeTags: { exif: names, gps: true },
    });
    // Some cameras leave rubbish after the zero that ends a text.
    const text = (name: string): string | undefined =>
      field([(exif as Record<string, { value?: unknown } | undefined>)[name]?.value].flat()[0]);
    const date = clockTime(text('DateTimeOriginal'), text('OffsetTimeOriginal'));
    if (!date && text('DateTimeDigitized')) return undefined;
    return { date, make: text('Make'), model: text('Model'), ...position(gps?.Latitude, gps?.Longitude) };
  } catch {
    return undefined;
  }
}

function position(latitude = NaN, longitude = NaN): Photo {
  // A phone without a fix writes zeros.
  const isKnown =
    Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && (latitude !== 0 || longitude !== 0);
  return isKnown ? { latitude, longitude } : {};
}
