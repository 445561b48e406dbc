import type { HashedFile } from '../../disk/operation.ts';
import type { Journal } from '../../journal/journal.ts';
import type { ActionRecord, Detail, Remarks, Status } from '../../journal/record.ts';
import type { Tally } from '../../journal/tallies.ts';
import { localIso } from '../../text/time.ts';

export interface Draft extends Remarks, Pick<ActionRecord, 'inbox' | 'rule' | 'event' | 'action'> {
  source: Pick<HashedFile, 'path' | 'sha256'> & { stat: { size: number } };
  to?: string | null;
  status: Status;
}

/** The records of one commit. In a dry run they are only gathered, and what would be done is `planned`. */
export class Transaction {
  readonly records: ActionRecord[] = [];
  /** For the writes that a dry run leaves out. */
  readonly store: Journal | undefined;
  private readonly tallies = new Map<string, Omit<Tally, 'undone'>>();
  private readonly time: string;
  private lastId: number;

  constructor(
    journal: Journal,
    readonly now: number,
    /** The id of the first record of this run or burst, once there is one. */
    public run: number | undefined,
  ) {
    this.store = journal.isReadOnly ? undefined : journal;
    this.time = new Date(now).toISOString();
    this.lastId = this.store?.records.lastId() ?? 0;
  }

  /** Without a chain, it begins one. */
  write(draft: Draft, chain?: number, detail?: Detail): ActionRecord {
    const record = toRecord(draft, this.store ? ++this.lastId : null, this.time);
    if (!this.store && draft.status === 'done') record.status = 'planned';
    const { id } = record;
    if (id !== null) this.store?.records.add(record, this.now, (this.run ??= id), chain ?? id, detail);
    this.records.push(record);
    return record;
  }

  count(inbox: string, rule: string, what: 'files' | 'failures', bytes = 0): void {
    const key = `${inbox}\0${rule}`;
    const tally = this.tallies.get(key) ?? {
      day: localIso(this.now).slice(0, 10),
      inbox,
      rule,
      files: 0,
      bytes: 0,
      failures: 0,
    };
    tally[what]++;
    tally.bytes += bytes;
    this.tallies.set(key, tally);
  }

  close(): void {
    for (const tally of this.tallies.values()) this.store?.tallies.add(tally);
  }
}

export function toRecord(draft: Draft, id: number | null, time: string): ActionRecord {
  const { inbox, rule, event, action, source, to = null, status, error, reason, warning, undoes } = draft;
  const { path: from, sha256 } = source;
  const record: ActionRecord = {
    id,
    time,
    inbox,
    rule,
    event,
    action,
    from,
    to,
    size: source.stat.size,
    sha256,
    status,
  };
  if (error ?? reason ?? warning ?? undoes)
    Object.assign(record, JSON.parse(JSON.stringify({ error, reason, warning, undoes })));
  return record;
}
