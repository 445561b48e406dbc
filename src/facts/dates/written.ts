import type { ClockTime } from '../content.ts';
import { atTime, calendarDay } from './clock-time.ts';
import { dateForms, numberOf } from './forms.ts';
import { type Month, monthNamed } from './months.ts';

export type Order = 'dmy' | 'mdy' | 'ymd';

export interface WrittenDate {
  start: number;
  end: number;
  /** The day that it means in each order, or the `only` one if its form tells the order. */
  readings: Partial<Record<Order | 'only', ClockTime>>;
  /** A month alone stands for its first day. */
  shape: 'day' | 'digits' | 'month';
  /** Versions and account numbers are written this way too, so it counts only where a date is expected. */
  isDoubtful: boolean;
}

type Parts = Partial<Record<string, string>>;
type Meaning = Pick<WrittenDate, 'readings' | 'isDoubtful'>;

interface Found {
  parts: Parts;
  matched: string;
  before: string;
  after: string;
  isName: boolean;
}

// A document gives its own date long before this many candidates, and a log full of them stays quick.
const MAX_PER_FORM = 1000;
const YEARS_AHEAD = 10;
const ERAS: Record<string, number> = { 令和: 2018, 平成: 1988, 昭和: 1925, 民國: 1911, 民国: 1911 };
const BUDDHIST_ERA = -543;

const TIME =
  /^(?:[T_ -]| at | um | à )?(\d\d?(?=[:._-])|\d\d)([:._-]?)(\d\d)\2(\d\d)(?:\.?\d{3})?(?!\d)(?:\s?([ap])m\b)?/i;
