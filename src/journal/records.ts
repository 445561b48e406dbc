import { fromNative, native } from '../text/bytes.ts';
import { localIso } from '../text/time.ts';
import type { ActionRecord, Detail, Remarks, StoredRecord } from './record.ts';
import { BLOCK, mentions, plain, SearchIndex } from './search.ts';
import type { Database, Value } from './sqlite.ts';
import { type StoredPath, Table } from './table.ts';

export interface RecordFilter {
  /** Part of a path, or the start of a hash. The rest of each chain that it finds comes too. */
  text?: string;
  /** Whether the text may also be part of a folder's or a rule's name. */
  isWide?: boolean;
  since?: number;
  status?: string;
  rule?: string;
  inbox?: string;
  run?: number;
  /** Only those that have a remark, or are not the first of their chain. */
  isNotable?: true;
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

const CLAUSES = {
  since: 'time >= @since',
  status: 'status = @status',
  rule: 'rule = @rule',
  inbox: 'inbox = @inbox',
  run: 'run = @run',
  isNotable: '(remarks IS NOT NULL OR id != chain)',
  after: 'id > @after',
  before: 'id < @before',
};

// What is done beside a rule's steps, and so is not among the files that it is counted for.
const ASIDE = /^(it is replaced|it is retried|its retries are spent)/;

export class Records extends Table {
  readonly index: SearchIndex;

  constructor(db: Database) {
    super(db);
    this.index = new SearchIndex(db);
    db.function('mentions', { deterministic: true, varargs: true }, mentions);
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

  /** A file counts as undone, on the day of its filing, once the first of a rule's steps on it is. */
  markUndone(id: number): void {
    this.sql(`UPDATE records SET status = 'undone' WHERE id = ?`).run(id);
    const first = this.sql<Row>(
      `SELECT * FROM records this WHERE id = ? AND NOT EXISTS (SELECT 1 FROM records
         WHERE chain = this.chain AND rule = this.rule AND status = 'done'
         -- The files of a bundle are one step, and need not be looked through for each other.
         AND id < (SELECT min(id) FROM records WHERE chain = this.chain AND action = this.action AND target IS this.target)
         AND action NOT IN ('undo', 'run', 'webhook', 'notify') AND this.source IN (source, target))`,
    ).get(id);
    if (!first || ASIDE.test(revive(first).record.reason ?? '')) return;
    this.sql(
      `INSERT INTO tallies VALUES (?, ?, ?, 0, 0, 0, 1) ON CONFLICT DO UPDATE SET undone = undone + 1`,
    ).run(localIso(first.time).slice(0, 10), first.inbox, first.rule ?? '');
  }

  joinChains(from: number, into: number): void {
    this.sql(`DELETE FROM search WHERE block IN (SELECT id / ${BLOCK} FROM records WHERE chain = ?)`).run(
      from,
    );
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
    // A run is known by the id of its first record.
    const after = filter.run === undefined ? filter.after : Math.max(filter.after ?? 0, filter.run - 1);
    const values = {
      ...filter,
      after,
      text: plain(filter.text ?? ''),
      isWide: Number(filter.isWide ?? 0),
      limit,
    };
    const given = Object.entries(CLAUSES).filter(
      ([key]) => values[key as keyof typeof CLAUSES] !== undefined,
    );
    const where = ['1', ...given.map(([, clause]) => clause)].join(' AND ');
    // Between two ids, nothing else is read but the chains that reach in, so a search can be made in short slices.
    const near = after === undefined ? '' : `AND chain IN (SELECT chain FROM records WHERE ${where})`;
    const mentioned = `AND chain IN (SELECT chain FROM records WHERE mentions(@text, @isWide, source, target, sha256, rule) ${near})`;
    const matching = `SELECT * FROM records WHERE ${where} ${filter.text === undefined ? '' : mentioned}`;
    const query =
      limit === undefined ? matching : `SELECT * FROM (${matching} ORDER BY id DESC LIMIT @limit)`;
    for (const row of this.prepare<Row>(`${query} ORDER BY id`).iterate(
      values as unknown as Record<string, Value>,
    ))
      yield revive(row);
  }

  /** Removes whole chains only. The newest record stays, so that no id is ever used twice. */
  forgetBefore(time: number): number {
    const kept =
      this.sql<number>('SELECT id FROM records WHERE time >= ? ORDER BY id').pluck().get(time) ??
      this.lastId();
    const { changes } = this.sql(
      `DELETE FROM records WHERE id < @kept AND NOT EXISTS
         (SELECT 1 FROM records later WHERE later.chain = records.chain AND later.id >= @kept)`,
    ).run({ kept });
    if (changes > 0) this.sql(`DELETE FROM search WHERE block * ${BLOCK} < ?`).run(kept);
    return changes;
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
