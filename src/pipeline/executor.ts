import { randomBytes } from 'node:crypto';
import { dirname } from 'node:path';
import { failure, type Intent, type Outcome, type Staged } from '../disk/operation.ts';
import type { Choice } from '../disk/prepare.ts';
import { codedError, messageOf } from '../text/errors.ts';
import type { Desk } from './desk.ts';
import { Lane } from './lane.ts';
import { fromStored, type Open, toStored } from './stored.ts';
import type { Executor, Result, Work } from './work.ts';

interface Flight extends Open {
  work: Work;
  stages: boolean;
  /** Set as soon as it is given up. */
  verdict?: Outcome;
}

// Another program would have to take each chosen name in the instant before it is used.
const MOST_CLASHES = 50;

/** Does batches of work in the order of writes that docs/design.md sets out. */
export class DiskExecutor implements Executor {
  private readonly reserved = new Set<string>();
  private readonly choosing = new Lane(1);
  private readonly recovering = new Lane(1);
  /** Rows of the intents table: those at work now, and the paths of those that were left open. */
  private readonly flying = new Set<number>();
  private readonly unsettled = new Map<number, Set<string>>();

  constructor(private readonly desk: Desk) {}

  holds(path: string): boolean {
    if (this.reserved.size === 0 && this.unsettled.size === 0) return false;
    for (let at = path; at.length > 1; at = dirname(at)) {
      if (this.reserved.has(at)) return true;
      for (const paths of this.unsettled.values()) if (paths.has(at)) return true;
    }
    return false;
  }

  async execute(works: Work[]): Promise<Result[]> {
    const results = new Map<Work, Result>();
    const clashes = new Map<Work, number>();
    for (let pending = works; pending.length > 0; pending = pending.filter((work) => !results.has(work))) {
      await this.round(pending, results, clashes);
    }
    return works.flatMap((work) => results.get(work) ?? []);
  }

  recover(): Promise<string[]> {
    return this.recovering.run(async () => {
      const reasons = new Set<string>();
      // Newest first: a file is displaced after the intent to replace it was written.
      for (const id of this.desk.journal.intents.ids().filter((open) => !this.flying.has(open))) {
        for (const reason of await this.settle(id).catch((error: unknown) => [messageOf(error)]))
          reasons.add(reason);
      }
      return [...reasons];
    });
  }

  private async settle(id: number): Promise<string[]> {
    const { journal, services, ledger } = this.desk;
    const batch = (journal.intents.get(id) as Open[]).map(fromStored);
    this.leaveOpen(id, batch);
    const outcomes = await services.disk(
      'recover',
      batch.map(({ intent }) => intent),
      journal.mounts.all(),
    );
    const open = batch.filter((_, index) => typeof outcomes[index] === 'string');
    const results = batch.flatMap(({ intent, purpose }, index) => {
      const outcome = outcomes[index] ?? '';
      return typeof outcome === 'string'
        ? []
        : resultOf({ operation: intent.operation, purpose }, outcome, intent);
    });
    await ledger.conclude(results, () =>
      open.length > 0 ? journal.intents.update(id, open.map(toStored)) : journal.intents.remove(id),
    );
    if (open.length > 0) this.leaveOpen(id, open);
    else this.unsettled.delete(id);
    return outcomes.filter((outcome) => typeof outcome === 'string');
  }

  private async round(works: Work[], results: Map<Work, Result>, clashes: Map<Work, number>): Promise<void> {
    const choices = await this.choose(works);
    const token = randomBytes(6).toString('hex');
    const flights: Flight[] = [];
    const ended: [Work, Result][] = [];
    works.forEach((work, index) => {
      const choice = choices[index] ?? { status: 'again' };
      if (choice.status === 'ready') flights.push(flightOf(work, choice, `${token}-${index}`));
      else ended.push([work, resultOf(work, choice)]);
    });
    let id: number | undefined;
    try {
      if (flights.length > 0) {
        this.desk.journal.commit(() => {
          id = this.desk.journal.intents.add(flights.map(toStored));
          for (const folder of new Set(
            flights.flatMap(({ intent }) => (intent.trashInfo ? [] : (intent.missing ?? []))),
          ))
            this.desk.journal.folders.add(folder);
        });
        if (id !== undefined) this.flying.add(id);
        const outcomes = await this.fly(flights, id ?? 0);
        flights.forEach(({ work, intent }, index) =>
          ended.push([work, resultOf(work, judge(work, outcomes[index], clashes), intent)]),
        );
      }
      await this.desk.ledger.conclude(
        ended.map(([, result]) => result),
        () => id !== undefined && this.desk.journal.intents.remove(id),
      );
    } catch (error) {
      if (id !== undefined && this.flying.has(id)) this.leaveOpen(id, flights);
      throw error;
    } finally {
      if (id !== undefined) this.flying.delete(id);
      for (const { intent } of flights) this.reserved.delete(intent.target ?? '');
    }
    for (const [work, result] of ended) if (result.outcome.status !== 'again') results.set(work, result);
  }

