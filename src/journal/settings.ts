import { Table } from './table.ts';

export class Settings extends Table {
  get(key: string): number | undefined {
    return this.sql<number>('SELECT value FROM settings WHERE key = ?').pluck().get(key);
  }

  set(key: string, value: number): void {
    this.sql('INSERT OR REPLACE INTO settings VALUES (?, ?)').run(key, value);
  }
}
