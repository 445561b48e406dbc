import { randomBytes } from 'node:crypto';
import { dirname } from 'node:path';
import { Limiters } from '../disk/limiter.ts';
import { laneOf } from '../disk/mount-table.ts';
import { failure, type Intent, type Operation, type Outcome } from '../disk/operation.ts';
import type { Choice } from '../disk/write/prepare.ts';
import { codedError, messageOf } from '../text/errors.ts';
import { within } from '../text/time.ts';
import { type CommitOptions, surroundingsOf, withParts } from './choices.ts';
import { decodeBatch, encodeBatch, type Open } from './stored.ts';
import { type Committer, jobsOf, type Result, type Work } from './work.ts';

interface Flight extends Open {
  work: Work;
  stages: boolean;
  /** Set as soon as it is given up. */
  verdict?: Outcome;
}

/** How often each piece of work was begun again, and whether a rename could not reach its destination. */
type Tries = Map<Work, { count: number; mustCopy?: boolean }>;

// Another program would have to take each chosen name in the instant before it is used.
const MOST_CLASHES = 50;
// Other work removes the folders that it leaves empty, even one that has just been chosen.
const MOST_VANISHED = 3;
// After this long, recovery takes a disk to hang, and goes on to the next batch.
const SETTLE_MS = 3000;

/** Does batches of work in the order of writes that docs/design.md sets out. */
export class DiskCommitter implements Committer {
  private readonly reserved = new Map<string, string | null>();
  private readonly choosing = new Limiters(1);
  /** Rows of the intents table: those at work now, those that were left open, and those that are being settled. */
  private readonly flying = new Set<number>();
  private readonly unsettled = new Map<number, { paths: Set<string>; jobs: Set<number | undefined> }>();
  private readonly settling = new Map<number, Promise<string[]>>();

  constructor(private readonly options: CommitOptions) {}

  holds(path: string): boolean {
    if (this.reserved.size === 0 && this.unsettled.size === 0) return false;
    for (let at = path; at.length > 1; at = dirname(at)) {
      if (this.reserved.has(at)) return true;
      for (const { paths } of this.unsettled.values()) if (paths.has(at)) return true;
    }
    return false;
  }

  holdsJob(id: number): boolean {
    return [...this.unsettled.values()].some(({ jobs }) => jobs.has(id));
  }

  async commit(works: Work[]): Promise<Result[]> {
    const results = new Map<Work, Result>();
    const tries: Tries = new Map();
    for (let pending = works; pending.length > 0; pending = pending.filter((work) => !results.has(work)))
      await this.round(pending, results, tries);
    return works.flatMap((work) => results.get(work) ?? []);
  }

  async recover(): Promise<string[]> {
    const { journal, once } = this.options;
    // Newest first: a file is displaced after the intent to replace it was written.
    const ids = journal.intents.ids().filter((id) => !this.flying.has(id));
    for (const id of ids)
      if (!this.unsettled.has(id)) this.leaveOpen(id, decodeBatch(journal.intents.get(id)));
    const reasons: string[] = [];
    for (const id of ids) {
      const settled = (
        this.settling.get(id) ?? this.settle(id).catch((error: unknown) => [messageOf(error)])
      ).finally(() => this.settling.delete(id));
      this.settling.set(id, settled);
      reasons.push(
        ...((await (once ? settled : within(SETTLE_MS, settled))) ?? ['its disk has not answered yet']),
      );
    }
    return [...new Set(reasons)];
  }

  private async settle(id: number): Promise<string[]> {
    const { journal, disk } = this.options;
    const batch = decodeBatch(journal.intents.get(id));
    const outcomes = await disk(
      'recover',
      batch.map(({ intent }) => intent),
      journal.mounts.all(),
    );
    await this.conclude(
      id,
      batch,
      batch.map(({ intent, purpose }, index) => ({
        operation: intent.operation,
        purpose,
        outcome: outcomes[index] ?? { status: 'again' },
        intent,
      })),
    );
    return outcomes.flatMap((outcome) => (outcome.status === 'open' ? [outcome.reason] : []));
  }

