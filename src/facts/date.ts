import { localIso } from '../text/time.ts';
import type { ClockTime } from './content.ts';
import type { Facts } from './facts.ts';

export interface DateFinding {
  date: ClockTime;
  /** Where it came from, in words. */
  origin: string;
}

/** The date that a file says it has: as a photo, as a mail, in its text or in its name. Else its mtime. */
export async function readDate(file: Facts): Promise<DateFinding> {
  const taken = (await file.read('exif')).value?.date;
  if (taken) return { date: taken, origin: 'when the photo was taken' };
  const sent = (await file.read('email')).value?.date;
  if (sent) return { date: sent, origin: 'when the mail was sent' };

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
    return { date: found.date, origin: `"${found.matched}" in the ${where}${order}` };
  }
  const unread = text.unknown === undefined ? '' : ` (its text is unknown: ${text.unknown})`;
  return {
    date: localIso(file.modified),
    origin: `the modification time, as the file gives no date${unread}`,
  };
}
