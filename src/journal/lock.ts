import { accessSync, constants, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { codeOf, messageOf, Refusal } from '../text/errors.ts';

/**
 * Makes this process the one writer of a state folder, until it calls the result or dies. An open SQLite
 * transaction is the portable way to hold a lock that the kernel drops with its process.
 */
export function lockState(state: string): () => void {
  let db: Database.Database | undefined;
  try {
    mkdirSync(state, { recursive: true, mode: 0o700 });
    // SQLite would not say why it cannot write.
    accessSync(state, constants.W_OK);
    const lock = (db = new Database(join(state, 'lock'), { timeout: 0 }));
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    return () => void lock.close();
  } catch (error) {
    db?.close();
    if (codeOf(error) !== 'SQLITE_BUSY')
      throw new Refusal(`cannot use the state folder ${state}: ${messageOf(error)}`);
    throw new Refusal(
      `another instance of intray holds the state folder ${state}. "intray status" shows it, and "intray scan" asks it for a pass now.`,
      3,
    );
  }
}
