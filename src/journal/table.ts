import type { Database, Statement } from 'better-sqlite3';

/** Queries on one part of the journal. Each statement is compiled once, when it is first used. */
export abstract class Table {
  private readonly statements = new Map<string, Statement>();

  constructor(protected readonly db: Database) {}

  protected sql<Row = unknown>(text: string): Statement<unknown[], Row> {
    let statement = this.statements.get(text);
    if (!statement) this.statements.set(text, (statement = this.db.prepare(text)));
    return statement as Statement<unknown[], Row>;
  }
}

export type StoredPath = string | Buffer;
