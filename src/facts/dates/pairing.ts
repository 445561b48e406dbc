import { type Label, type LabelKind, labelsIn } from './labels.ts';
import type { WrittenDate } from './written.ts';

// Which label belongs to which date: the one before it, or the heading of its column.

// Wide enough for a row of headings that is laid out with spaces, and the cells below it.
const REACH = 400;
const LONGEST_GAP = 80;
const MOST_STACKED_LINES = 8;
const SPAN = /^ ?(?:-|~|〜|to|bis|au|al|t\/m|до|по) ?$/i;
const NUMBER_WORD = /^(?:n[uú]m|номер|nummer|številka|číslo|sorsz)/i;

/** Beside those of the table: one end of a span, and the date of something that the table does not know. */
export type Kind = LabelKind | 'span' | 'other';
type Kinds = (Kind | undefined)[];

/** For each date, the kind of its label. */
export function labelKinds(text: string, dates: readonly WrittenDate[]): Kinds {
  const runs: { dates: WrittenDate[]; before: string; labels: Label[] }[] = [];
  for (const [index, date] of dates.entries()) {
    const before = text.slice(Math.max(dates[index - 1]?.end ?? 0, date.start - REACH), date.start);
    // One that ends the line of the last date stands behind that date.
    const labels = labelsIn(before).filter(
      ({ start, end }) => index === 0 || start > 0 || before[end] !== '\n',
    );
    // Dates with no label between them are the cells of a table, or the two ends of a span.
    const follows = index > 0 && labels.length === 0 && squeezed(before).length <= LONGEST_GAP;
    if (follows) runs.at(-1)?.dates.push(date);
    else runs.push({ dates: [date], before, labels });
  }
  const kinds = runs.flatMap(({ dates: run, before, labels }) => {
    const row = run.filter((date) => date.start - columnOf(text, date) <= (run[0]?.start ?? 0));
    const columns = run.map((date) => columnOf(text, date));
    const found = beside(before, labels, row.length) ?? above(before, labels, columns, row.length);
    return run.map((_, index) => found[index]);
  });
  return dates.map((date, index) => {
    const neighbours = [
      [dates[index - 1]?.end, date.start],
      [date.end, dates[index + 1]?.start],
    ];
    const isInSpan = neighbours.some(
      ([from, to]) => from !== undefined && to !== undefined && SPAN.test(text.slice(from, to)),
    );
    const kind = kinds[index] ?? behind(text.slice(date.end, date.end + 4));
    if (!isInSpan || (kind && kind !== 'title' && kind !== 'related')) return kind;
    return kinds[index - 1] === 'never' ? 'never' : 'span';
  });
}

/** The labels on the line of the dates. */
function beside(before: string, labels: Label[], count: number): Kinds | undefined {
  const lineStart = before.lastIndexOf('\n') + 1;
  const onLine = labels.filter(({ start }) => start >= lineStart);
  const headings = onLine.filter(({ isHeading }) => isHeading);
  if (count > 1 && headings.length >= count) return headings.slice(-count).map(({ kind }) => kind);
  // In "order 17 dated …", the date is the order's.
  const label =
    onLine.findLast(({ start, end }) => !/^dated$/i.test(before.slice(start, end))) ?? onLine.at(-1);
  if (!label || !reaches(label, before.slice(label.end))) return undefined;
  // A sentence that mentions an invoice, or data, is no label.
  const isInSentence = /(?:(?<!\p{L})\p{Ll}+ ){2}$/u.test(before.slice(lineStart, label.start));
  const isMention =
    isInSentence && ['date', 'title'].includes(label.kind) && !before.includes(':', label.end);
  if (isMention) return [];
  return [
    label.kind === 'date'
      ? plainKind(before.slice(lineStart, label.start), before.slice(label.end), onLine.at(-2))
      : label.kind,
  ];
}

/** A plain "Date" takes its sense from its neighbours: "Invoice no. 9 Date", but "Exam date" and "Date of accident". */
function plainKind(before: string, after: string, previous?: Label): Kind {
  if (previous?.kind === 'title' && /\d\W*$/.test(before)) return 'issue';
  const isQualified = /(?:^|\s\s)\p{L}+ $/u.test(before) || /^ \p{Ll}+(?: \p{L}+){0,3} ?:/u.test(after);
  return isQualified ? 'other' : 'date';
}

