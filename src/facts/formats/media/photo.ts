import ExifReader, { type ExpandedTags } from 'exifreader';
import type { ClockTime } from '../../content.ts';
import { atTime, calendarDay } from '../../dates/clock-time.ts';
import { field } from '../field.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { damaged } from '../problems.ts';

type Tags = Partial<Record<string, { value?: unknown; description?: unknown }>>;

// The raw formats among these are TIFF inside.
const WITH_EXIF =
  /^image\/(jpeg|hei[cf](-sequence)?|avif|tiff|a?png|webp|x-(adobe-dng|canon-cr2|nikon-nef|sony-arw))$/;
// A JPEG has its tags before the picture. In the other formats they may stand anywhere.
const JPEG_HEAD_BYTES = 2 * 1024 * 1024;
const DATE = /^(\d{4})[:/.-](\d\d)[:/.-](\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?(?:\.\d+)?([+-]\d\d:\d\d)?)?/;

export async function readExif(file: OpenFile): Promise<{ value?: Record<string, unknown> }> {
  const { mime } = file.kind;
  if (!WITH_EXIF.test(mime)) return {};
  const tags = await load(mime === 'image/jpeg' ? file.bytes(0, JPEG_HEAD_BYTES) : file.whole());
  const exif = (tags.exif ?? {}) as Tags;
  const xmp = (tags.xmp ?? {}) as Tags;
  const text = (group: Tags, name: string): string | undefined => field(group[name]?.description);
  return {
    value: {
      // The tag that is named plain DateTime is when the picture was last edited.
      date:
        cameraClock(text(exif, 'DateTimeOriginal'), text(exif, 'OffsetTimeOriginal')) ??
        cameraClock(text(xmp, 'DateTimeOriginal')) ??
        cameraClock(text(exif, 'DateTimeDigitized'), text(exif, 'OffsetTimeDigitized')) ??
        cameraClock(text(xmp, 'DateCreated')),
      make: firstString(exif.Make?.value) ?? text(xmp, 'Make'),
      model: firstString(exif.Model?.value) ?? text(xmp, 'Model'),
      ...position(tags.gps?.Latitude, tags.gps?.Longitude),
    },
  };
}

async function load(bytes: Buffer): Promise<Partial<ExpandedTags>> {
  try {
    return await ExifReader.load(bytes, { expanded: true, async: true });
  } catch (error) {
    if (error instanceof ExifReader.errors.MetadataMissingError) return {};
    throw damaged('image', error);
  }
}

function cameraClock(written = '', offset?: string): ClockTime | undefined {
  const [, year, month, day, hour, minute, second = '0', ownOffset] = DATE.exec(written) ?? [];
  const date = calendarDay(Number(year), Number(month), Number(day));
  return date && atTime(date, Number(hour), Number(minute), Number(second), offset ?? ownOffset);
}

/** Some cameras leave rubbish after the zero that ends a name. */
function firstString(value: unknown): string | undefined {
  return field([value].flat()[0]);
}

function position(latitude = NaN, longitude = NaN): { latitude?: number; longitude?: number } {
  // A phone without a fix writes zeros.
  const isKnown =
    Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && (latitude !== 0 || longitude !== 0);
  return isKnown ? { latitude, longitude } : {};
}
