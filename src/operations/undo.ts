import { dirname } from 'node:path';
import { ACTIONS } from '../actions/index.ts';
import type { Failure, HashedFile, Outcome } from '../disk/operation.ts';
import type { Journal } from '../journal/journal.ts';
import type { ActionRecord, StoredRecord } from '../journal/record.ts';
import { Refusal } from '../text/errors.ts';
import { groupBy } from '../text/lists.ts';
import type { Engine } from '../engine/engine.ts';
import { numberAlike } from '../commit/number-alike.ts';
import { CHANGED } from '../commit/record/undo-records.ts';
import { BATCH_BYTES, BATCH_FILES, type Result, type Work } from '../commit/work.ts';

/** Each part that is given narrows it. Whatever it finds, the whole chain is undone. */
export interface UndoSelection {
  ids?: number[];
  last?: boolean;
  /** The run or burst that began with this record. */
  run?: number;
  since?: number;
  rule?: string;
}

const GONE = 'it is no longer there';

export interface UndoReport {
  records: ActionRecord[];
  /** The programs, webhooks and notifications of these chains, which stay done. */
  passedOver: ActionRecord[];
}

/** Reverses chains of actions, latest step first, through the same committer as any other work. */
export async function undo(engine: Engine, selection: UndoSelection): Promise<UndoReport> {
  const chains = [...selectChains(engine.journal, selection)].map((chain) =>
    engine.journal.records.chain(chain),
  );
  const undoing = new Undoing(engine, chains);
  const done = chains.flat().filter(({ record }) => record.status === 'done' && record.action !== 'undo');
  const places = new Map(chains.flatMap(placesInOrder));
  const placeOf = ({ record: { id } }: StoredRecord): number => places.get(id) ?? id;
  const reversible = done
    .filter(({ record }) => actionOf(record)?.undo)
    .sort((a, b) => placeOf(b) - placeOf(a) || b.record.id - a.record.id);
  const records: ActionRecord[] = [];
  for (const batch of batches(reversible)) records.push(...(await undoing.reverse(batch)));
  return {
    records,
    passedOver: done.map(({ record }) => record).filter((record) => !actionOf(record)?.undo),
  };
}

class Undoing {
  /** What this undo has itself put at a path, or null where it has taken something away. */
  private readonly known = new Map<string, HashedFile | null>();
  /** For each chain, the files that came back under another name than they had. */
  private readonly renamed = new Map<string, string>();
  private readonly blocked = new Set<number>();
  /** How many records that are still done share each archive. */
  private readonly sharers = new Map<string, number>();

  constructor(
    private readonly engine: Engine,
    chains: StoredRecord[][],
  ) {
    for (const chain of chains) {
      const byId = new Map(chain.map((stored) => [stored.record.id, stored]));
      for (const stored of chain) {
        const { status, undoes, to } = stored.record;
        const earlier = byId.get(undoes ?? 0);
        if (earlier && status === 'done' && to) this.renamed.set(keyOf(earlier, earlier.record.from), to);
        if (status === 'done' && stored.detail.entry !== undefined) this.share(stored, 1);
      }
    }
  }

  async reverse(candidates: StoredRecord[]): Promise<ActionRecord[]> {
    const batch = candidates.filter(({ chain }) => !this.blocked.has(chain));
    const found = await this.identify(
      batch.flatMap((stored) =>
        stored.detail.kept ? [this.resultPath(stored), this.sourcePath(stored)] : [this.resultPath(stored)],
      ),
    );
    const busy = new Set(
      Array.from(this.engine.items.withJobs, ({ state }) => state.name === 'acting' && state.job.chain),
    );
    const works: Work[] = [];
    const refused: Result[] = [];
    for (const stored of batch) {
      const isBusy = busy.has(stored.chain) || this.engine.committer.holds(this.resultPath(stored));
      const planned = isBusy
        ? 'it is still being worked on; try again in a moment'
        : await this.plan(stored, found);
      if (typeof planned !== 'string') works.push(planned);
      else refused.push(refusal(stored, this.resultPath(stored), { status: 'skipped', reason: planned }));
    }
    if (refused.length > 0) await this.engine.recorder.record(refused);
    for (const result of refused) this.follow(result);
    // A set stays together, so one file that must stay keeps the others.
    const free = works.filter(
      ({ purpose }) => purpose.kind === 'undo' && !this.blocked.has(purpose.undoes.chain),
    );
    const undone = ({ purpose }: Work): StoredRecord | undefined =>
      purpose.kind === 'undo' ? purpose.undoes : undefined;
    const sets = [...groupBy(free.toReversed(), (work) => undone(work)?.chain).values()].filter(
      ([first]) => first && !undone(first)?.detail.isCompanion && undone(first)?.detail.entry === undefined,
    );
    await Promise.all(sets.map((set) => numberAlike(set, this.engine.services.disk)));
    const results = await this.engine.committer.commit(free);
    for (const result of results) this.follow(result);
    return [...refused, ...results].flatMap(({ records = [] }) => records);
  }