/** Between a label and its date there may be a number, a weekday and small words, but no sentence. */
function reaches({ isHeading }: Label, gap: string): boolean {
  if (squeezed(gap).length > LONGEST_GAP || /\p{L}{4}[.!?] /u.test(gap.replace(/\S*\d\S*/g, '0')))
    return false;
  const words = (gap.replace(/\S*\d\S*/g, '').match(/[\p{L}\p{M}]+/gu) ?? []).filter(
    (word) => !NUMBER_WORD.test(word),
  );
  const long = words.filter((word) => word.length > 5);
  // After another key, as in "Due: now  Sent: …", the date is that one's.
  if (/:.*\p{L}{3}.*:/u.test(gap) || (/\p{L}, *$/u.test(gap) && /\d.*\p{L}{4}/u.test(gap))) return false;
  return words.length <= 4 && long.length <= (isHeading ? 2 : 0);
}

/** The headings above the dates, side by side in a row or one below the other. */
function above(before: string, labels: Label[], allColumns: number[], inRow: number): Kinds {
  const [columns, count] = [allColumns.slice(0, inRow), allColumns.length];
  const lineOf = ({ start }: Label): { from: number; to: number } => ({
    from: before.lastIndexOf('\n', start) + 1,
    to: before.indexOf('\n', start),
  });
  const headings = labels.filter((label) => {
    const { from, to } = lineOf(label);
    const rest = before.slice(label.end, to);
    // "Due: on receipt" has its value, and a sentence heads nothing.
    const isSpent = /^\s*:[^:]*[^:\s]\s*$|\p{Ll}{4}[.!]\s*$|\d/u.test(rest);
    const isAlone = before.slice(from, to).replace(/[\s:]/g, '').length <= label.end - label.start;
    return to !== -1 && !isSpent && (label.isHeading || (isAlone && label.kind === 'never'));
  });
  const last = headings.at(-1);
  if (!last) return [];
  const { from, to } = lineOf(last);
  const linesBetween = before.slice(to).match(/\S[^\n]*\n/g)?.length ?? 0;
  const row = headings.filter(({ start }) => start >= from);
  if (row.length === 1 && columns.length === 1 && count > 1 && headings.length > 1)
    return linesBetween > MOST_STACKED_LINES ? [] : headings.slice(-count).map(({ kind }) => kind);
  const mayWrap = (last.kind === 'issue' || row.length > 1) && !/:\s*$/.test(before);
  if (linesBetween > (mayWrap ? 2 : 0)) return [];

  const line = before.slice(from, to);
  if (row.length === 1 && line.replace(/[\s:]/g, '').length > last.end - last.start) {
    // A bare "Date" among other headings tops a list of transactions, unless one of them names the document.
    const isTitled = labels.some(({ start, kind }) => start >= from && kind === 'title');
    const list = allColumns.map((column) =>
      Math.abs(column - (columns[0] ?? 0)) < 3 ? 'related' : undefined,
    );
    if (last.kind === 'date' && list.filter(Boolean).length > 1) return list;
    if (last.kind === 'date' && !isTitled) return [];
    // "Bremen, 3 May" is not in anyone's column.
    if (/\p{L}, *$/u.test(before)) return [];
  }
  if (row.length === columns.length) return row.map(({ kind }) => kind);
  const nearest = (column: number): Label | undefined =>
    row.toSorted((a, b) => Math.abs(a.start - from - column) - Math.abs(b.start - from - column))[0];
  return columns.map((column) => nearest(column)?.kind);
}

/** Japanese and Korean also put "issued" and "by" right after a date. */
function behind(after: string): LabelKind | undefined {
  const [label] = /^[\u3040-\ud7af]/.test(after) ? labelsIn(after) : [];
  return label?.start === 0 && label.isHeading ? label.kind : undefined;
}

function columnOf(text: string, { start }: WrittenDate): number {
  const line = text.slice(Math.max(0, start - REACH), start);
  return line.length - line.lastIndexOf('\n') - 1;
}

function squeezed(text: string): string {
  return text.replace(/([\s._-])\1+/g, '$1');
}
