import type { KeptSource } from '../disk/operation.ts';
import { native } from '../text/bytes.ts';
import type { ActionRecord } from './record.ts';
import { Table } from './table.ts';

/** With the record of the action that would have removed it. */
export interface KeptRow extends KeptSource {
  record: ActionRecord;
}

/** Sources that are kept under a hidden name, in case an unseen program writes on. */
export class Kept extends Table {
  add(row: KeptRow): void {
    this.sql('INSERT OR REPLACE INTO kept VALUES (?, ?, ?)').run(
      native(row.path),
      row.due,
      JSON.stringify(row),
    );
  }

  remove(path: string): void {
    this.sql('DELETE FROM kept WHERE path = ?').run(native(path));
  }

  isEmpty(): boolean {
    return this.sql('SELECT 1 FROM kept').get() === undefined;
  }

  all(): KeptRow[] {
    return this.sql<{ kept: string }>('SELECT kept FROM kept')
      .all()
      .map(({ kept }) => JSON.parse(kept) as KeptRow);
  }
}
