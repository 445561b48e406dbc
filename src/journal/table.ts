import type { Database, Statement } from './sqlite.ts';

/** Queries on one part of the journal. Each statement is compiled once, when it is first used. */
export abstract class Table {
  private readonly statements = new Map<string, Statement<unknown>>();

  constructor(protected readonly db: Database) {}

  protected sql<Row = unknown>(text: string): Statement<Row> {
    let statement = this.statements.get(text);
    if (!statement) this.statements.set(text, (statement = this.prepare(text)));
    return statement as Statement<Row>;
  }

  /** For one that is used once, or may be iterated twice at a time. */
  protected prepare<Row = unknown>(text: string): Statement<Row> {
    return this.db.prepare(text) as unknown as Statement<Row>;
  }
}

export type StoredPath = string | Uint8Array;
