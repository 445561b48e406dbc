import { parse } from 'csv-parse/sync';
import type { Reading } from '../content.ts';
import { decode } from '../formats/decode.ts';
import { field } from '../formats/field.ts';
import { kindOf } from '../formats/kind.ts';
import type { OpenFile } from '../formats/open-file.ts';

type Row = string[];

interface Table {
  rows: Row[];
  /** How many cells most rows have, and how many rows have that many. */
  width: number;
  agreeing: number;
}

const HEAD_BYTES = 1024 * 1024;
const ROWS = 200;
// Commas also turn up in numbers and prose, so in a tie they lose.
const DELIMITERS = ['\t', ';', '|', ','];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*(?:\r\n?|\n)/i;
const VALUE = /^[-+($€£]{0,2} ?\d[\d\s.,:/'T-]*[%)$€£Z]?$/;

export async function readColumns(file: OpenFile): Promise<Reading<string[]>> {
  const { mime, isText } = await kindOf(file);
  const isNamedTable = mime === 'text/csv' || mime === 'text/tab-separated-values';
  // Excel saves "Unicode Text" as .txt, and many a site sends a TSV as .xls.
  if (!isNamedTable && !(isText && /^text\/plain$|ms-excel$/.test(mime))) return {};
  if (!isText) return { unknown: 'it is named as a table, but its bytes are not text' };

  const text = decode(file.bytes(0, HEAD_BYTES));
  const declared = SEPARATOR_LINE.exec(text);
  const body = text.slice(declared?.[0].length);
  const table = (declared?.[1] ? [declared[1]] : DELIMITERS)
    .map((delimiter) => tableOf(body, delimiter))
    .reduce((best, next) => (next.agreeing > best.agreeing ? next : best));
  const isRegular = table.agreeing >= 2 && table.agreeing >= 0.8 * table.rows.length;
  if (!isNamedTable && !isRegular) return {};
  const header = headerOf(table)?.filter(Boolean);
  if (header) return { value: header };
  return /[^\s,;|"]/.test(body) ? { unknown: 'the table is damaged (its header never ends)' } : {};
}

function tableOf(text: string, delimiter: string): Table {
  const records = parse(text, {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    to: ROWS,
    ltrim: delimiter !== '\t',
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
    skip_records_with_error: true,
  });
  const rows = records
    .map((record) => record.map((cell) => field(cell.replace(/[\u200b\ufeff]/g, '')) ?? ''))
    .filter((row) => row.some(Boolean));
  const [width, agreeing] = commonest(rows.map((row) => row.length).filter((length) => length > 1));
  return { rows, width, agreeing };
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
