import type { ClockTime } from '../../content.ts';
import { atTime, calendarDay } from '../../dates/clock-time.ts';
import { clockTime } from '../field.ts';

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const DATE =
  /(\d\d?)[ -]([a-z]{3})[a-z]*[ -](\d{4}|\d\d)\b(?: (\d\d?):(\d\d)(?::(\d\d))? ?([+-]\d{4}|[a-z]+)?)?/i;
const ZONES: Partial<Record<string, string>> = {
  ...{ Z: '+0000', UT: '+0000', UTC: '+0000', GMT: '+0000' },
  ...{ EST: '-0500', CST: '-0600', MST: '-0700', PST: '-0800' },
  ...{ EDT: '-0400', CDT: '-0500', MDT: '-0600', PDT: '-0700' },
};

/** The library gives the date in UTC, which may be another day than the sender's. */
export function sendersClock(header: string): ClockTime | undefined {
  if (/^\d{4}-/.test(header)) return clockTime(header);
  const found = DATE.exec(header);
  if (!found) return undefined;
  const [, day, month = '', year = '', hour, minute, second = '0', zone = ''] = found;
  const century = year.length === 4 ? 0 : Number(year) < 50 ? 2000 : 1900;
  const date = calendarDay(century + Number(year), MONTHS.indexOf(month.toLowerCase()) + 1, Number(day));
  const offset = (ZONES[zone.toUpperCase()] ?? zone).replace('-0000', '+0000').replace(/\d\d$/, ':$&');
  return date && atTime(date, Number(hour), Number(minute), Number(second), offset);
}
