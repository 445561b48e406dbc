import { randomUUID } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { messageOf, Refusal } from '../text/errors.ts';
import { APPLICATION_ID, MIGRATIONS } from './schema.ts';
import { connect, type Database, troubleOf } from './sqlite.ts';

// Checking reads every page. Damage in a larger journal is found when that page is used, or by `verify`.
const CHECK_UP_TO_BYTES = 32 * 1024 * 1024;

/** Opens a journal at the current version. Read-only, it changes nothing on disk, and a missing one is empty. */
export function openDatabase(path: string, readOnly: boolean, migrations = MIGRATIONS): Database {
  let db: Database | undefined;
  try {
    const isNew = !existsSync(path);
    db = readOnly && isNew ? connect(':memory:') : connect(path, { readOnly });
    const version = versionOf(db, path, migrations.length);
    if (!readOnly) {
      if (statSync(path).size <= CHECK_UP_TO_BYTES) checkIntegrity(db);
      db.pragma('journal_mode = WAL');
      // In WAL mode, anything less lets a power cut take back the last commits.
      db.pragma('synchronous = FULL');
    } else if (version < migrations.length && !isNew) {
      db = copyToMemory(db);
    }
    db.pragma('cache_size = -4096');
    migrate(db, version, migrations);
    return db;
  } catch (error) {
    db?.close();
    throw error instanceof Refusal ? error : unusable(path, error);
  }
}

export function checkIntegrity(db: Database): void {
  const verdict = String(db.pragma('quick_check(1)', { simple: true }));
  if (verdict !== 'ok') throw damaged(db.location() ?? '', verdict.split('\n').at(-1) ?? '');
}

/** Leaves all in the one file. Closing would, but a connection lasts until its statements have been collected. */
export function checkpoint(db: Database): void {
  try {
    db.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
  } catch {
    // The write-ahead log then stays, and is as safe.
  }
}

function versionOf(db: Database, path: string, known: number): number {
  const version = db.pragma('user_version', { simple: true }) as number;
  const isBlank = version === 0 && db.prepare('SELECT 1 FROM sqlite_schema').get() === undefined;
  if (!isBlank && db.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new Refusal(`${path} is not an intray journal. Move it away, or choose another "state" folder.`);
  }
  if (version > known) {
    throw new Refusal(
      `the journal ${path} was written by a newer intray (format ${version}; this one reads up to ${known}). Upgrade intray.`,
    );
  }
  return version;
}

function migrate(db: Database, from: number, migrations: readonly string[]): void {
  if (from === migrations.length) return;
  db.transaction(() => {
    for (const sql of migrations.slice(from)) db.exec(sql);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${migrations.length}`);
  })();
}

function copyToMemory(db: Database): Database {
  const place = `file:/${randomUUID()}?vfs=memdb`;
  const copy = connect(place);
  db.prepare('VACUUM INTO ?').run(place);
  db.close();
  return copy;
}

function unusable(path: string, error: unknown): Refusal {
  if (troubleOf(error) === 'damaged') return damaged(path, messageOf(error));
  return new Refusal(`cannot open the journal ${path}: ${messageOf(error)}`);
}

function damaged(path: string, cause: string): Refusal {
  return new Refusal(
    `the journal ${path} is damaged (${cause}). No file was touched. Restore it from a backup, or move it away to start a new one.`,
  );
}
