import { type Kind, labelKinds } from './pairing.ts';
import type { WrittenDate } from './written.ts';

/** The higher, the more surely a date is the document's own. */
const RANK = {
  never: 0,
  due: 1,
  month: 2,
  span: 3,
  related: 4,
  titledMonth: 5,
  inSentence: 6,
  digits: 6,
  unlabelled: 7,
  other: 7,
  labelledMonth: 8,
  title: 9,
  date: 10,
  issue: 11,
} as const;

const LINE_REACH = 120;
// A month alone dates a document only in a heading near its top.
const TOP = 1000;
const LONGEST_HEADING = 60;
const INTRODUCTION = /(?:vom|dated?|of|du|del|van|от|dnia|dat[ao]|datum)[: ]+$/i;
const CLOCK = /(?<![\d:])[012]?\d ?: ?[0-5]\d(?!\d)/;
// "Bremen, ", "Köln, den ", "Fait à Lyon, le ", at the start of a line or a column.
const PLACE =
  /(?:^|\s\s)(?:(?:Fait )?[àÀ] |V |En )?\p{Lu}[\p{L}.-]+(?: [\p{L}./-]+){0,2}(?:, ?(?:\p{Ll}{1,4}\.? )?| (?:den|le|dne|dnia) )$/u;

export interface RankedDate extends WrittenDate {
  /** 0 for a real date that cannot be the document's. */
  rank: number;
}

/** Leaves out what only looks like a date. */
export function rankDates(text: string, dates: readonly WrittenDate[], isName: boolean): RankedDate[] {
  const kinds = labelKinds(text, dates);
  return dates.flatMap((date, index) => {
    const rank = isName ? rankInName(date, kinds[index]) : rankInText(date, kinds[index], text);
    return rank === undefined ? [] : [{ ...date, rank }];
  });
}

/** Whoever named a file meant its date, even after "Birthday"; and "Invoice" there is no label. */
function rankInName({ shape, isDoubtful }: WrittenDate, kind?: Kind): number | undefined {
  if (kind === 'issue' || kind === 'date' || kind === 'other')
    return shape === 'month' ? RANK.titledMonth : RANK.date;
  if (isDoubtful) return undefined;
  if (kind === 'due' || kind === 'never') return RANK.due;
  return RANK[shape === 'day' ? 'unlabelled' : shape];
}

function rankInText(date: WrittenDate, kind: Kind | undefined, text: string): number | undefined {
  const { start, end, shape, isDoubtful } = date;
  const before =
    text
      .slice(Math.max(0, start - LINE_REACH), start)
      .split('\n')
      .at(-1) ?? '';
  const after = text.slice(end, end + LINE_REACH).split('\n')[0] ?? '';
  if (kind === 'never') return isDoubtful ? undefined : RANK.never;
  if (shape === 'month') {
    if (kind === 'issue' || kind === 'date') return RANK.labelledMonth;
    if (kind) return kind === 'title' ? RANK.titledMonth : Math.min(RANK[kind], RANK.month);
    const isHeading =
      (before + after).trim().length <= LONGEST_HEADING && !/^[.,] |(?:^|\p{L}{3})[.!?]\s*$/u.test(after);
    return isHeading && start < TOP && !isDoubtful ? RANK.month : undefined;
  }
  const isPlaced = PLACE.test(before) && !/^,? \p{Ll}{3}/u.test(after);
  if (isDoubtful && !['issue', 'date', 'other', 'due'].includes(kind ?? '')) {
    // After "Invoice" or "Order", a run of digits is its number. A till prints the time beside its date.
    const isStamped = CLOCK.test(`${before.slice(-24)} ${after.slice(0, 16)}`);
    const isAlone = !(before + after).trim() && /^\d\d(?:-| \p{L}{3})/u.test(text.slice(start, end));
    const isIntroduced = kind !== undefined && INTRODUCTION.test(before);
    if (shape === 'digits' || !(isStamped || isAlone || isPlaced || isIntroduced)) return undefined;
  }
  // Right after a title it may be a number, as Polish invoices have them: "Faktura 12/03/2023".
  if (kind) return kind === 'title' && INTRODUCTION.test(before) ? RANK.date : RANK[kind];
  if (isPlaced) return RANK.date;
  return /(?:\p{L}+,? ){3}$/u.test(before) && /(?<!\p{L})\p{Ll}+ $/u.test(before)
    ? RANK.inSentence
    : RANK.unlabelled;
}
