import type { ClockTime } from '../content.ts';
import { atTime, calendarDay } from '../dates/clock-time.ts';

const STAMP =
  /^(\d{4})[:/.-]?(\d\d)[:/.-]?(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?(?:\.\d+)? ?(?:(Z)|([+-]\d\d):?(\d\d))?)?/;
// Where the counts of computers begin, and so what a clock that was never set shows, in any time zone.
const NO_DATE = /^(1903-12-31|1904-01-01|1969-12-31|1970-01-01)/;
const MAX_LENGTH = 1000;

/** A title, name or the like as one trimmed line, or nothing if it is blank or no text at all. */
export function field(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  const line = value.slice(0, MAX_LENGTH).replace(/[\s\p{Cc}]+/gu, ' ');
  return line.trim().toWellFormed().normalize('NFC') || undefined;
}

/** A date that a program wrote with the year first, as ISO 8601 and EXIF do. */
export function clockTime(written = '', offset?: string): ClockTime | undefined {
  const [, year, month, day, hour, minute, second = '0', utc, hours, minutes] = STAMP.exec(written) ?? [];
  const date = calendarDay(Number(year), Number(month), Number(day));
  if (!date || NO_DATE.test(date)) return undefined;
  const ownOffset = utc ? '+00:00' : hours && `${hours}:${minutes ?? ''}`;
  return atTime(date, Number(hour), Number(minute), Number(second), offset ?? ownOffset);
}