  private async round(works: Work[], results: Map<Work, Result>, tries: Tries): Promise<void> {
    const { journal } = this.options;
    const choices = await withParts(works, await this.choose(works), this.options.disk);
    const token = randomBytes(6).toString('hex');
    const flights: Flight[] = [];
    const ended = new Map<Work, Result>();
    works.forEach((work, index) => {
      const choice = choices[index] ?? { status: 'again' };
      if (choice.status === 'ready') flights.push(flightOf(work, choice, `${token}-${index}`, tries));
      else ended.set(work, resultOf(work, choice));
    });
    let id: number | undefined;
    try {
      if (flights.length > 0) {
        let row = 0;
        journal.commit(() => {
          row = journal.intents.add(encodeBatch(flights));
          const made = flights.flatMap(({ intent }) => (intent.trashInfo ? [] : (intent.missing ?? [])));
          for (const folder of new Set(made)) journal.folders.add(folder);
        });
        this.flying.add((id = row));
        const outcomes = await this.fly(flights, id);
        flights.forEach(({ work, intent }, index) =>
          ended.set(work, resultOf(work, judge(work, outcomes[index], tries), intent)),
        );
      }
      await this.conclude(id, flights, [...ended.values()]);
    } catch (error) {
      if (id !== undefined) this.leaveOpen(id, flights);
      throw error;
    } finally {
      if (id !== undefined) this.flying.delete(id);
      for (const { intent } of flights) for (const path of targetsOf(intent)) this.reserved.delete(path);
    }
    for (const [work, result] of ended) if (result.outcome.status !== 'again') results.set(work, result);
  }

  /** Commits the records, and drops the intents but for those that must stay open. */
  private async conclude(id: number | undefined, batch: Open[], results: Result[]): Promise<void> {
    const { journal, recorder } = this.options;
    const open = new Set(
      results.filter(({ outcome }) => outcome.status === 'open').map(({ intent }) => intent),
    );
    const rest = batch.filter(({ intent }) => open.has(intent));
    await recorder.record(results, () => {
      if (id !== undefined && rest.length > 0) journal.intents.update(id, encodeBatch(rest));
      else if (id !== undefined) journal.intents.remove(id);
    });
    if (id !== undefined && rest.length > 0) this.leaveOpen(id, rest);
    else if (id !== undefined) this.unsettled.delete(id);
  }

  private async fly(flights: Flight[], id: number): Promise<Outcome[]> {
    const { journal, disk } = this.options;
    const save = (): void => journal.commit(() => journal.intents.update(id, encodeBatch(flights)));
    const staging = flights.filter(({ stages }) => stages);
    if (staging.length > 0) {
      await this.stage(staging);
      // Recovery may trust a file under the final name only if it has the hash that is saved here.
      save();
    }
    const displacing = flights.filter(({ intent, verdict }) => intent.displaces && !verdict);
    if (displacing.length > 0) {
      await this.displace(displacing);
      save();
    }
    return disk(
      'carryOut',
      flights.map(({ intent }) => intent),
      flights.map(({ verdict }) => verdict),
    );
  }

  private async stage(flights: Flight[]): Promise<void> {
    const intents = flights.map(({ intent }) => intent);
    const staged = await this.options
      .disk('stage', intents)
      .catch((error: unknown) => intents.map(() => failure(error)));
    flights.forEach((flight, index) => {
      const result = staged[index];
      if (result && 'status' in result) flight.verdict = result;
      else flight.intent.staged = result;
    });
    // Only now is it known what an unpacked archive is called.
    const nameless = flights.filter(({ intent, verdict }) => !intent.target && !verdict);
    const choices = await this.choose(
      nameless.map(({ work, intent }) => ({ ...work, staged: intent.staged })),
    );
    nameless.forEach((flight, index) => {
      const choice = choices[index] ?? { status: 'again' };
      if (choice.status === 'ready')
        Object.assign(flight.intent, { target: choice.target, displaces: choice.displaces });
      else flight.verdict = choice;
    });
  }

