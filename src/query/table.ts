import { fstatSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { readAt, withOpen } from '../disk/read.ts';
import { decode } from '../facts/formats/decode.ts';
import { dialect, label, layoutOf } from '../facts/formats/table.ts';
import { codeOf } from '../text/errors.ts';
import { fold } from '../text/names.ts';
import { formatSize } from '../text/units.ts';

export interface Table {
  /** By a key that is equal for the same column in another table. */
  columns: Map<string, { name: string; index: number }>;
  rows: Row[];
  /** Titles and notes above the header. */
  preamble: string[];
}

export interface Row {
  line: number;
  /** Joined by `BETWEEN_CELLS`, because an array for each row takes several times the memory. */
  cells: string;
}

export const BETWEEN_CELLS = '\0';

const MOST_BYTES = 100e6;
const NOTHING_TO_SEE = /^[\s\p{Cc}\u200b]*$/u;

/** All of a CSV or TSV. Without a header, its columns go by their position. Throws if it is no table. */
export function readTable(path: string, hasHeader: boolean): Table {
  const text = textOf(path);
  const { body, delimiter, rows: first, header } = layoutOf(text);
  const rows = rowsOf(body, delimiter, body.length < text.length ? 1 : 0);
  const above = rows.splice(0, hasHeader && header ? first.indexOf(header) + 1 : 0);
  const names = above.pop()?.cells.split(BETWEEN_CELLS).map(label) ?? [];
  const preamble = above.map(({ cells }) => cells.replaceAll(BETWEEN_CELLS, ' ').trim());
  return { columns: columnsOf(names, rows, hasHeader), rows, preamble };
}

function textOf(path: string): string {
  const bytes = withOpen(path, (fd) => {
    const { size } = fstatSync(fd);
    if (size <= MOST_BYTES) return readAt(fd, 0, size);
    throw new Error(`it is larger than ${formatSize(MOST_BYTES)}, the most that is compared as a table`);
  });
  const text = decode(bytes);
  // Some exports end in padding, or in the end-of-file mark of DOS.
  let end = text.length;
  while (end > 0 && '\0\x1a'.includes(text.charAt(end - 1))) end--;
  const trimmed = text.slice(0, end);
  if (trimmed.includes(BETWEEN_CELLS)) throw new Error('it is not text. Save it as CSV, or leave out --csv');
  // A difference that nobody can see in the listed rows would only puzzle.
  return trimmed
    .replace(/\r\n?/g, '\n')
    .replace(/[\u00a0\u202f]/g, ' ')
    .normalize('NFC');
}

function rowsOf(body: string, delimiter: string, linesAbove: number): Row[] {
  const rows: Row[] = [];
  let lastLine = linesAbove;
  const take = (record: string[], { lines }: { lines: number }): null => {
    lastLine = linesAbove + lines;
    const breaks = record.reduce((sum, cell) => sum + (cell.match(/\n/g)?.length ?? 0), 0);
    const cells = record.map((cell) => cell.replace(/[\u200b\ufeff]/g, '').trim()).join(BETWEEN_CELLS);
    if (!NOTHING_TO_SEE.test(cells)) rows.push({ line: lastLine - breaks, cells });
    return null;
  };
  try {
    parse(body, { ...dialect(delimiter), on_record: take });
  } catch (error) {
    if (!codeOf(error)?.includes('QUOTE')) throw error;
    throw new Error(
      `the table is damaged: a quote after line ${lastLine} is not closed where its cell ends`,
      {
        cause: error,
      },
    );
  }
  return rows;
}

function columnsOf(names: string[], rows: Row[], hasHeader: boolean): Table['columns'] {
  const isUsed = names.map(Boolean);
  for (const { cells } of rows) {
    cells.split(BETWEEN_CELLS).forEach((cell, index) => (isUsed[index] ||= cell !== ''));
  }
  const columns: Table['columns'] = new Map();
  for (const [index, used] of isUsed.entries()) {
    // A separator at the end of every line makes a column with nothing in it.
    if (!used) continue;
    const written = hasHeader ? (names[index] ?? '') || '(no name)' : String(index + 1);
    let name = written;
    for (let number = 2; columns.has(fold(name)); number++) name = `${written} (${number})`;
    columns.set(fold(name), { name, index });
  }
  return columns;
}
