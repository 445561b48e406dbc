import type * as Sqlite from '@photostructure/sqlite';
import { messageOf } from '../text/errors.ts';
import { loadNow } from '../text/package.ts';

// The package is node:sqlite for every Node from 20 on. Its binaries come inside it, so nothing is compiled.

export type Database = Sqlite.EnhancedDatabaseSync<Sqlite.DatabaseSyncInstance>;

export type Value = string | number | Uint8Array | null;
type Values = Value[] | [Record<string, Value>];

export interface Statement<Row> {
  run: (...values: Values) => { changes: number; lastInsertRowid: number };
  get: (...values: Values) => Row | undefined;
  all: (...values: Values) => Row[];
  iterate: (...values: Values) => IterableIterator<Row>;
  /** Gives the first column alone, or all as an array. */
  pluck: () => this;
  raw: () => this;
}

/** `timeout` is how long to wait for another connection's lock. */
export function connect(path: string, { readOnly = false, timeout = 5000 } = {}): Database {
  const { DatabaseSync, enhance } = loadNow('@photostructure/sqlite') as typeof Sqlite;
  return enhance(new DatabaseSync(path, { readOnly, timeout, allowUnknownNamedParameters: true }));
}

/** Only some of its errors carry SQLite's code, but all have SQLite's words. */
export function troubleOf(error: unknown): 'busy' | 'damaged' | undefined {
  if (messageOf(error).includes('database is locked')) return 'busy';
  return /not a database|malformed/.test(messageOf(error)) ? 'damaged' : undefined;
}
