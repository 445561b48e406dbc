import type { ClockTime } from '../content.ts';
import { group } from '../fact.ts';
import { clockTime } from '../formats/field.ts';
import type { Tags } from '../formats/media/exiftool.ts';
import { damaged } from '../formats/problems.ts';

const FIELDS = {
  width: ['number', 'The width of a video in pixels, as it is shown'],
  height: ['number', 'The height of a video in pixels, as it is shown'],
  duration: ['seconds', 'The length of a video in seconds'],
} as const;

// These are on the camera's clock, unless they end in Z.
const DATES = [
  ...['CreationDate', 'DateTimeOriginal', 'CreationDateValue', 'EXIF:CreateDate', 'MakerNotes:CreateDate'],
  ...['ContentCreateDate', 'XMP:DateCreated', 'XMP:CreateDate', 'RIFF:DateCreated'],
];
const TAGS = [
  ...new Set(DATES.map((name) => name.replace(/.*:/, ''))),
  ...[
    'OffsetTimeOriginal',
    'TimeZone',
    'AndroidTimeZone',
    'ImageWidth',
    'ImageHeight',
    'Rotation',
    'Duration',
  ],
];

/** `recorded` ends in Z where the file has only UTC, which `date` then shows in the configured time zone. */
export const video = group<typeof FIELDS, { recorded?: ClockTime }>(FIELDS, async (file) => {
  if (!file.kind.mime.startsWith('video/') || file.kind.isText) return {};
  const { readTags } = await import('../formats/media/exiftool.ts');
  const tags = await readTags(file, TAGS, { composite: true });
  const [width, height, seconds] = ['ImageWidth', 'ImageHeight', 'Duration'].map((name) => tags.number(name));
  const recorded = recordingTime(tags);
  if (!recorded && !width && tags.text('Error')) throw damaged('video', tags.text('Error'));
  const isOnItsSide = (tags.number('Rotation') ?? 0) % 180 === 90;
  const size = isOnItsSide ? { width: height, height: width } : { width, height };
  return { value: { ...size, duration: seconds && Math.round(seconds * 1000) / 1000, recorded } };
});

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