  /** Or why it cannot be undone. */
  private async plan(
    stored: StoredRecord,
    found: Map<string, HashedFile | Failure | undefined>,
  ): Promise<Work | string> {
    const { record, detail } = stored;
    const action = actionOf(record);
    if (typeof action?.undo !== 'function') return action?.undo?.lasting ?? '';
    const path = this.resultPath(stored);
    // What could not be read when it was moved aside is known by its place alone.
    const stat = record.sha256 === null ? await this.engine.services.disk('stat', path) : undefined;
    const result = stat ? { path, stat, sha256: null } : found.get(path);
    if (!result) return GONE;
    if ('status' in result) return result.message;
    if (result.sha256 !== (detail.made ?? record.sha256)) return CHANGED;

    const isShared = detail.entry !== undefined && this.share(stored, 0) > 1;
    const operation = action.undo({ from: record.from, sha256: record.sha256, result, detail, isShared });
    const source = detail.kept ? found.get(this.sourcePath(stored)) : undefined;
    const original = source && !('status' in source) && source.sha256 === record.sha256 ? source : undefined;
    const holdsBytes = detail.kept && !action.isDisposable && result.stat.kind !== 'link';
    if (holdsBytes && !original)
      return `${record.from} is gone or has changed, so this may be the only copy, and it stays`;
    if (holdsBytes) operation.original = original;
    return { operation, purpose: { kind: 'undo', undoes: stored, original } };
  }

  private follow({ purpose, operation, outcome }: Result): void {
    if (purpose.kind !== 'undo') return;
    const stored = purpose.undoes;
    if (outcome.status === 'skipped' && outcome.reason === GONE && stored.detail.isCompanion) return;
    // The steps before this one left the file as it no longer is.
    if (outcome.status !== 'done') return void this.blocked.add(stored.chain);
    if (stored.detail.entry !== undefined) this.share(stored, -1);
    this.known.set(operation.sources[0].path, outcome.left[0] ?? null);
    if (!outcome.result) return;
    this.known.set(outcome.result.path, outcome.result);
    this.renamed.set(keyOf(stored, stored.record.from), outcome.result.path);
  }

  private async identify(paths: string[]): Promise<Map<string, HashedFile | Failure | undefined>> {
    const unknown = [...new Set(paths)].filter((path) => !this.known.has(path));
    const items = await this.engine.services.disk('identify', unknown);
    const found = new Map(unknown.map((path, index) => [path, items[index]]));
    for (const path of paths) if (this.known.has(path)) found.set(path, this.known.get(path) ?? undefined);
    return found;
  }

  private resultPath(stored: StoredRecord): string {
    const path = stored.record.to ?? stored.record.from;
    return this.renamed.get(keyOf(stored, path)) ?? path;
  }

  private sourcePath(stored: StoredRecord): string {
    return this.renamed.get(keyOf(stored, stored.record.from)) ?? stored.record.from;
  }

  private share(stored: StoredRecord, change: number): number {
    const key = keyOf(stored, stored.record.to ?? '');
    const count = (this.sharers.get(key) ?? 0) + change;
    this.sharers.set(key, count);
    return count;
  }
}

function selectChains({ records }: Journal, { ids, last, run, since, rule }: UndoSelection): Set<number> {
  const named = ids?.map((id) => {
    const stored = records.get(id);
    if (!stored) throw new Refusal(`there is no record ${id}. "intray log" shows the ids.`);
    return stored.chain;
  });
  if (named && !last && [run, since, rule].every((part) => part === undefined)) return new Set(named);
  const chains = new Set<number>();
  for (const { chain, record } of records.find({
    run: last ? (records.lastRun() ?? -1) : run,
    since,
    rule,
    status: 'done',
  })) {
    if (record.action !== 'undo' && (named?.includes(chain) ?? true)) chains.add(chain);
  }
  return chains;
}

/** In a burst, a companion's record may come long after its leader's. It is undone in the leader's place. */
function placesInOrder(chain: StoredRecord[]): [id: number, place: number][] {
  let leader: StoredRecord['record'] | undefined;
  return chain.flatMap(({ record, detail }): [number, number][] => {
    if (record.status !== 'done') return [];
    if (!detail.isCompanion) leader = record;
    const follows = leader?.action === record.action && dirname(leader.from) === dirname(record.from);
    return leader && follows && detail.isCompanion ? [[record.id, leader.id]] : [];
  });
}

/**
 * Records that share a path depend on each other's outcome, so they never share a batch. Nor do two steps of a chain,
 * though the files of a set take one step together. So do those of an archive, but for the last, which removes it.
 */
function* batches(records: StoredRecord[]): Generator<StoredRecord[]> {
  let [batch, paths, steps, bytes] = [[] as StoredRecord[], new Set<string>(), new Map<number, string>(), 0];
  const sharesWithNext = (index: number): boolean => {
    const [own, next] = [records[index], records[index + 1]];
    if (own?.detail.entry === undefined || next?.detail.entry === undefined) return false;
    return own.chain === next.chain && own.record.to === next.record.to;
  };
  for (const [index, stored] of records.entries()) {
    const { action, from, to, size } = stored.record;
    const isInner = sharesWithNext(index - 1) && sharesWithNext(index);
    const step = steps.get(stored.chain);
    const isFull =
      batch.length >= BATCH_FILES * (step ? 2 : 1) || (bytes >= BATCH_BYTES && step === undefined);
    if (isFull || (step ?? action) !== action || paths.has(from) || (paths.has(to ?? from) && !isInner)) {
      yield batch;
      [batch, paths, steps, bytes] = [[], new Set(), new Map<number, string>(), 0];
    }
    batch.push(stored);
    bytes += size;
    paths.add(from).add(to ?? from);
    // The leader is the last of its set to be reached.
    steps.set(stored.chain, stored.detail.isCompanion || sharesWithNext(index) ? action : '');
  }
  if (batch.length > 0) yield batch;
}

function refusal(undoes: StoredRecord, path: string, outcome: Outcome): Result {
  return {
    operation: { sources: [{ path } as HashedFile], consumes: false },
    purpose: { kind: 'undo', undoes },
    outcome,
  };
}

function actionOf({ action }: ActionRecord): (typeof ACTIONS)[number] | undefined {
  return ACTIONS.find(({ key }) => key === action);
}

function keyOf({ chain }: StoredRecord, path: string): string {
  return `${chain} ${path}`;
}
