import { join } from 'node:path';
import { checkIntegrity, checkpoint, openDatabase } from './database.ts';
import { Filed } from './filed.ts';
import { Kept } from './kept.ts';
import { Leaders } from './leaders.ts';
import { lockState } from './lock.ts';
import { Intents, Jobs } from './pending.ts';
import { Folders, Mounts } from './places.ts';
import { Records } from './records.ts';
import { Seen } from './seen.ts';
import { Settings } from './settings.ts';
import type { Database } from './sqlite.ts';
import { Tallies } from './tallies.ts';

export class Journal {
  readonly records: Records;
  readonly intents: Intents;
  readonly jobs: Jobs;
  readonly seen: Seen;
  readonly filed: Filed;
  readonly tallies: Tallies;
  readonly folders: Folders;
  readonly mounts: Mounts;
  readonly kept: Kept;
  readonly leaders: Leaders;
  readonly settings: Settings;

  private constructor(
    private readonly db: Database,
    private readonly unlock?: () => void,
  ) {
    this.records = new Records(db);
    this.intents = new Intents(db);
    this.jobs = new Jobs(db);
    this.seen = new Seen(db);
    this.filed = new Filed(db);
    this.tallies = new Tallies(db);
    this.folders = new Folders(db);
    this.mounts = new Mounts(db);
    this.kept = new Kept(db);
    this.leaders = new Leaders(db);
    this.settings = new Settings(db);
  }

  /** Takes the state folder's lock. */
  static forWriting(state: string): Journal {
    const unlock = lockState(state);
    try {
      return new Journal(openDatabase(join(state, 'journal.db'), false), unlock);
    } catch (error) {
      unlock();
      throw error;
    }
  }

  /** Works beside a running daemon. */
  static forReading(state: string): Journal {
    return new Journal(openDatabase(join(state, 'journal.db'), true));
  }

  get isReadOnly(): boolean {
    return this.unlock === undefined;
  }

  /** Every write goes through here, and is on the disk when this returns. Read-only, it does nothing. */
  commit(write: () => void): void {
    if (!this.isReadOnly) this.db.transaction(write).immediate();
  }

  /** Drops the history from before a time. What is filed, and what has fired, stays. */
  forgetBefore(time: number, now: number): void {
    this.commit(() => {
      this.records.forgetBefore(time);
      this.leaders.forgetUnrecorded();
      this.seen.forgetGone(Math.min(time, now - GONE_FILES_MS), now);
    });
  }

  checkIntegrity(): void {
    checkIntegrity(this.db);
  }

  close(): void {
    if (!this.isReadOnly) checkpoint(this.db);
    this.db.close();
    this.unlock?.();
  }
}

// However short the history, an inbox on a disk that was away this long repeats nothing when it returns.
const GONE_FILES_MS = 365 * 24 * 60 * 60 * 1000;
