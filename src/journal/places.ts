import type { Database } from 'better-sqlite3';
import { fromNative, native } from '../text/bytes.ts';
import { type StoredPath, Table } from './table.ts';

/** A set of paths that outlasts the process. */
export class Places extends Table {
  constructor(
    db: Database,
    private readonly table: 'folders' | 'mounts',
  ) {
    super(db);
  }

  add(path: string): void {
    this.sql(`INSERT OR IGNORE INTO ${this.table} (path) VALUES (?)`).run(native(path));
  }

  remove(path: string): boolean {
    return this.sql(`DELETE FROM ${this.table} WHERE path = ?`).run(native(path)).changes > 0;
  }

  has(path: string): boolean {
    return this.sql(`SELECT 1 FROM ${this.table} WHERE path = ?`).get(native(path)) !== undefined;
  }

  all(): string[] {
    return this.sql<StoredPath>(`SELECT path FROM ${this.table}`).pluck().all().map(fromNative);
  }
}
