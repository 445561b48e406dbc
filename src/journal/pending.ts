import { native } from '../text/bytes.ts';
import { Table } from './table.ts';

/** Batches of work whose outcome is not on record yet. What they hold is the engine's business. */
export class Intents extends Table {
  add(work: unknown): number {
    return this.sql('INSERT INTO intents (work) VALUES (?)').run(JSON.stringify(work)).lastInsertRowid;
  }

  update(id: number, work: unknown): void {
    this.sql('UPDATE intents SET work = ? WHERE id = ?').run(JSON.stringify(work), id);
  }

  remove(id: number): void {
    this.sql('DELETE FROM intents WHERE id = ?').run(id);
  }

  ids(): number[] {
    return this.sql<number>('SELECT id FROM intents ORDER BY id DESC').pluck().all();
  }

  get(id: number): unknown {
    return JSON.parse(this.sql<string>('SELECT work FROM intents WHERE id = ?').pluck().get(id) ?? '[]');
  }
}

export interface SavedJob {
  id: number;
  /** Null once its retries are spent. */
  due: number | null;
  job: unknown;
}

type JobRow = SavedJob & { job: string };

/** Chains of actions that are under way or waiting for a retry. */
export class Jobs extends Table {
  save(id: number | undefined, path: string, due: number | null, job: unknown): number {
    const save = this.sql('INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?)');
    return save.run(id ?? null, native(path), due, JSON.stringify(job)).lastInsertRowid;
  }

  remove(id: number): void {
    this.sql('DELETE FROM jobs WHERE id = ?').run(id);
  }

  at(path: string): SavedJob | undefined {
    const row = this.sql<JobRow>('SELECT id, due, job FROM jobs WHERE path = ? ORDER BY id DESC').get(
      native(path),
    );
    return row && revive(row);
  }

  all(): SavedJob[] {
    return this.sql<JobRow>('SELECT id, due, job FROM jobs ORDER BY id').all().map(revive);
  }
}

function revive({ id, due, job }: JobRow): SavedJob {
  return { id, due, job: JSON.parse(job) };
}
