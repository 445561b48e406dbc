import type { Database } from 'better-sqlite3';
import { fromNative, native } from '../text/bytes.ts';
import { fold } from '../text/names.ts';
import type { ActionRecord, Detail, Remarks, StoredRecord } from './record.ts';
import { type StoredPath, Table } from './table.ts';

export interface RecordFilter {
  /** Part of a path, or the start of a hash. The rest of each chain that it finds comes too. */
  text?: string;
  since?: number;
  status?: string;
  rule?: string;
  inbox?: string;
  run?: number;
  /** Ids, both exclusive. */
  after?: number;
  before?: number;
}

interface Row extends Pick<
  ActionRecord,
  'inbox' | 'rule' | 'event' | 'action' | 'size' | 'sha256' | 'status'
> {
  id: number;
  time: number;
  run: number;
  chain: number;
  source: StoredPath;
  target: StoredPath | null;
  remarks: string | null;
  detail: string | null;
}

const CLAUSES: Record<keyof RecordFilter, string> = {
  text: `chain IN (SELECT chain FROM records WHERE mentions(@text, source, target, sha256))`,
  since: 'time >= @since',
  status: 'status = @status',
  rule: 'rule = @rule',
  inbox: 'inbox = @inbox',
  run: 'id >= @run AND run = @run',
  after: 'id > @after',
  before: 'id < @before',
};

// Between two ids, nothing else is read but the chains that reach in, so a search can be made in short slices.
const CLAUSES_IN_RANGE: typeof CLAUSES = {
  ...CLAUSES,
  text: `chain IN (SELECT chain FROM records WHERE mentions(@text, source, target, sha256)
    AND chain IN (SELECT chain FROM records WHERE id > @after AND id < @before))`,
  // Given two lower bounds, SQLite may start from the wrong one.
  run: 'run = @run',
};

export class Records extends Table {
  constructor(db: Database) {
    super(db);
    db.function('mentions', { deterministic: true }, mentions);
  }

  lastId(): number {
    return this.sql<number | null>('SELECT max(id) FROM records').pluck().get() ?? 0;
  }

  add(record: ActionRecord, time: number, run: number, chain: number, detail: Detail | undefined): void {
    const { error, reason, warning, undoes } = record;
    const remarks =
      (error ?? reason ?? warning ?? undoes) ? JSON.stringify({ error, reason, warning, undoes }) : null;
    this.sql('INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)').run(
      record.id,
      time,
      run,
      chain,
      record.inbox,
      record.rule,
      record.event,
      record.action,
      native(record.from),
      record.to && native(record.to),
      record.size,
      record.sha256,
      record.status,
      remarks,
      detail ? JSON.stringify(detail) : null,
    );
  }

  markUndone(id: number): void {
    this.sql(`UPDATE records SET status = 'undone' WHERE id = ?`).run(id);
  }

  joinChains(from: number, into: number): void {
    this.sql('UPDATE records SET chain = ? WHERE chain = ?').run(into, from);
  }

  get(id: number): StoredRecord | undefined {
    const row = this.sql<Row>('SELECT * FROM records WHERE id = ?').get(id);
    return row && revive(row);
  }

  chain(chain: number): StoredRecord[] {
    return this.sql<Row>('SELECT * FROM records WHERE chain = ? ORDER BY id').all(chain).map(revive);
  }

  /** The latest chain that began with the file at this path. */
  latestChainFrom(path: string): number | undefined {
    return this.sql<number>('SELECT chain FROM records WHERE source = ? ORDER BY id DESC')
      .pluck()
      .get(native(path));
  }

  /** The latest run or burst in which a rule did anything. */
  lastRun(): number | undefined {
    const query = `SELECT run FROM records WHERE status IN ('done', 'undone') AND action != 'undo' ORDER BY id DESC`;
    return this.sql<number>(query).pluck().get();
  }

  /** Oldest first. With a limit, the latest ones. */
  *find(filter: RecordFilter, limit?: number): Generator<StoredRecord> {
    const keys = (Object.keys(CLAUSES) as (keyof RecordFilter)[]).filter((key) => filter[key] !== undefined);
    const isRange = keys.includes('after') && keys.includes('before');
    const clauses = isRange ? CLAUSES_IN_RANGE : CLAUSES;
    const matching = `SELECT * FROM records WHERE ${['1', ...keys.map((key) => clauses[key])].join(' AND ')}`;
    const query =
      limit === undefined ? matching : `SELECT * FROM (${matching} ORDER BY id DESC LIMIT @limit)`;
    const values = { ...filter, text: fold(filter.text ?? ''), limit };
    for (const row of this.db.prepare<unknown[], Row>(`${query} ORDER BY id`).iterate(values))
      yield revive(row);
  }

  /** Removes whole chains only. The newest record stays, so that no id is ever used twice. */
  forgetBefore(time: number): number {
    const firstKept = this.sql<number>('SELECT id FROM records WHERE time >= ? ORDER BY id')
      .pluck()
      .get(time);
    return this.sql(
      `DELETE FROM records WHERE id < @kept AND NOT EXISTS
         (SELECT 1 FROM records later WHERE later.chain = records.chain AND later.id >= @kept)`,
    ).run({ kept: firstKept ?? this.lastId() }).changes;
  }
}

function revive(row: Row): StoredRecord {
  const { id, inbox, rule, event, action, size, sha256, status, run, chain } = row;
  const [from, to] = [fromNative(row.source), row.target === null ? null : fromNative(row.target)];
  const remarks = JSON.parse(row.remarks ?? '{}') as Remarks;
  const time = new Date(row.time).toISOString();
  const record = { id, time, inbox, rule, event, action, from, to, size, sha256, status, ...remarks };
  return { record, run, chain, detail: JSON.parse(row.detail ?? '{}') as Detail };
}

function mentions(
  text: string,
  source: StoredPath,
  target: StoredPath | null,
  sha256: string | null,
): number {
  // A few hex digits are far more often part of a name than of a hash.
  if (text.length >= 8 && sha256?.startsWith(text)) return 1;
  const part = (path: string): string => (text.includes('/') ? path : path.slice(path.lastIndexOf('/') + 1));
  return Number(
    [source, target].some((path) => path !== null && fold(part(fromNative(path))).includes(text)),
  );
}
