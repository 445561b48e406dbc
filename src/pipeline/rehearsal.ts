import { join } from 'node:path';
import type { Item, Outcome } from '../disk/operation.ts';
import { type Choice, prepare } from '../disk/prepare.ts';
import { statItem } from '../disk/stat.ts';
import type { Desk } from './desk.ts';
import type { Executor, Result, Work } from './work.ts';

/** The executor of a dry run. It chooses targets as the real one does, on a disk that it only imagines changed. */
export class Rehearsal implements Executor {
  private readonly foreseen = new Map<string, number | null>();

  constructor(private readonly desk: Desk) {}

  holds(): boolean {
    return false;
  }

  recover(): Promise<string[]> {
    return Promise.resolve([]);
  }

  async execute(works: Work[]): Promise<Result[]> {
    const choices = this.choose(works);
    const displaced: Result[] = [];
    const results = works.map((work, index) => {
      const choice = choices[index] ?? { status: 'busy' };
      if (choice.status === 'ready' && choice.displaces)
        displaced.push(...this.displace(work, choice.target ?? ''));
      return this.imagine(work, choice);
    });
    await this.desk.ledger.conclude([...displaced, ...results]);
    return results;
  }

  private choose(works: Work[]): (Choice | Outcome)[] {
    const { journal, runner, services } = this.desk;
    return prepare(works, {
      reserved: new Set(),
      inUse: runner.pathsInUse(works),
      knownMounts: journal.mounts.all(),
      homeTrash: services.homeTrash,
      now: services.now(),
      foreseen: this.foreseen,
    }).choices;
  }

  private displace({ operation, purpose }: Work, path: string): Result[] {
    if (purpose.kind === 'undo') return [];
    const stat = statItem(path) ?? operation.sources[0].stat;
    const work: Work = {
      operation: { sources: [{ path, stat, sha256: null }], to: 'trash', consumes: true },
      purpose: { kind: 'displace', jobs: purpose.jobs },
    };
    return this.choose([work]).map((choice) => this.imagine(work, choice));
  }

  private imagine(work: Work, choice: Choice | Outcome): Result {
    if (choice.status !== 'ready') return { ...work, outcome: choice };
    const { sources, consumes, recipe } = work.operation;
    // What an archive unpacks to is not known without unpacking it.
    const target = choice.target ?? (choice.folder && join(choice.folder, '…'));
    if (consumes) for (const { path } of sources) this.foreseen.set(path, null);
    if (choice.target) this.foreseen.set(choice.target, sources[0].stat.mtime);
    const sha256 = recipe?.kind === 'restore' ? recipe.sha256 : sources[0].sha256;
    const result: Item | undefined =
      target === undefined ? undefined : { ...sources[0], path: target, sha256 };
    return {
      ...work,
      outcome: { status: 'done', result, left: sources.map((item) => (consumes ? null : item)) },
    };
  }
}
