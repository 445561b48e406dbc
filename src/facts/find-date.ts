import type { ClockTime } from './content.ts';
import { RANK, ranksAfter } from './dates/labels.ts';
import { writtenDates, type DateOrder, type WrittenDate } from './dates/written.ts';

export type { DateOrder };

export interface FoundDate {
  date: ClockTime;
  /** The date as it is written. */
  matched: string;
  /** Whether it could be read as another day, so that the order decided. */
  ambiguous: boolean;
}

// Wide enough for a row of headings that is laid out with spaces.
const LABEL_REACH = 240;

/** The date that a text or a file name says it has: the first of those with the best label. */
export function findDate(text: string, order: DateOrder, where: 'text' | 'name'): FoundDate | undefined {
  // Names from a Mac are decomposed. The text of a file has been composed already.
  const source = where === 'name' ? text.normalize('NFC') : text;
  let best: { found: WrittenDate; rank: number } | undefined;
  let previousEnd = 0;
  for (const row of sideBySide(source, writtenDates(source, order, where === 'name'))) {
    const start = row[0]?.start ?? 0;
    const ranks = ranksAfter(source.slice(Math.max(previousEnd, start - LABEL_REACH), start), row.length);
    for (const [index, found] of row.entries()) {
      const rank = ranks[index] ?? RANK.unlabelled;
      if ((!found.needsLabel || rank > RANK.unlabelled) && (!best || rank > best.rank))
        best = { found, rank };
      previousEnd = found.end;
    }
  }
  if (!best) return undefined;
  const { date, start, end, ambiguous } = best.found;
  return { date, matched: source.slice(start, end), ambiguous };
}

/** The order in which the user's locale writes a date. That of C and POSIX is month first. */
export function localeDateOrder(env: NodeJS.ProcessEnv): DateOrder {
  const locale = [env.LC_ALL, env.LC_TIME, env.LANG].find(Boolean) ?? 'C';
  const tag = /^[a-z]{2,3}(?:[_-][A-Z]{2})?(?=$|[.@])/.exec(locale)?.[0].replace('_', '-');
  if (!tag) return 'mdy';
  // The last in the list is for a language that is not known, where Node would take its own locale.
  const parts = new Intl.DateTimeFormat([tag, 'en-GB']).formatToParts(0);
  const first = parts.find(({ type }) => type === 'day' || type === 'month' || type === 'year')?.type;
  if (first === 'year') return 'ymd';
  return first === 'month' ? 'mdy' : 'dmy';
}

/** Groups dates that have no words between them, as in the row of a table or a span of days. */
function sideBySide(text: string, dates: WrittenDate[]): WrittenDate[][] {
  const rows: WrittenDate[][] = [];
  for (const date of dates) {
    const row = rows.at(-1);
    const end = row?.at(-1)?.end;
    if (row && /^[\s|;,]*$/.test(text.slice(end, date.start))) row.push(date);
    else rows.push([date]);
  }
  return rows;
}
