import type { ClockTime } from './content.ts';
import { plainDigits } from './dates/forms.ts';
import { type RankedDate, rankDates } from './dates/ranking.ts';
import { type Order, type WrittenDate, writtenDates } from './dates/written.ts';

/** An order that the user has set, or a default, which yields to what a text itself proves. */
export type DateOrder = Order | `${Order} (default)`;

export interface FoundDate {
  date: ClockTime;
  /** The date as it is written. */
  matched: string;
  /** Whether it could be read as another day, so that the order decided. */
  ambiguous: boolean;
}

const PREFERENCE: Record<Order, Order[]> = {
  dmy: ['dmy', 'mdy'],
  mdy: ['mdy', 'dmy'],
  ymd: ['ymd', 'mdy', 'dmy'],
};

/** The date that a text or a file name says it has: the first of those with the best rank. */
export function findDate(text: string, order: DateOrder, where: 'text' | 'name'): FoundDate | undefined {
  // Names from a Mac are decomposed. The text of a file has been composed already.
  const source = where === 'name' ? text.normalize('NFC') : text;
  const plain = plainDigits(source);
  const given = order.slice(0, 3) as Order;
  const written = writtenDates(plain, where === 'name').filter((date) => daysOf(date, given).length > 0);
  const dates = rankDates(plain, written, where === 'name');
  let best: RankedDate | undefined;
  for (const date of dates) if (date.rank > (best?.rank ?? 0)) best = date;
  if (!best) return undefined;

  const proven = order === given ? undefined : provenOrder(dates, given);
  const days = daysOf(best, proven ?? given);
  const [date = daysOf(best, given)[0] ?? ''] = days;
  return { date, matched: source.slice(best.start, best.end), ambiguous: !proven && new Set(days).size > 1 };
}

/** The order in which the user's locale writes a date. That of C and POSIX is month first. */
export function localeDateOrder(env: NodeJS.ProcessEnv): DateOrder {
  const locale = [env.LC_ALL, env.LC_TIME, env.LANG].find(Boolean) ?? 'C';
  const tag = /^[a-z]{2,3}(?:[_-][A-Z]{2})?(?=$|[.@])/.exec(locale)?.[0].replace('_', '-');
  if (!tag) return 'mdy (default)';
  // The last in the list is for a language that is not known, where Node would take its own locale.
  const parts = new Intl.DateTimeFormat([tag, 'en-GB']).formatToParts(0);
  const first = parts.find(({ type }) => type === 'day' || type === 'month' || type === 'year')?.type;
  if (first === 'year') return 'ymd (default)';
  return first === 'month' ? 'mdy (default)' : 'dmy (default)';
}

/** The days that it can mean, the likeliest first. */
function daysOf({ readings }: WrittenDate, order: Order): ClockTime[] {
  return readings.only ? [readings.only] : PREFERENCE[order].flatMap((each) => readings[each] ?? []);
}

/** The order of those dates that can be read only one way, if they agree. */
function provenOrder(dates: readonly WrittenDate[], given: Order): Order | undefined {
  const proofs = dates.flatMap(({ readings }) => {
    const possible = PREFERENCE[given].filter((order) => readings[order]);
    return possible.length === 1 ? possible : [];
  });
  return new Set(proofs).size === 1 ? proofs[0] : undefined;
}
