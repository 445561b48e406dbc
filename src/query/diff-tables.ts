import { type Observer, reasonOf } from './observer.ts';
import { BETWEEN_CELLS, readTable, type Row, type Table } from './table.ts';

type Side = 'only_left' | 'only_right';

export type TableDifference =
  { status: Side; column: string } | { status: Side; line: number; row: Record<string, string> };

export interface TableComparison {
  isSame: boolean;
  /** Columns, then rows. */
  differences: Iterable<TableDifference>;
  /** Whether the lines above the headers differ. They are no part of a table. */
  preamblesDiffer: boolean;
}

/** Two tables, whatever the order of their rows and columns. Gives nothing, after a warning, if one cannot be read. */
export function compareTables(
  paths: [left: string, right: string],
  hasHeader: boolean,
  observer: Observer,
): TableComparison | undefined {
  const [left, right] = paths.map((path) => {
    try {
      observer.progress(() => `reading ${path}`);
      return readTable(path, hasHeader);
    } catch (error) {
      observer.warn(path, reasonOf(error));
      return undefined;
    }
  });
  if (!left || !right) return undefined;

  // Rows go by the columns that both have, or one new column would make every row differ.
  const shared = [...left.columns.keys()].filter((key) => right.columns.has(key));
  const [leftKeys, rightKeys] = [keysOf(left, shared), keysOf(right, shared)];
  const sides = [
    { status: 'only_left', table: left, other: right, rows: unmatched(left.rows, leftKeys, rightKeys) },
    { status: 'only_right', table: right, other: left, rows: unmatched(right.rows, rightKeys, leftKeys) },
  ] as const;

  function* differences(): Generator<TableDifference> {
    for (const { status, table, other } of sides) {
      for (const [key, { name }] of table.columns)
        if (!other.columns.has(key)) yield { status, column: name };
    }
    for (const { status, table, rows } of sides) {
      for (const row of rows) yield { status, line: row.line, row: named(row, table) };
    }
  }
  return {
    isSame: differences().next().done === true,
    differences: differences(),
    preamblesDiffer: left.preamble.join('\n') !== right.preamble.join('\n'),
  };
}

function keysOf({ columns, rows }: Table, shared: string[]): string[] {
  const indexes = shared.map((key) => columns.get(key)?.index ?? -1);
  return rows.map((row) => {
    const cells = row.cells.split(BETWEEN_CELLS);
    const key = indexes.map((index) => cells[index] ?? '').join(BETWEEN_CELLS);
    // Most are equal, and then one copy is enough.
    return key === row.cells ? row.cells : key;
  });
}

/** A row that is there three times, against twice, is left over once. */
function unmatched(rows: Row[], keys: string[], otherKeys: string[]): Row[] {
  const partners = new Map<string, number>();
  for (const key of otherKeys) partners.set(key, (partners.get(key) ?? 0) + 1);
  return rows.filter((_, index) => {
    const key = keys[index] ?? '';
    const count = partners.get(key) ?? 0;
    if (count > 0) partners.set(key, count - 1);
    return count === 0;
  });
}

function named(row: Row, { columns }: Table): Record<string, string> {
  const cells = row.cells.split(BETWEEN_CELLS);
  return Object.fromEntries(Array.from(columns.values(), ({ name, index }) => [name, cells[index] ?? '']));
}
