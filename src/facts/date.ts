import { localIso } from '../text/time.ts';
import type { ClockTime, Reading } from './content.ts';
import type { DateOrder } from './find-date.ts';
import type { ContentFact, ContentFacts } from './read/index.ts';

/** Where a date can come from, the most trusted first. The last is only a fallback. */
export const DATE_SOURCES = ['photo', 'video', 'mail', 'document', 'text', 'name', 'modified'] as const;

export interface DateFinding {
  date: ClockTime;
  source: (typeof DATE_SOURCES)[number];
  /** Where it came from, in words. */
  origin: string;
}

interface Dated {
  name: string;
  modified: number;
  sources: { dateOrder: DateOrder };
  read: <K extends ContentFact>(fact: K) => Promise<Reading<ContentFacts[K]>>;
}

/** The date that a file says it has: in its own data, its text or its name. Else its mtime. */
export async function readDate(file: Dated): Promise<DateFinding> {
  const exif = await file.read('exif');
  if (exif.value?.date) return { date: exif.value.date, source: 'photo', origin: 'when the photo was taken' };
  const video = await file.read('recording');
  const recorded = video.value;
  if (recorded) {
    const date = recorded.endsWith('Z') ? localIso(Date.parse(recorded)).replace('.000', '') : recorded;
    return { date, source: 'video', origin: 'when the video was recorded' };
  }
  const email = await file.read('email');
  if (email.value?.date) return { date: email.value.date, source: 'mail', origin: 'when the mail was sent' };
  const invoice = await file.read('invoice');
  if (invoice.value)
    return { date: invoice.value, source: 'document', origin: "the issue date in the e-invoice's data" };

  const { findDate } = await import('./find-date.ts');
  const { dateOrder } = file.sources;
  const text = await file.read('text');
  for (const [where, content] of [
    ['text', text.value ?? ''],
    ['name', file.name],
  ] as const) {
    const found = findDate(content, dateOrder, where);
    if (!found) continue;
    const order = found.ambiguous ? `, read by date_order ${dateOrder}` : '';
    return { date: found.date, source: where, origin: `"${found.matched}" in the ${where}${order}` };
  }
  const tags = exif.unknown ?? video.unknown;
  const unread =
    text.unknown === undefined
      ? tags === undefined
        ? ''
        : ` (its tags are unknown: ${tags})`
      : ` (its text is unknown: ${text.unknown})`;
  return {
    date: localIso(file.modified),
    source: 'modified',
    origin: `the modification time, as the file gives no date${unread}`,
  };
}
