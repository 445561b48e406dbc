import type { ClockTime } from '../content.ts';
import type { Fact } from '../fact.ts';
import { isVideo } from '../file/kind.ts';
import { clockTime } from '../formats/field.ts';
import type { Tags } from '../formats/media/exiftool.ts';
import { damaged } from '../formats/problems.ts';

// These are on the camera's clock, unless they end in Z.
const DATES = [
  ...['CreationDate', 'DateTimeOriginal', 'CreationDateValue', 'EXIF:CreateDate', 'MakerNotes:CreateDate'],
  ...['ContentCreateDate', 'XMP:DateCreated', 'XMP:CreateDate', 'RIFF:DateCreated'],
];
const ZONES = ['OffsetTimeOriginal', 'TimeZone', 'AndroidTimeZone'];
const TAGS = [...new Set(DATES.map((name) => name.replace(/.*:/, ''))), ...ZONES];

/** When a video was made. It ends in Z where the file has only UTC, which `date` then shows in `timezone`. */
export const recording: Fact<ClockTime> = {
  read: async (file) => {
    if (!isVideo(file.kind)) return {};
    const tags = await (await import('../formats/media/exiftool.ts')).readTags(file, TAGS);
    const value = recordingTime(tags);
    if (!value && tags.text('Error')) throw damaged('video', tags.text('Error'));
    return { value };
  },
};

function recordingTime(tags: Tags): ClockTime | undefined {
  const stated = DATES.map((name) => tags.text(name) ?? '');
  const local = stated
    .map((written) =>
      written.endsWith('Z') ? undefined : clockTime(written, tags.text('OffsetTimeOriginal')),
    )
    .find(Boolean);
  if (local) return local;
  const utc = [tags.text('QuickTime:CreateDate'), ...stated]
    .map((written) => clockTime(written))
    .find(Boolean);
  if (!utc?.includes('T')) return utc;
  const instant = `${utc.slice(0, 19)}Z`;
  const minutes = offsetOf(tags);
  if (minutes === undefined) return instant;
  const clock = new Date(Date.parse(instant) + minutes * 60_000).toISOString().slice(0, 19);
  return `${clock}${minutes < 0 ? '-' : '+'}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
}

/** Sony and Android write UTC, and beside it how many minutes their clock is ahead. */
function offsetOf(tags: Tags): number | undefined {
  const [, sign, hours, minutes] = /^([+-])(\d\d):?(\d\d)$/.exec(tags.text('AndroidTimeZone') ?? '') ?? [];
  const offset = sign
    ? Number(`${sign}1`) * (60 * Number(hours) + Number(minutes))
    : tags.number('QuickTime:TimeZone');
  return offset !== undefined && Math.abs(offset) <= 14 * 60 ? offset : undefined;
}
