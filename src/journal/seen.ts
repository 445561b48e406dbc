import type { Version } from '../disk/stat.ts';
import { fromNative, native } from '../text/bytes.ts';
import { isWithin } from '../text/names.ts';
import { DAY } from '../text/units.ts';
import type { FileEvent } from './record.ts';
import { type StoredPath, Table } from './table.ts';

/** What is remembered of one version of a file while it stays in an inbox. */
export interface Memory {
  arrived: number;
  event: FileEvent;
  /** The keys of the rules that have fired for it, or for the file that it was made from. */
  fired: string[];
  sha256?: string | null;
  /** The key of the rule that put it here and ended the search. */
  placedBy?: string;
  /** The record under which it is filed. */
  filedAs?: number;
  /** Undo put it here. */
  restored?: boolean;
  dismissed?: boolean;
  /** Since when it has been seen as it is, where that is later than its arrival. */
  since?: number;
  /** The keys of the rules that are on record as unknown for it. */
  unknown?: string[];
  /** Facts that were costly to read. */
  facts?: Record<string, unknown>;
}

export interface SeenFile {
  id: number;
  path: string;
  version: Version;
  gone: boolean;
  memory: Memory;
}

interface Row extends Version {
  id: number;
  path: StoredPath;
  gone: number | null;
  memory: string;
}

export class Seen extends Table {
  /** Whatever was last seen at this path or with this inode, latest first. */
  near(path: string, ino: number): SeenFile[] {
    return this.sql<Row>('SELECT * FROM seen WHERE path = ? OR ino = ? ORDER BY id DESC')
      .all(native(path), ino)
      .map(revive);
  }

  /** Those that are restored or dismissed. */
  leftAlone(): SeenFile[] {
    return this.sql<Row>(
      `SELECT * FROM seen WHERE gone IS NULL AND (memory ->> 'restored' OR memory ->> 'dismissed')`,
    )
      .all()
      .map(revive);
  }

  /** Whether undo has put a file into this folder, at this time or later. */
  hasRestoredIn(folder: string, since: number): boolean {
    const query = `SELECT 1 FROM seen WHERE path > ? AND path < ? AND memory ->> 'restored' AND memory ->> 'arrived' >= ?`;
    // "0" follows "/".
    return this.sql(query).get(native(`${folder}/`), native(`${folder}0`), since) !== undefined;
  }

  pathsIn(inbox: string): string[] {
    const paths = this.sql<StoredPath>('SELECT path FROM seen WHERE gone IS NULL')
      .pluck()
      .all()
      .map(fromNative);
    return paths.filter((path) => isWithin(inbox, path));
  }

  isEmpty(): boolean {
    return this.sql('SELECT 1 FROM seen').get() === undefined;
  }

  /** Another file that was seen at this path may yet turn up under a new name. */
  put(path: string, version: Version, memory: Memory, now: number): void {
    const { ino, size, mtime, ctime } = version;
    this.sql('DELETE FROM seen WHERE path = ? AND +ino = ?').run(native(path), ino);
    this.markGone(path, now);
    const hasFired = Number(memory.fired.length > 0 || memory.restored === true || memory.dismissed === true);
    const insert = this.sql('INSERT INTO seen VALUES (NULL, ?, ?, ?, ?, ?, ?, NULL, ?)');
    insert.run(native(path), ino, size, mtime, ctime, hasFired, JSON.stringify(memory));
  }

  remove(id: number): void {
    this.sql('DELETE FROM seen WHERE id = ?').run(id);
  }

  /** For a file that intray itself took away: if it is brought back, it is a new arrival. */
  removeAt(path: string, ino: number): void {
    this.sql('DELETE FROM seen WHERE path = ? AND (gone IS NULL OR +ino = ?)').run(native(path), ino);
  }

  markGone(path: string, now: number): void {
    this.sql('UPDATE seen SET gone = ? WHERE path = ? AND gone IS NULL').run(now, native(path));
  }

  /** A file that is still in its inbox is never forgotten, and one that fired not while it may come back. */
  forgetGone(firedBefore: number, now: number): void {
    this.sql('DELETE FROM seen WHERE gone < iif(fired, ?, ?)').run(firedBefore, now - DAY);
  }
}

function revive({ id, path, ino, size, mtime, ctime, gone, memory }: Row): SeenFile {
  const version = { ino, size, mtime, ctime };
  return { id, path: fromNative(path), version, gone: gone !== null, memory: JSON.parse(memory) as Memory };
}
