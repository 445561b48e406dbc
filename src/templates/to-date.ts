import { atTime, calendarDay } from '../facts/dates/clock-time.ts';
import { monthNamed } from '../facts/dates/months.ts';
import { fail } from '../values/schema.ts';

const MONTH = '(?<B>[\\p{L}\\p{M}]+)\\.?';
const CODES: Record<string, string> = {
  Y: '(?<Y>\\d{4})',
  y: '(?<y>\\d\\d)',
  m: '(?<m>\\d\\d?)',
  B: MONTH,
  b: MONTH,
  d: '(?<d>\\d\\d?)',
  e: '(?<d>\\d\\d?)',
  H: '(?<H>\\d\\d?)',
  I: '(?<H>\\d\\d?)',
  M: '(?<M>\\d\\d)',
  S: '(?<S>\\d\\d)',
  p: '(?<p>[ap])m',
};
// As strptime has it.
const FIRST_YEAR_OF_1900S = 69;

/** Reads text in a format such as `%y%m%d`, to ISO 8601. What does not fit it, or is no real day, gives nothing. */
export function dateReader(format: string): (text: string) => string | undefined {
  const full = format.replaceAll('%F', '%Y-%m-%d').replaceAll('%T', '%H:%M:%S');
  const source = full.replace(/%-?(.)|[^\p{L}\p{N}]/gu, (mark, code: string | undefined, at: number) => {
    // In a path, the marks in a value have become "_" by now.
    if (code === undefined) return `[_\\u{${mark.codePointAt(0)?.toString(16) ?? ''}}]`;
    const pattern =
      CODES[code] ?? fail(`to_date cannot read ${mark}. It knows %${Object.keys(CODES).join(' %')} %F %T`);
    // Only its width tells a number from the next.
    const isGlued =
      /%[YymdHIMS]$/.test(full.slice(0, at)) || /^%[YymdHIMS]/.test(full.slice(at + mark.length));
    return isGlued ? pattern.replace('\\d?', '\\d') : pattern;
  });
  const fields: string[] = source.match(/<\w>/g) ?? [];
  if (!fields.includes('<Y>') && !fields.includes('<y>'))
    fail(`to_date needs a format with a year in it, such as to_date: '%y%m%d'`);
  if (new Set(fields).size < fields.length)
    fail(`"${format}" has one part of a date twice. The month is %m, and the minute %M`);
  const pattern = new RegExp(`^${source}$`, 'iu');

  return (text) => {
    const parts: Partial<Record<string, string>> | undefined = pattern.exec(text.trim())?.groups;
    if (!parts) return undefined;
    const { Y, y, m = 1, B, d = 1, H, M = 0, S = 0, p } = parts;
    const year = Y ? Number(Y) : Number(y) + (Number(y) >= FIRST_YEAR_OF_1900S ? 1900 : 2000);
    const day = calendarDay(year, B ? (monthNamed(B)?.number ?? 0) : Number(m), Number(d));
    if (!day || H === undefined) return day;
    const hour = p ? (Number(H) % 12) + (/p/i.test(p) ? 12 : 0) : Number(H);
    const time = atTime(day, hour, Number(M), Number(S));
    return time === day ? undefined : time;
  };
}
