import { accessSync, constants, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, Refusal } from '../text/errors.ts';
import { connect, type Database, troubleOf } from './sqlite.ts';

/**
 * Makes this process the one writer of a state folder, until it calls the result or dies. An open SQLite
 * transaction is the portable way to hold a lock that the kernel drops with its process.
 */
export function lockState(state: string): () => void {
  let db: Database | undefined;
  try {
    mkdirSync(state, { recursive: true, mode: 0o700 });
    // SQLite would not say why it cannot write.
    accessSync(state, constants.W_OK);
    const lock = (db = connect(join(state, 'lock'), { timeout: 0 }));
    // No statement is prepared, since the lock would last until that is collected.
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    return () => lock.close();
  } catch (error) {
    db?.close();
    if (troubleOf(error) !== 'busy')
      throw new Refusal(`cannot use the state folder ${state}: ${messageOf(error)}`);
    throw new Refusal(
      `another instance of intray holds the state folder ${state}. "intray status" shows it, and "intray scan" asks it for a pass now.`,
      3,
    );
  }
}
