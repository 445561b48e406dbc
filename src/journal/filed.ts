import type { Digest } from '../disk/digest.ts';
import { fromNative, native, toBytes } from '../text/bytes.ts';
import { isWithin } from '../text/names.ts';
import { type StoredPath, Table } from './table.ts';

export interface FiledFile extends Digest {
  path: string;
}

export interface FolderListing {
  folder: string;
  files: FiledFile[];
  /** Files and folders that could not be read. What is known of them stands. */
  unread: string[];
  /** The latest entry when the listing began. Later ones are newer than the listing. */
  listedAt: number;
}

export class Filed extends Table {
  add(record: number | null, { path, size, sha256 }: FiledFile): void {
    this.sql('INSERT INTO filed VALUES (NULL, ?, ?, ?, ?)').run(record, native(path), size, sha256);
  }

  /** All that one record filed, or just one of its files. */
  removeRecord(record: number, path?: string): void {
    const only = path === undefined ? null : native(path);
    this.sql('DELETE FROM filed WHERE record = ? AND path = coalesce(?, path)').run(record, only);
  }

  /** For a path that has turned out to hold no copy of its own. */
  removeCopy(path: string, sha256: string): void {
    this.sql('DELETE FROM filed WHERE sha256 = ? AND path = ?').run(sha256, native(path));
  }

  lastId(): number {
    return this.sql<number | null>('SELECT max(id) FROM filed').pluck().get() ?? 0;
  }

  /** Makes what is known of a folder agree with a listing of it. */
  reindex({ folder, files, unread, listedAt }: FolderListing): void {
    const prefix = toBytes(folder.endsWith('/') ? folder : `${folder}/`);
    const rows = this.sql<{ id: number; path: StoredPath; sha256: string }>(
      'SELECT id, path, sha256 FROM filed WHERE substr(CAST(path AS BLOB), 1, ?) = ?',
    ).all(prefix.length, prefix);
    const listed = new Map(files.map((file) => [file.path, file.sha256]));
    const known = new Set<string>();
    for (const { id, path, sha256 } of rows) {
      const name = fromNative(path);
      const stands =
        id > listedAt || listed.get(name) === sha256 || unread.some((other) => isWithin(other, name));
      if (stands) known.add(name);
      else this.sql('DELETE FROM filed WHERE id = ?').run(id);
    }
    for (const file of files) if (!known.has(file.path)) this.add(null, file);
  }

  /** Hashes are random, so this index costs a page write for each file. Only `duplicate` needs it. */
  indexHashes(): void {
    this.db.exec('CREATE INDEX IF NOT EXISTS filed_sha256 ON filed (sha256)');
  }

  pathsWith(sha256: string): string[] {
    const query = 'SELECT path FROM filed WHERE sha256 = ? GROUP BY path ORDER BY min(id)';
    return this.sql<StoredPath>(query).pluck().all(sha256).map(fromNative);
  }

  /** The latest entry for each path. */
  *all(): Generator<FiledFile> {
    const query = 'SELECT path, size, sha256, max(id) FROM filed GROUP BY path';
    for (const { path, size, sha256 } of this.sql<Digest & { path: StoredPath }>(query).iterate()) {
      yield { path: fromNative(path), size, sha256 };
    }
  }
}
