import { native } from '../text/bytes.ts';
import { Table } from './table.ts';

/** The first record of each file that an inbox with `together` has filed, by its stem, for sidecars that come late. */
export class Leaders extends Table {
  add(stem: string, record: number): void {
    this.sql('INSERT OR IGNORE INTO leaders VALUES (?, ?)').run(native(stem), record);
  }

  recordsOf(stem: string): number[] {
    return this.sql<number>('SELECT record FROM leaders WHERE stem = ?').pluck().all(native(stem));
  }

  forgetUnrecorded(): void {
    this.sql('DELETE FROM leaders WHERE record < (SELECT min(id) FROM records)').run();
  }
}
