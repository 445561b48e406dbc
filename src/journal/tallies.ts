import { Table } from './table.ts';

export interface Counts {
  files: number;
  bytes: number;
  failures: number;
  /** Of those files, the ones that undo has taken back since. */
  undone: number;
}

export interface Tally extends Counts {
  /** In local time, as 2026-01-05. */
  day: string;
  inbox: string;
  rule: string;
}

/** How often each rule fired on each day. Kept apart from the records, so that it is quick and outlives them. */
export class Tallies extends Table {
  add(tally: Omit<Tally, 'undone'>): void {
    this.sql(
      `INSERT INTO tallies VALUES (@day, @inbox, @rule, @files, @bytes, @failures, 0) ON CONFLICT
       DO UPDATE SET files = files + @files, bytes = bytes + @bytes, failures = failures + @failures`,
    ).run(tally);
  }

  since(day: string): Tally[] {
    return this.sql<Tally>('SELECT * FROM tallies WHERE day >= ? ORDER BY day').all(day);
  }

  /** `day` is the last on which the rule was at work. */
  byRule(): Tally[] {
    return this.sql<Tally>(
      `SELECT max(day) AS day, inbox, rule, sum(files) AS files, sum(bytes) AS bytes, sum(failures) AS failures,
       sum(undone) AS undone FROM tallies GROUP BY inbox, rule`,
    ).all();
  }
}
