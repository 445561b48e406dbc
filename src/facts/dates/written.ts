import type { ClockTime } from '../content.ts';
import { atTime, calendarDay } from './clock-time.ts';
import { MONTHS } from './months.ts';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export interface WrittenDate {
  date: ClockTime;
  start: number;
  end: number;
  ambiguous: boolean;
  /** Versions and account numbers are written this way too, so it counts only after a label. */
  needsLabel: boolean;
}

type Parts = Partial<Record<string, string>>;
type Meaning = Pick<WrittenDate, 'date' | 'ambiguous' | 'needsLabel'>;

// A document gives its own date long before this many candidates, and a log full of them stays quick.
const MAX_PER_FORM = 3000;
const YEARS_AHEAD = 10;

const MONTH = `(?<name>${[...MONTHS.keys()].join('|')})\\.?`;
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th|er|\\.?[º°]|o|\\.)?';
const YEAR = '(?<year>(?:19|20)\\d\\d)';
const GAP = '[\\s_,./-]{0,4}';
const GLUED_TIME = '(?:[01]\\d|2[0-3])[0-5]\\d(?:[0-5]\\d(?:\\d{3})?)?';
// Every repetition is bounded, which keeps the search linear.
const FORMS = [
  // 2023-03-20, 2023年3月20日
  `${YEAR}(?<mark>[-/._ ]|\\. )(?<month>\\d\\d?)\\k<mark>(?<day>\\d\\d?)(?!\\d)`,
  `${YEAR} ?[年년] ?(?<month>\\d\\d?) ?[月월] ?(?<day>\\d\\d?) ?[日일]`,
  // 20230320, 20032023
  `(?<compact>${YEAR}(?<month>\\d\\d)(?<day>\\d\\d))(?=(?:${GLUED_TIME})?(?!\\d))`,
  '(?<compact>(?<first>[0-3]\\d)(?<second>[0-3]\\d)(?<year>20\\d\\d))(?!\\d)',
  // 20.03.2023, 3/20/23
  '(?<first>\\d\\d?)(?<mark>[-/._]|\\. | [-/] )(?<second>\\d\\d?)\\k<mark>(?<year>(?:19|20)?\\d\\d)(?!\\d)',
  // 20 03 2023, 20.03. 2023
  `(?<first>\\d\\d?)(?<mark> )(?<second>\\d\\d?) ${YEAR}(?!\\d)`,
  `(?<first>\\d\\d?)(?<mark>\\.)(?<second>\\d\\d?)\\. ${YEAR}(?!\\d)`,
  // 20th of March 2023, 20-Mar-23
  `${DAY}${GAP}(?:(?:day of|of|de)\\s)?${MONTH}${GAP}(?:del?\\s)?${YEAR}(?!\\d)`,
  `(?<day>\\d\\d?)(?<mark>[-/ ]?)${MONTH}\\k<mark>'?(?<year>\\d\\d)(?!:?\\d|,? \\d{4})`,
  // March 20, 2023; 2023-Mar-20
  `${MONTH}${GAP}(?:the )?${DAY}[\\s_,./-]{1,4}(?:del?\\s)?${YEAR}(?!\\d)`,
  `${YEAR}(?<mark>[-/_ ])${MONTH}\\k<mark>(?<day>\\d\\d?)(?!\\d)`,
].map((form) => new RegExp(`(?<!\\d)${form}`, 'gi'));

const TIME =
  /^(?:[T_ -]| at | um | à )?(\d\d?(?=[:._-])|\d\d)([:._-]?)(\d\d)\2(\d\d)(?:\.?\d{3})?(?!\d)(?:\s?([ap])m\b)?/i;