  private async fly(flights: Flight[], id: number): Promise<Outcome[]> {
    const save = (): void =>
      this.desk.journal.commit(() => this.desk.journal.intents.update(id, flights.map(toStored)));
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
    return this.desk.services.disk(
      'carryOut',
      flights.map(({ intent }) => intent),
      flights.map(({ verdict }) => verdict),
    );
  }

  private async stage(flights: Flight[]): Promise<void> {
    const intents = flights.map(({ intent }) => intent);
    const staged = await this.desk.services
      .disk('stage', intents)
      .catch((error: unknown) => intents.map(() => failure(error)));
    flights.forEach((flight, index) => {
      const result = staged[index];
      if (result && 'status' in result) flight.verdict = result;
      else flight.intent.staged = result;
    });
    // Only now is it known what an unpacked archive is called.
    const nameless = flights.filter(({ intent, verdict }) => !intent.target && !verdict);
    if (nameless.length > 0) {
      const choices = await this.choose(nameless.map(({ intent }) => intent));
      nameless.forEach((flight, index) => {
        const choice = choices[index] ?? { status: 'again' };
        if (choice.status === 'ready')
          Object.assign(flight.intent, { target: choice.target, displaces: choice.displaces });
        else flight.verdict = choice;
      });
    }
  }

  private async displace(flights: Flight[]): Promise<void> {
    const occupants = await this.desk.services.disk(
      'identify',
      flights.map(({ intent }) => intent.target ?? ''),
    );
    const works = flights.flatMap((flight, index) => {
      const [occupant, { purpose }] = [occupants[index], flight];
      if (occupant && 'status' in occupant) flight.verdict = occupant;
      if (!occupant || 'status' in occupant || purpose.kind === 'undo') return [];
      const work: Work = {
        operation: {
          sources: [occupant],
          to: 'trash',
          consumes: true,
          original: flight.intent.operation.sources[0],
          patience: flight.intent.operation.patience,
        },
        purpose: { kind: 'displace', jobs: purpose.jobs },
      };
      return [{ flight, work }];
    });
    const results = await this.execute(works.map(({ work }) => work));
    works.forEach(({ flight }, index) => {
      const outcome = results[index]?.outcome;
      if (outcome?.status === 'no original')
        flight.verdict = { status: 'skipped', reason: 'it is there already', goesOn: false };
      if (outcome?.status === 'failed')
        flight.verdict = {
          ...outcome,
          message: `cannot put the file that it replaces into the trash: ${outcome.message}`,
        };
    });
  }

  private choose(
    requests: { operation: Work['operation']; staged?: Staged }[],
  ): Promise<(Choice | Outcome)[]> {
    return this.choosing.run(async () => {
      const knownMounts = this.desk.journal.mounts.all();
      const reserved = new Set([
        ...this.reserved,
        ...[...this.unsettled.values()].flatMap((paths) => [...paths]),
      ]);
      const around = {
        reserved,
        inUse: this.desk.runner.pathsInUse(requests),
        knownMounts,
        homeTrash: this.desk.services.homeTrash,
        now: this.desk.services.now(),
      };
      const plain = requests.map(({ operation, staged }) => ({ operation, staged }));
      const { choices, mounts } = await this.desk.services.disk('prepare', plain, around);
      this.desk.ledger.learnMounts(mounts);
      for (const choice of choices)
        if (choice.status === 'ready' && choice.target) this.reserved.add(choice.target);
      // A name that interrupted work holds may not come free for a long time.
      const mustWait = failure(
        codedError('EUNSETTLED', 'interrupted work at its destination has to be settled first'),
      );
      return choices.map((choice) =>
        choice.status === 'busy' && this.unsettled.size > 0 ? mustWait : choice,
      );
    });
  }

  private leaveOpen(id: number, batch: Open[]): void {
    const paths = batch.flatMap(({ intent }) => [
      ...intent.operation.sources.map(({ path }) => path),
      intent.target ?? '',
    ]);
    this.unsettled.set(id, new Set(paths));
  }
}

function flightOf(
  work: Work,
  { folder, missing, target, displaces, trashInfo, mustCopy }: Choice,
  token: string,
): Flight {
  const { operation, purpose } = work;
  const intent = { operation, token, folder, missing, target, displaces, trashInfo };
  return {
    work,
    purpose,
    intent,
    stages: operation.recipe !== undefined || mustCopy === true || work.mustCopy === true,
  };
}

function resultOf({ operation, purpose }: Work, outcome: Outcome, intent?: Intent): Result {
  return { operation, purpose, outcome, intent, records: undefined };
}

function judge(work: Work, outcome: Outcome | undefined, clashes: Map<Work, number>): Outcome {
  if (outcome && outcome.status !== 'again') return outcome;
  if (outcome?.acrossDevices) work.mustCopy = true;
  clashes.set(work, (clashes.get(work) ?? 0) + 1);
  return (clashes.get(work) ?? 0) < MOST_CLASHES
    ? { status: 'again' }
    : failure(new Error('every name that was chosen for it turned out to be taken'));
}