  private async displace(flights: Flight[]): Promise<void> {
    const occupants = await this.options.disk(
      'identify',
      flights.map(({ intent }) => intent.target ?? ''),
    );
    const works = flights.flatMap((flight, index) => {
      const occupant = occupants[index];
      if (occupant && 'status' in occupant) flight.verdict = occupant;
      if (!occupant || 'status' in occupant) return [];
      // It may be the newcomer itself, seen through another mount.
      const { sources, patience } = flight.intent.operation;
      const operation: Operation = {
        sources: [occupant],
        to: 'trash',
        consumes: true,
        original: sources[0],
        patience,
      };
      return [
        { flight, work: { operation, purpose: { kind: 'displace', jobs: jobsOf(flight) } } satisfies Work },
      ];
    });
    const results = await this.commit(works.map(({ work }) => work));
    works.forEach(({ flight }, index) => {
      const outcome = results[index]?.outcome;
      if (outcome?.status === 'open') throw new Error(outcome.reason);
      if (outcome?.status === 'no original') flight.verdict = { status: 'changed' };
      if (outcome?.status === 'failed')
        flight.verdict = {
          ...outcome,
          message: `cannot put the file that it replaces into the trash: ${outcome.message}`,
        };
    });
  }

  /** Batches of one lane choose in turn. Two lanes may choose one name, and the later then chooses again. */
  private async choose(works: (Work & Pick<Intent, 'staged'>)[]): Promise<(Choice | Outcome)[]> {
    if (!works[0]) return [];
    return this.choosing.run(laneFor(works[0].operation), async () => {
      const around = surroundingsOf(works, this.options);
      for (const [path, sha256] of this.reserved) around.reserved.set(path, sha256);
      for (const { paths } of this.unsettled.values())
        for (const path of paths) around.reserved.set(path, null);
      const requests = works.map(({ operation, staged }) => ({ operation, staged }));
      const { choices, mounts } = await this.options.disk('prepare', requests, around);
      this.options.recorder.learnMounts(mounts);
      return choices.map((choice, index) => {
        // A name that interrupted work holds may not come free for a long time.
        if (choice.status === 'busy' && this.unsettled.size > 0)
          return failure(
            codedError('EUNSETTLED', 'interrupted work at its destination has to be settled first'),
          );
        if (choice.status !== 'ready') return choice;
        if (targetsOf(choice).some((path) => this.reserved.has(path))) return { status: 'again' };
        for (const path of targetsOf(choice)) this.reserved.set(path, null);
        if (choice.target)
          this.reserved.set(choice.target, works[index]?.operation.sources[0].sha256 ?? null);
        return choice;
      });
    });
  }

  private leaveOpen(id: number, batch: Open[]): void {
    const paths = batch.flatMap(({ intent }) => [
      ...intent.operation.sources.map(({ path }) => path),
      ...targetsOf(intent),
    ]);
    const jobs = batch.flatMap(jobsOf);
    const members = jobs.flatMap(({ companions }) => companions.map(({ file }) => file.path));
    this.unsettled.set(id, {
      paths: new Set([...paths, ...members]),
      jobs: new Set(jobs.map((job) => job.id)),
    });
  }
}

export function laneFor({ sources: [{ path }], to }: Operation): string {
  return laneOf(dirname(path), typeof to === 'object' ? to.folder : dirname(path));
}

function targetsOf({ target, companionTargets = [] }: Pick<Intent, 'target' | 'companionTargets'>): string[] {
  return target === undefined ? [] : [target, ...companionTargets];
}

function flightOf(work: Work, choice: Choice, token: string, tries: Tries): Flight {
  const { operation, purpose } = work;
  const { folder, missing, target, companionTargets, respells, displaces, trashInfo } = choice;
  const intent = {
    operation,
    token,
    folder,
    missing,
    target,
    companionTargets,
    respells,
    displaces,
    trashInfo,
  };
  const stages =
    operation.recipe !== undefined || choice.mustCopy === true || tries.get(work)?.mustCopy === true;
  return { work, purpose, intent, stages };
}

function resultOf({ operation, purpose }: Work, outcome: Outcome, intent?: Intent): Result {
  return { operation, purpose, outcome, intent, records: undefined };
}

function judge(work: Work, outcome: Outcome | undefined, tries: Tries): Outcome {
  const { count = 0, mustCopy } = tries.get(work) ?? {};
  const hasVanished = outcome?.status === 'failed' && outcome.code === 'ENOENT' && count < MOST_VANISHED;
  if (outcome && outcome.status !== 'again' && !hasVanished) return outcome;
  const acrossDevices = outcome?.status === 'again' ? outcome.acrossDevices : undefined;
  tries.set(work, { count: count + 1, mustCopy: mustCopy ?? acrossDevices });
  return count < MOST_CLASHES
    ? { status: 'again' }
    : failure(new Error('every name that was chosen for it turned out to be taken'));
}