const NUMBER_LABEL =
  /(?:(?<!\p{L})(?:v|ver|version|versión|release|build|firmware|rev|no|nr|n[°º]|number|ref|tel|fax)|nummer|[#§])[.:]{0,2}[ _-]?$/iu;

/** The complete and real dates in a text, in the order in which they stand. */
export function writtenDates(text: string, order: DateOrder, isName: boolean): WrittenDate[] {
  const dates: WrittenDate[] = [];
  for (const form of FORMS) {
    form.lastIndex = 0;
    for (let tries = 0; tries < MAX_PER_FORM; tries++) {
      const match = form.exec(text);
      if (!match) break;
      const parts: Parts = match.groups ?? {};
      const [start, end] = [match.index, form.lastIndex];
      const before = text.slice(Math.max(0, start - 14), start);
      const after = text.slice(end, end + 24);
      const meaning = standsAlone(parts, match[0], before, after, isName) && interpret(parts, order, isName);
      if (meaning) dates.push({ start, ...meaning, ...withTime(meaning.date, after, end, isName) });
      // What was no date may overlap one that is.
      else form.lastIndex = start + 1;
    }
  }
  dates.sort((a, b) => a.start - b.start || b.end - a.end);
  let reached = 0;
  return dates.filter(({ start, end }) => {
    if (start < reached) return false;
    reached = end;
    return true;
  });
}

/** False for a piece of something longer: a word, a version, an address, an invoice number. */
function standsAlone(parts: Parts, matched: string, before: string, after: string, isName: boolean): boolean {
  if (parts.name) return !(/^\D/.test(matched) && /\p{L}$/u.test(before) && !isName);
  const { mark, year = '' } = parts;
  if (NUMBER_LABEL.test(before)) return false;
  // The digits of a hash or a UUID.
  if (parts.compact && (/\d[a-f]{1,6}$/i.test(before) || /^\d*[a-f]{1,6}\d|^-\w{4}-\w{4}-/i.test(after))) {
    return false;
  }
  const isJoined = mark !== undefined && before.endsWith(mark);
  const continues = mark !== undefined && after.startsWith(mark) && /^.\d/.test(after);
  const isInChain = continues || (isJoined && /\d.$/.test(before));
  if (isName) {
    // `tool-10.11.12` is how releases are named.
    if (year.length === 2) return !isInChain && !(mark === '.' && /\p{L}-?$/u.test(before));
    return mark !== '.' || !(isJoined && /\d.$/.test(before));
  }
  if (/[A-Za-z]$|\d\.$/.test(before) || /^[A-SU-Za-z]/.test(after)) return false;
  if (year.length === 2 && (/[$€£] ?$/.test(before) || /^ ?%/.test(after))) return false;
  return mark === ' ' || !(continues || (isJoined && /\w.$/.test(before)));
}

function interpret(parts: Parts, order: DateOrder, isName: boolean): Meaning | undefined {
  const { year = '', first, second = '', mark, name } = parts;
  const isShort = year.length === 2;
  if (first === undefined) {
    const month = name ? MONTHS.get(name.toLowerCase()) : Number(parts.month);
    const date = plausibleDay(year, month ?? 0, Number(parts.day));
    const isPadded = parts.month?.length === 2 && parts.day?.length === 2;
    const isLoose = name
      ? isShort && mark === ' '
      : (!isName && (parts.compact !== undefined || mark === ' ')) ||
        (/^[. _]$/.test(mark ?? '') && !isPadded);
    return date ? { date, ambiguous: false, needsLabel: isLoose } : undefined;
  }
  if (isShort && (mark === ' ' || mark === '_')) return undefined;
  const dayFirst = plausibleDay(year, Number(second), Number(first));
  const monthFirst = plausibleDay(year, Number(first), Number(second));
  const mayLeadWithYear = order === 'ymd' && isShort && first.length === 2;
  const yearFirst = mayLeadWithYear ? plausibleDay(first, Number(second), Number(year)) : undefined;
  const readings = (order === 'dmy' ? [dayFirst, monthFirst] : [yearFirst, monthFirst, dayFirst]).filter(
    (reading) => reading !== undefined,
  );
  const isPadded = first.length === 2 && second.length === 2;
  const needsLabel = isShort
    ? !mark?.includes('/') && (!isPadded || (mark !== '.' && !isName))
    : (mark === ' ' || parts.compact !== undefined) && !(isName && isPadded);
  return readings[0] ? { date: readings[0], ambiguous: new Set(readings).size > 1, needsLabel } : undefined;
}

function plausibleDay(written: string, month: number, day: number): ClockTime | undefined {
  const latest = new Date().getFullYear() + YEARS_AHEAD;
  let year = Number(written);
  if (written.length === 2) year += year >= 70 && 2000 + year > latest ? 1900 : 2000;
  return year <= latest ? calendarDay(year, month, day) : undefined;
}

/** Cameras and screenshots put the time in a name. In a text, the day is all that a document states. */
function withTime(
  day: ClockTime,
  after: string,
  end: number,
  isName: boolean,
): { date: ClockTime; end: number } {
  const time = isName ? TIME.exec(after) : null;
  if (!time) return { date: day, end };
  const half = time[5]?.toLowerCase();
  const hour = half ? (Number(time[1]) % 12) + (half === 'p' ? 12 : 0) : Number(time[1]);
  const date = atTime(day, hour, Number(time[3]), Number(time[4]));
  return { date, end: date === day ? end : end + time[0].length };
}
