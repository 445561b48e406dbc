import { type Options, parse } from 'csv-parse/sync';
import { field } from './field.ts';

type Row = string[];

interface Table {
  delimiter: string;
  /** The first ones that are not blank. */
  rows: Row[];
  /** How many cells most rows have, and how many rows have that many. */
  width: number;
  agreeing: number;
}

export interface Layout extends Table {
  /** The text, less a first line that only names the delimiter. */
  body: string;
  /** One of `rows`. */
  header: Row | undefined;
}

/** As much of a table as it takes to tell its layout. */
export const HEAD_BYTES = 1024 * 1024;

const ROWS = 200;
// Commas also turn up in numbers and prose, so in a tie they lose.
const DELIMITERS = ['\t', ';', '|', ','];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*(?:\r\n?|\n)/i;
const VALUE = /^[-+($€£]{0,2} ?\d[\d\s.,:/'T-]*[%)$€£Z]?$/;

/** How the cells of a CSV or TSV are separated, and which row is its header. */
export function layoutOf(text: string): Layout {
  const declared = SEPARATOR_LINE.exec(text);
  const body = text.slice(declared?.[0].length);
  const table = (declared?.[1] ? [declared[1]] : DELIMITERS)
    .map((delimiter) => tableOf(body.slice(0, HEAD_BYTES), delimiter))
    .reduce((best, next) => (next.agreeing > best.agreeing ? next : best));
  return { ...table, body, header: headerOf(table) };
}

/** Lenient, as spreadsheets are. */
export function dialect(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    ltrim: delimiter !== '\t',
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
  };
}

/** A cell as one trimmed line, which is empty if there is nothing to see in it. */
export function label(cell: string): string {
  return field(cell.replace(/[\u200b\ufeff]/g, '')) ?? '';
}

function tableOf(text: string, delimiter: string): Table {
  const records = parse(text, { ...dialect(delimiter), to: ROWS, skip_records_with_error: true });
  const rows = records.map((record) => record.map(label)).filter((row) => row.some(Boolean));
  const [width, agreeing] = commonest(rows.map((row) => row.length).filter((length) => length > 1));
  return { delimiter, rows, width, agreeing };
}

/** Titles and notes above the header are narrower than the table, even where they are padded to its width. */
function headerOf({ rows, width }: Table): Row | undefined {
  const isSplit = (row: Row): boolean => row.length > 1;
  // One column, with a stray delimiter here and there.
  if (2 * rows.filter(isSplit).length <= rows.length - rows.findIndex(isSplit)) return rows[0];
  const [usual] = commonest(rows.filter((row) => row.length === width).map(reach));
  const index = rows.findIndex((row) => reach(row) >= usual && !isNote(row));
  const [above, first, second, third] = [-1, 0, 1, 2].map((offset) => rows[index + offset]);
  if (!first) return rows[0];
  // Merged cells that name groups of columns leave gaps in a row above the real header.
  if (hasGaps(first) && second && third && !hasGaps(second) && !hasValues(second) && hasValues(third))
    return second;
  // The header may lack a name for the last columns, so that the first row to reach them is data.
  const isShortHeader =
    above && reach(above) > Math.max(usual / 2, 1) && !hasValues(above) && hasValues(first);
  return isShortHeader ? above : first;
}

function reach(row: Row): number {
  return row.findLastIndex(Boolean) + 1;
}

/** A comment, or a label with its value: `Account:;1234`. */
function isNote([first = '', second = '']: Row): boolean {
  return /^# (?!of )/.test(first) || (first.endsWith(':') && !second.endsWith(':'));
}

function hasGaps(row: Row): boolean {
  return row.slice(1, reach(row)).includes('');
}

function hasValues(row: Row): boolean {
  return row.some((cell) => VALUE.test(cell));
}

/** The number that comes up most, the greatest in a tie, and how often it does. */
function commonest(numbers: number[]): [number, number] {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
}
