import type { Mount } from '../disk/mounts.ts';
import { fromNative, native } from '../text/bytes.ts';
import { type StoredPath, Table } from './table.ts';

/** The folders that intray made. */
export class Folders extends Table {
  add(path: string): void {
    this.sql('INSERT OR IGNORE INTO folders VALUES (?)').run(native(path));
  }

  remove(path: string): void {
    this.sql('DELETE FROM folders WHERE path = ?').run(native(path));
  }

  has(path: string): boolean {
    return this.sql('SELECT 1 FROM folders WHERE path = ?').get(native(path)) !== undefined;
  }
}

/** The mounts that intray has seen under an inbox or a destination. */
export class Mounts extends Table {
  /** Those that would add to what is known. A known file system is never replaced, only forgotten. */
  news(seen: Mount[]): Mount[] {
    const known = new Map(this.all().map(({ point, identity }) => [point, identity]));
    return seen.filter(
      ({ point, identity }) => point !== '/' && (!known.has(point) || (identity && !known.get(point))),
    );
  }

  add({ point, identity }: Mount): void {
    this.sql(
      'INSERT INTO mounts VALUES (?, ?) ON CONFLICT DO UPDATE SET identity = coalesce(identity, excluded.identity)',
    ).run(native(point), identity);
  }

  remove(point: string): void {
    this.sql('DELETE FROM mounts WHERE path = ?').run(native(point));
  }

  all(): Mount[] {
    return this.sql<{ path: StoredPath; identity: string | null }>('SELECT * FROM mounts')
      .all()
      .map(({ path, identity }) => ({ point: fromNative(path), identity }));
  }
}
