import { dirname } from 'node:path';
import { type Inbox, inboxOf } from '../../config/config.ts';
import { locate } from '../../disk/mount-table.ts';
import type { Done, HashedFile, Stamp } from '../../disk/operation.ts';
import type { ActionRecord, Detail } from '../../journal/record.ts';
import type { Memory } from '../../journal/seen.ts';
import type { Job, Member } from '../job.ts';
import type { Draft, Transaction } from './transaction.ts';
import type { Result } from '../work.ts';

/** Writes what became of single files: their records, where they are filed, and what is remembered of them. */
export class FileRecords {
  constructor(
    private readonly transaction: Transaction,
    private readonly inboxes: readonly Inbox[],
  ) {}

  /**
   * For one source of an operation that is done. The member is brought up to date, and what was made of it is
   * given as another.
   */
  done(
    job: Job,
    member: Member,
    index: number,
    { operation, intent }: Result,
    outcome: Done,
    draft: Draft,
    given?: Detail,
  ): Member | undefined {
    const { store } = this.transaction;
    const source = operation.sources[index] ?? member.file;
    const { result } = outcome;
    const left = outcome.left[index] ?? null;
    const { filedAs } = member.memory;
    const kept = outcome.kept?.find(({ item }) => item.path === source.path);

    const detail: Detail = { ...given };
    if (operation.recipe && result && result.sha256 !== source.sha256)
      detail.made = result.sha256 ?? undefined;
    if (left && result) detail.kept = true;
    if ((intent?.staged && !left) || operation.mode !== undefined) detail.stamp = stampOf(source);
    if (!left && filedAs !== undefined) detail.filedAs = filedAs;
    if (intent?.staged?.names) detail.names = intent.staged.names;
    // What was moved is on record as it was found after the move.
    if (result && !operation.recipe)
      draft.source = { path: source.path, stat: result.stat, sha256: result.sha256 };
    draft.to = result?.path ?? draft.to;
    const warnings = [
      job.warning,
      draft.warning,
      // Of a bundle's files, only those that stayed have anything to be warned of.
      (left ?? outcome.left.every((other) => !other)) && outcome.warning,
      result && intent?.staged?.refused && this.refusal(result.path, intent.staged.refused),
      kept && `writers cannot be seen, so the source is kept for now as ${kept.path}`,
    ];
    draft.warning = warnings.filter(Boolean).join('; ') || undefined;
    job.warning = undefined;
    const record = this.write(job, draft, Object.keys(detail).length > 0 ? detail : undefined);
    const { id } = record;

    if (kept) store?.kept.add({ ...kept, home: member.origin, record });
    if (intent && id !== null && member === job.leader) job.last = id;
    if (left) this.remember((member.file = left), member.memory);
    else this.forget(source, filedAs);
    member.isGone = !left;
    // A program has rewritten a filed file, and `verify` should expect what it made.
    if (left && left.sha256 !== source.sha256 && filedAs !== undefined && left.stat.kind === 'file')
      this.file(filedAs, left);
    if (!result || index > 0 || operation.to === 'trash') return undefined;

    const isFiled = id !== null && result.stat.kind !== 'link' && operation.recipe?.kind !== 'checksum';
    if (isFiled) for (const file of outcome.members ?? [result]) this.file(id, file);
    const inbox = inboxOf(this.inboxes, result.path);
    const memory = this.inherit(
      job,
      member,
      inbox,
      operation.recipe?.kind === 'unpack',
      isFiled ? id : undefined,
    );
    if (inbox)
      for (const file of inbox.folders === 'descend' ? (outcome.members ?? [result]) : [result])
        this.remember(file, memory);
    return { file: result, origin: member.origin, memory, ending: member.ending, original: member.original };
  }

  write(job: Job, draft: Draft, detail?: Detail): ActionRecord {
    const record = this.transaction.write(draft, job.chain, detail);
    job.chain ??= record.id ?? undefined;
    return record;
  }

  /** For a move that is no step of a rule: out of a newcomer's way, or to and from the `failed` folder. */
  movedAway(source: HashedFile, outcome: Done, record: ActionRecord): void {
    this.forget(source, undefined);
    for (const kept of outcome.kept ?? []) this.transaction.store?.kept.add({ ...kept, record });
  }

  remember({ path, stat, sha256 }: HashedFile, memory: Memory): void {
    const { store, now } = this.transaction;
    if (inboxOf(this.inboxes, path)) store?.seen.put(path, stat, { ...memory, sha256 }, now);
  }

  /** What a file system can never keep is said once. */
  private refusal(path: string, refused: string[]): string | undefined {
    const { store } = this.transaction;
    const keyOf = (what: string): string =>
      `not kept at ${locate(dirname(path)).mount?.point ?? ''}: ${what}`;
    const news = refused.filter((what) => store?.settings.get(keyOf(what)) === undefined);
    for (const what of news) store?.settings.set(keyOf(what), 1);
    return news.length > 0
      ? `the destination did not keep ${news.join(', ')}. That is said once for each disk`
      : undefined;
  }

  /** What a result knows of its past. The rules that made it never fire for it, which ends every loop. */
  private inherit(
    job: Job,
    { memory }: Member,
    inbox: Inbox | undefined,
    isUnpacked: boolean,
    filedAs?: number,
  ): Memory {
    const isNew = inbox?.path !== job.root || isUnpacked;
    const [event, arrived] = isNew
      ? (['created', this.transaction.now] as const)
      : [memory.event, memory.arrived];
    return { arrived, event, fired: memory.fired, placedBy: isUnpacked ? undefined : job.endedBy, filedAs };
  }

  private forget({ path, stat }: HashedFile, filedAs: number | undefined): void {
    const { store } = this.transaction;
    store?.seen.removeAt(path, stat.ino);
    if (filedAs !== undefined) store?.filed.removeRecord(filedAs, stat.kind === 'file' ? path : undefined);
  }

  private file(record: number, { path, stat, sha256 }: HashedFile): void {
    if (sha256) this.transaction.store?.filed.add(record, { path, size: stat.size, sha256 });
  }
}

export function stampOf({ stat: { mode, mtime, uid, gid } }: HashedFile): Stamp {
  return { mode, mtime, uid, gid };
}

export function draftFor(job: Job, action: string, member: Member, to?: string | null): Draft {
  const [rule] = job.rules;
  const isFirst = job.done.length === 0 || action === 'trash';
  const example = (rule?.values.like as { file?: string } | undefined)?.file;
  const reason =
    member.original && isFirst
      ? `the same bytes are at ${member.original.path}`
      : example && `like ${example}`;
  const { inbox, event } = job;
  return {
    inbox,
    rule: rule?.name ?? null,
    event,
    action,
    source: member.file,
    to,
    status: 'done',
    reason,
    warning: undefined,
  };
}