const NUMBER_LABEL =
  /(?:(?<!\p{L})(?:v|ver|version|versión|release|build|firmware|rev|no|nr|n[°º]|number|ref|tel|fax)|nummer|[#§])[.:]{0,2}[ _-]?$/iu;

/** The real dates in a text, in the order in which they stand. */
export function writtenDates(text: string, isName: boolean): WrittenDate[] {
  const dates: WrittenDate[] = [];
  for (const form of dateForms()) {
    form.lastIndex = 0;
    for (let tries = 0; tries < MAX_PER_FORM; tries++) {
      const match = form.exec(text);
      if (!match) break;
      const [start, end] = [match.index, form.lastIndex];
      const parts: Parts = match.groups ?? {};
      const [before, after] = [text.slice(Math.max(0, start - 14), start), text.slice(end, end + 24)];
      const found = { parts, matched: match[0], before, after, isName };
      const meaning = standsAlone(found) && (parts.first ? eitherWay(found) : oneWay(found));
      const shape = parts.compact ? 'digits' : (parts.day ?? parts.first) ? 'day' : 'month';
      if (meaning) dates.push(withTime({ start, end, shape, ...meaning }, isName ? after : ''));
      // What was no date may overlap one that is.
      else form.lastIndex = start + 1;
    }
  }
  return withoutOverlaps(dates);
}

/** The earlier and longer one stays, but a month alone yields to a day: "May 2023-05-20". */
function withoutOverlaps(dates: WrittenDate[]): WrittenDate[] {
  const kept: WrittenDate[] = [];
  for (const date of dates.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const last = kept.at(-1);
    if (!last || date.start >= last.end) kept.push(date);
    else if ((last.shape === 'month' || (last.isDoubtful && !date.isDoubtful)) && date.shape !== 'month')
      kept[kept.length - 1] = date;
  }
  return kept;
}

/** False for a piece of something longer: a word, a version, an address, an invoice number. */
function standsAlone({ parts, before, after, isName }: Found): boolean {
  const { mark, year = '', name, compact } = parts;
  const isMonth = !parts.day && !parts.first;
  // What is left of a day that no calendar has.
  if (isMonth && name) return !/(?<!\d)[23]\d\.? ?$/.test(before);
  if (name !== undefined || (mark ?? compact) === undefined) return true;
  if (NUMBER_LABEL.test(before)) return false;
  // The digits of a hash or a UUID.
  if (compact && (/\d[a-f]{1,6}$/i.test(before) || /^\d*[a-f]{1,6}\d|^-\w{4}-\w{4}-/i.test(after)))
    return false;
  if (isMonth && (/\d[-/._]$/.test(before) || /^[-/._]\d|^[a-z]/i.test(after))) return false;
  const isJoined = mark !== undefined && before.endsWith(mark);
  const continues = mark !== undefined && after.startsWith(mark) && /^.\d/.test(after);
  const isInChain = continues || (isJoined && /\d.$/.test(before));
  if (isName) {
    // `tool-10.11.12` and `tool-2023.03` are how releases are named.
    if (year.length === 2 || isMonth) return !isInChain && !(mark === '.' && /\p{L}-?$/u.test(before));
    return mark !== '.' || !(isJoined && /\d.$/.test(before));
  }
  // A PDF may lose the space between a word and a date, but other letters make it a code.
  const mayTouchWord = year.length === 4 && !compact && !isMonth;
  const [head, tail] = mayTouchWord
    ? [before.replace(/[a-z]{3}$/, ' '), after.replace(/^[A-Z][a-z]/, ' ')]
    : [before, after];
  if (/[A-Za-z]$|\d\.$/.test(head) || /^[A-SU-Za-z]/.test(tail)) return false;
  if (/\w-$/.test(before) && /^-\w/.test(after)) return false;
  if (year.length === 2 && (/[$€£] ?$/.test(before) || /^ ?%/.test(after))) return false;
  return mark === ' ' || !(continues || (isJoined && /\w.$/.test(before)));
}

/** A date whose parts are plain from its form: it has a month's name, or starts with its year. */
function oneWay(found: Found): Meaning | undefined {
  const { name, era, year = '', month = '', day = '1' } = found.parts;
  const named = name === undefined ? undefined : monthIn(name, found);
  if (name !== undefined && !named) return undefined;
  const number = numberOf(year);
  const fullYear = era ? number + (ERAS[era] ?? 0) : number > 2400 && name ? number + BUDDHIST_ERA : number;
  const date = plausibleDay(
    era ? String(fullYear) : String(fullYear).padStart(year.length, '0'),
    named?.number ?? numberOf(month),
    numberOf(day),
  );
  const isDoubtful = named ? doubtsName(named, found) : doubtsNumbers(found);
  return date && isDoubtful !== 'no date' ? { readings: { only: date }, isDoubtful } : undefined;
}

/** In a file's name, the month may be glued to the word before it. */
function monthIn(word: string, { parts, isName }: Found): Month | undefined {
  const whole = monthNamed(word, parts.dot !== undefined);
  if (whole ?? !isName) return whole;
  for (let start = 1; start <= word.length - 3; start++) {
    const ending = word.slice(start);
    const month = ending.length >= 5 || /^\p{Lu}\p{Ll}/u.test(ending) ? monthNamed(ending) : undefined;
    if (month) return month;
  }
  return undefined;
}

function doubtsName(
  { form, standsAlone: isBaseForm }: Month,
  { parts, matched, after }: Found,
): boolean | 'no date' {
  const { name = '', day, year = '', mark = ' ' } = parts;
  const isRoman = /^[IVX]+$/.test(name);
  if (isRoman && (!day || year.length === 2 || !/^\d\d?[. ]/.test(matched))) return 'no date';
  // Of a month alone there is so little that "Pro 2019" and "set 2020" would pass.
  if (!day)
    return form === 'doubtful' || isBaseForm === false
      ? 'no date'
      : form === 'short' && !isEnglishOrGerman(name);
  if (year.length > 2) return form === 'doubtful' && !/^\d+([-./])\w+\1/.test(matched);
  if (form === 'doubtful') return true;
  // "These 3 may 20 times" and "1 SET 20" are no dates.
  return (
    mark === ' ' &&
    (!/^\p{Lu}/u.test(name) || /^ \p{Ll}/u.test(after) || !(form === 'full' || isEnglishOrGerman(name)))
  );
}

/** Their abbreviations are no words, as "set", "ago" and "gen" are. */
function isEnglishOrGerman(abbreviation: string): boolean {
  return /^(?:jan|feb|m[aä]?r|apr|ju[nl]|aug|sep|o[ck]t|nov|de[cz])/i.test(abbreviation);
}

function doubtsNumbers({ parts, isName }: Found): boolean | 'no date' {
  const { year = '', month = '', day, mark, compact, era } = parts;
  if ((mark ?? compact) === undefined) return !era && year.length < 4 && (day ? true : 'no date');
  // 2011-12 is as likely two years.
  if (!day) return (Number(year) + 1) % 100 === Number(month) ? 'no date' : !isName;
  if (!isName && (compact !== undefined || mark === ' ')) return true;
  return /^[. _]$/.test(mark ?? '') && (month.length < 2 || day.length < 2);
}

/** A date in numbers that ends with its year, so that day and month could be either way round. */
function eitherWay({ parts, isName }: Found): Meaning | undefined {
  const { year = '', first = '', second = '', mark, compact } = parts;
  const isShort = year.length === 2;
  if (isShort && (mark === ' ' || mark === '_')) return undefined;
  const readings = {
    dmy: plausibleDay(year, Number(second), Number(first)),
    mdy: plausibleDay(year, Number(first), Number(second)),
    ymd: isShort ? plausibleDay(first, Number(second), Number(year)) : undefined,
  };
  const isPadded = first.length === 2 && second.length === 2;
  const isDoubtful = isShort
    ? !mark?.includes('/') && (!isPadded || (mark !== '.' && !isName))
    : (mark === ' ' || compact !== undefined) && !(isName && isPadded);
  return (readings.dmy ?? readings.mdy ?? readings.ymd) ? { readings, isDoubtful } : undefined;
}

function plausibleDay(written: string, month: number, day: number): ClockTime | undefined {
  const latest = new Date().getFullYear() + YEARS_AHEAD;
  let year = Number(written);
  if (written.length === 2) year += year >= 70 && 2000 + year > latest ? 1900 : 2000;
  return year <= latest ? calendarDay(year, month, day) : undefined;
}

/** Cameras and screenshots put the time in a name. In a text, the day is all that a document states. */
function withTime(date: WrittenDate, after: string): WrittenDate {
  const time = date.shape === 'month' ? null : TIME.exec(after);
  if (!time) return date;
  const half = time[5]?.toLowerCase();
  const hour = half ? (Number(time[1]) % 12) + (half === 'p' ? 12 : 0) : Number(time[1]);
  const timed = (day?: ClockTime): ClockTime | undefined =>
    day && atTime(day, hour, Number(time[3]), Number(time[4]));
  const { only, dmy, mdy, ymd } = date.readings;
  if (!timed(only ?? dmy ?? mdy ?? ymd)?.includes('T')) return date;
  return {
    ...date,
    end: date.end + time[0].length,
    readings: { only: timed(only), dmy: timed(dmy), mdy: timed(mdy), ymd: timed(ymd) },
  };
}
