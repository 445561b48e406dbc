import type { Digest } from '../disk/digest.ts';
import { fromNative, native, toBytes } from '../text/bytes.ts';
import { type StoredPath, Table } from './table.ts';

export interface FiledFile extends Digest {
  path: string;
}

export class Filed extends Table {
  add(record: number | null, { path, size, sha256 }: FiledFile): void {
    this.sql('INSERT INTO filed VALUES (NULL, ?, ?, ?, ?)').run(record, native(path), size, sha256);
  }

  removeRecord(record: number): void {
    this.sql('DELETE FROM filed WHERE record = ?').run(record);
  }

  /** Forgets what was filed in a folder, but for these paths. */
  removeBelow(folder: string, except: ReadonlySet<string>): void {
    const prefix = toBytes(folder.endsWith('/') ? folder : `${folder}/`);
    const rows = this.sql<{ id: number; path: StoredPath }>(
      'SELECT id, path FROM filed WHERE substr(CAST(path AS BLOB), 1, ?) = ?',
    ).all(prefix.length, prefix);
    for (const { id, path } of rows) {
      if (!except.has(fromNative(path))) this.sql('DELETE FROM filed WHERE id = ?').run(id);
    }
  }

  /** Hashes are random, so this index costs a page write for each file. Only `duplicate` needs it. */
  indexHashes(): void {
    this.db.exec('CREATE INDEX IF NOT EXISTS filed_sha256 ON filed (sha256)');
  }

  pathsWith(sha256: string): string[] {
    const query = 'SELECT path FROM filed WHERE sha256 = ? GROUP BY path ORDER BY min(id)';
    return this.sql<StoredPath>(query).pluck().all(sha256).map(fromNative);
  }

  count(): number {
    return this.sql<number>('SELECT count(DISTINCT path) FROM filed').pluck().get() ?? 0;
  }

  /** The latest entry for each path. */
  *all(): Generator<FiledFile> {
    const query = 'SELECT path, size, sha256, max(id) FROM filed GROUP BY path';
    for (const { path, size, sha256 } of this.sql<Digest & { path: StoredPath }>(query).iterate()) {
      yield { path: fromNative(path), size, sha256 };
    }
  }
}
